// What the build and KernelMemory must agree on.

/** Each field of a struct has this much room. */
export const SLOT_BYTES = 8;
/** The most arguments of a call that can wait on the job board. */
export const MOST_DEFERRED_ARGUMENTS = 6;

export type ArrayType = "Reals" | "Floats" | "Table" | "Totals";
/** A type of lanes.ts that can be passed to a kernel, or the index of a struct in `KernelLayout.structs`. */
export type ArgumentType = "Real" | "Int" | "boolean" | ArrayType | number;

export interface KernelLayout {
  /** The parameter types of each lane kernel. */
  readonly kernels: Readonly<Record<string, readonly ArgumentType[]>>;
  /** The kernels that have a float32 form. */
  readonly singles: readonly string[];
  /** The fields of each struct, in the order of their slots. */
  readonly structs: readonly (readonly (readonly [name: string, type: ArgumentType])[])[];
  /** What each thread needs for its PerLevels. */
  readonly workingBytes: number;
}

/** All that the build makes of the kernels. The WebAssembly modules are in base 64. */
export interface KernelBuild {
  readonly layout: KernelLayout;
  readonly double: string;
  readonly single: string;
}
