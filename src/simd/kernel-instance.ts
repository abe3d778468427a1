export type RawKernel = (...addressesAndNumbers: number[]) => void;

/** What a thread needs in order to run the kernels. It can be sent to a worker. */
export interface KernelSetup {
  readonly memory: WebAssembly.Memory;
  /** A kernel in a later module takes the place of its namesake in an earlier one. */
  readonly modules: readonly WebAssembly.Module[];
  /** The address of each thread's working space. */
  readonly workingSpaces: readonly number[];
}

/** The kernels by name, in the same order in every thread. */
export function instantiateKernels(
  { memory, modules, workingSpaces }: KernelSetup,
  thread: number,
): Map<string, RawKernel> {
  const kernels = new Map<string, RawKernel>();
  for (const module of modules) {
    const { exports } = new WebAssembly.Instance(module, { env: { memory } });
    (exports.threadNumber as WebAssembly.Global).value = thread;
    (exports.workingSpace as WebAssembly.Global).value = workingSpaces[thread];
    for (const [name, value] of Object.entries(exports))
      if (typeof value === "function") kernels.set(name, value as RawKernel);
  }
  return kernels;
}
