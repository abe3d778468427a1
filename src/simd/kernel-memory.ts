import { checkArgument } from "./check-argument.js";
import { DOUBLE_BINARY, KERNEL_LAYOUT, SINGLE_BINARY } from "./kernel-binary.generated.js";
import type { RawKernel } from "./kernel-instance.js";
import { type ArgumentType, type KernelBuild, type KernelLayout, SLOT_BYTES } from "./kernel-layout.js";
import type { Kernel } from "./lanes.js";
import { Team, type Threads } from "./team.js";

export const FLOAT_TYPES = ["Float32", "Float64"] as const;

export interface KernelOptions {
  /** The type of the transforms, and of the kernels that have a float32 form. By default, Float64. */
  readonly floatType?: (typeof FLOAT_TYPES)[number];
  readonly threads?: Threads;
  /** Run lane kernels as they are written, one value at a time. A single cell cannot fill a vector. */
  readonly isPlain?: boolean;
}

/** What `KernelMemory.compiled` makes of a kernel. */
export type Compiled<Source> = Source extends Kernel<infer Arguments> ? (...values: Arguments) => void : never;

type AssemblyKernelName =
  | "fourierAnalysis"
  | "fourierSynthesis"
  | "legendreAnalysis"
  | "legendreSynthesis"
  | "matrixProduct"
  | "spectralStencil";

/** An array that a lane kernel walks must hold a multiple of this. A float32 kernel may overrun into the padding. */
export const VECTOR_LENGTH = 2;

const PAGE_BYTES = 65536;
const MAXIMUM_PAGES = 32768;
const CACHE_LINE_BYTES = 64;
/** How far a core reads ahead, and so how far apart the threads' own data should lie. */
const PREFETCH_BYTES = 4096;

const PROJECT_BUILD: KernelBuild = { layout: KERNEL_LAYOUT, double: DOUBLE_BINARY, single: SINGLE_BINARY };

const compiledModules = new Map<string, WebAssembly.Module>();

function decode(base64: string): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

/** Simulations share a module, and so the engine's work in optimising it. */
function moduleOf(base64: string): WebAssembly.Module {
  const module = compiledModules.get(base64) ?? new WebAssembly.Module(decode(base64));
  compiledModules.set(base64, module);
  return module;
}

/** An instance of the SIMD kernels, and the arrays that they can reach. An array's `byteOffset` is its address. */
export class KernelMemory {
  /** The functions of src/simd/assembly, which documents their arguments. */
  readonly kernels: Record<AssemblyKernelName, RawKernel>;
  readonly team: Team;
  readonly threadCount: number;
  readonly isSingle: boolean;
  // Shared memory, unlike plain memory, keeps existing views valid when it grows.
  private readonly memory = new WebAssembly.Memory({ initial: 1, maximum: MAXIMUM_PAGES, shared: true });
  private readonly buffers = new WeakSet<ArrayBufferLike>();
  /** Of whole arrays. Looking here is quicker than asking an array for its buffer and offset. */
  private readonly addresses = new WeakMap<Float64Array, number>();
  /** The first page holds the kernels' constants. */
  private used = PAGE_BYTES;

  private readonly isPlain: boolean;
  private readonly layout: KernelLayout;

  constructor({ floatType, threads, isPlain = false }: KernelOptions = {}, { layout, double, single } = PROJECT_BUILD) {
    this.layout = layout;
    this.isPlain = isPlain;
    this.isSingle = floatType === "Float32";
    this.threadCount = threads?.count ?? 1;
    const modules = (this.isSingle ? [double, single] : [double]).map(moduleOf);
    const workingSpaces = Array.from(
      { length: this.threadCount },
      () => this.allocate((layout.workingBytes + PREFETCH_BYTES) / 8).byteOffset,
    );
    this.team = new Team({ memory: this.memory, modules, workingSpaces }, threads);
    this.kernels = this.team.kernels as Record<string, RawKernel>;
  }

  /** Room for numbers of the float type. It is typed as the kernels take it; `asFloats` gives its values. */
  allocateFloats(length: number): Float64Array {
    return this.allocate(this.isSingle ? Math.ceil(length / 2) : length);
  }

  copyAsFloats(values: ArrayLike<number>): Float64Array {
    const array = this.allocateFloats(values.length);
    this.asFloats(array).set(values);
    return array;
  }

  asFloats(array: Float64Array): Float32Array | Float64Array {
    return this.isSingle ? new Float32Array(array.buffer, array.byteOffset, 2 * array.length) : array;
  }

