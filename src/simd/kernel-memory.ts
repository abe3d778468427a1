import { DOUBLE_BINARY, KERNEL_LAYOUT, SINGLE_BINARY } from "./kernel-binary.generated.js";
import type { RawKernel } from "./kernel-instance.js";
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

/** The parameter types of each lane kernel, and the fields of each interface that they take. */
export interface KernelLayout {
  readonly kernels: Record<string, string[]>;
  /** The kernels that have a float32 form. */
  readonly singles: readonly string[];
  readonly structs: Record<string, [name: string, type: string][]>;
  readonly workingBytes: number;
  readonly slotBytes: number;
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

  constructor({ floatType, threads, isPlain = false }: KernelOptions = {}) {
    this.isPlain = isPlain;
    this.isSingle = floatType === "Float32";
    this.threadCount = threads?.count ?? 1;
    const modules = (this.isSingle ? [DOUBLE_BINARY, SINGLE_BINARY] : [DOUBLE_BINARY]).map(moduleOf);
    const workingSpaces = Array.from(
      { length: this.threadCount },
      () => this.allocate((KERNEL_LAYOUT.workingBytes + PREFETCH_BYTES) / 8).byteOffset,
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
    if (this.isPlain) return (...rest) => kernel(first, ...rest);
    return this.rawKernel(kernel).bind(
      undefined,
      this.marshal(
        KERNEL_LAYOUT.kernels[kernel.kernelName][0],
        first,
        kernel.kernelName,
        this.isSingle && KERNEL_LAYOUT.singles.includes(kernel.kernelName),
      ),
    );
  }

  /** The SIMD form of a lane kernel that takes only arrays and numbers. Arrays from elsewhere run the plain form. */
  compiled<Arguments extends (Float64Array | number)[]>(kernel: Kernel<Arguments>): (...values: Arguments) => void {
    if (this.isPlain) return kernel;
    const raw = this.rawKernel(kernel);
    const passed = KERNEL_LAYOUT.kernels[kernel.kernelName].map(() => 0);
    return (...values) => {
      for (let index = 0; index < values.length; index++) {
        const value = values[index];
        const argument = typeof value === "number" ? value : this.addressOf(value);
        if (argument === undefined) return kernel(...values);
        passed[index] = argument;
      }
      return raw(...passed);
    };
  }

  private addressOf(array: Float64Array): number | undefined {
    return this.addresses.get(array) ?? (this.holds(array) ? array.byteOffset : undefined);
  }

  private rawKernel({ kernelName }: { kernelName: string }): RawKernel {
    return this.kernels[kernelName as AssemblyKernelName];
  }

  /** The address of an array, or of a struct with one slot for each field. */
  private marshal(type: string, value: unknown, path: string, isSingle: boolean): number {
    if (value instanceof Float64Array) {
      if (type === "Table" && isSingle) return this.copyAsFloats(value).byteOffset;
      if (this.holds(value)) return value.byteOffset;
      if (type === "Table") return this.copyOf(value).byteOffset;
      throw new TypeError(`${path} lies outside the kernels' memory`);
    }
    const fields = KERNEL_LAYOUT.structs[type];
    const slots = this.allocate((fields.length * KERNEL_LAYOUT.slotBytes) / 8);
    const view = new DataView(slots.buffer, slots.byteOffset, slots.byteLength);
    fields.forEach(([name, fieldType], slot) => {
      const field = (value as Record<string, unknown>)[name];
      const at = slot * KERNEL_LAYOUT.slotBytes;
      if (typeof field === "object")
        view.setInt32(at, this.marshal(fieldType, field, `${path}.${name}`, isSingle), true);
      else if (fieldType !== "Real") view.setInt32(at, Number(field), true);
      else if (isSingle) view.setFloat32(at, field as number, true);
      else view.setFloat64(at, field as number, true);
    });
    return slots.byteOffset;
  }
}