  /** A zeroed array, which is never freed. The extra cache line stops equal arrays competing for the same cache sets. */
  allocate(length: number): Float64Array {
    const address = this.used;
    this.used += (Math.ceil((length * 8) / CACHE_LINE_BYTES) + 1) * CACHE_LINE_BYTES;
    const missing = this.used - this.memory.buffer.byteLength;
    if (missing > 0) this.memory.grow(Math.ceil(missing / PAGE_BYTES));
    const { buffer } = this.memory;
    this.buffers.add(buffer);
    const array = new Float64Array(buffer, address, length);
    this.addresses.set(array, address);
    return array;
  }

  allocateEach<Name extends string>(names: readonly Name[], length: number): Record<Name, Float64Array> {
    return Object.fromEntries(names.map((name) => [name, this.allocate(length)])) as Record<Name, Float64Array>;
  }

  copyOf(values: ArrayLike<number>): Float64Array {
    const array = this.allocate(values.length);
    array.set(values);
    return array;
  }

  holds(array: Float64Array): boolean {
    return this.buffers.has(array.buffer);
  }

  /**
   * The SIMD form of a lane kernel, with its first argument fixed. That argument's numbers are copied now, and so is
   * any Table that lies outside this memory.
   */
  bind<First, Rest extends number[]>(kernel: Kernel<[First, ...Rest]>, first: NoInfer<First>): (...rest: Rest) => void {
    const { kernelName } = kernel;
    const [type] = this.parametersOf(kernel);
    if (type === "Real" || type === "Int") throw new TypeError(`${kernelName} has no struct or array to bind`);
    checkArgument(this.layout, type, first, kernelName);
    if (this.isPlain) return (...rest) => kernel(first, ...rest);
    const isSingle = this.isSingle && this.layout.singles.includes(kernelName);
    return this.team.kernels[kernelName].bind(undefined, this.marshal(type, first, kernelName, isSingle));
  }

  /** The SIMD form of a lane kernel that takes only arrays and numbers. Arrays from elsewhere run the plain form. */
  compiled<Arguments extends (Float64Array | number)[]>(kernel: Kernel<Arguments>): (...values: Arguments) => void {
    const { kernelName } = kernel;
    const types = this.parametersOf(kernel);
    if (this.isPlain) return kernel;
    const raw = this.team.kernels[kernelName];
    const passed = types.map(() => 0);
    const isInt = types.map((type) => type === "Int");
    const runPlain = (values: Arguments): void => {
      // The plain form would run ahead of the job's other calls, or read float32 as float64.
      if (this.team.isDeferring || (this.isSingle && types.includes("Floats")))
        throw new TypeError(`An argument of ${kernelName} lies outside the kernels' memory`);
      kernel(...values);
    };
    return (...values) => {
      for (let index = 0; index < values.length; index++) {
        const value = values[index];
        const argument = typeof value === "number" ? value : this.addressOf(value);
        if (argument === undefined) return runPlain(values);
        if (isInt[index] && (argument | 0) !== argument)
          checkArgument(this.layout, "Int", value, `Argument ${index + 1} of ${kernelName}`);
        passed[index] = argument;
      }
      return raw(...passed);
    };
  }

  private addressOf(array: Float64Array): number | undefined {
    return this.addresses.get(array) ?? (this.holds(array) ? array.byteOffset : undefined);
  }

  private parametersOf({ kernelName, name, length }: Kernel<never>): readonly ArgumentType[] {
    const { kernels } = this.layout;
    if (Object.hasOwn(kernels, kernelName) && kernels[kernelName].length === length) return kernels[kernelName];
    throw new TypeError(
      `The build has not compiled the kernel ${kernelName ?? name}. Mark it with kernel() in src/ or components/, and run npm run build.`,
    );
  }

  /** The address of an array, or of a struct with one slot for each field. The value has been checked. */
  private marshal(type: ArgumentType, value: unknown, path: string, isSingle: boolean): number {
    if (typeof type !== "number") {
      const array = value as Float64Array;
      if (type === "Table" && isSingle) return this.copyAsFloats(array).byteOffset;
      if (this.holds(array)) return array.byteOffset;
      if (type === "Table") return this.copyOf(array).byteOffset;
      throw new TypeError(`${path} lies outside the kernels' memory`);
    }
    const fields = this.layout.structs[type];
    const slots = this.allocate((fields.length * SLOT_BYTES) / 8);
    const view = new DataView(slots.buffer, slots.byteOffset, slots.byteLength);
    fields.forEach(([name, fieldType], slot) => {
      const field = (value as Record<string, unknown>)[name];
      const at = slot * SLOT_BYTES;
      if (typeof field === "object")
        view.setInt32(at, this.marshal(fieldType, field, `${path}.${name}`, isSingle), true);
      else if (fieldType !== "Real") view.setInt32(at, Number(field), true);
      else if (isSingle) view.setFloat32(at, field as number, true);
      else view.setFloat64(at, field as number, true);
    });
    return slots.byteOffset;
  }
}
