import { KernelMemory } from "../../simd/kernel-memory.js";

/** The product kernel takes rows whose length is a multiple of this. */
export const padded = (length: number): number => 4 * Math.ceil(length / 4);

/** Where a matrix lies in the workspace, and the distances between its rows and between its columns. */
export type Placed = readonly [start: number, rowStride: number, columnStride?: number];

/** Scratch space that the SIMD matrix product can reach. It keeps nothing from one call to the next. */
class Workspace {
  private readonly memory = new KernelMemory();
  private readonly address = this.memory.allocate(0).byteOffset;
  private values: Float64Array = new Float64Array(0);

  /** At least this many numbers, with any contents. */
  reserve(length: number): Float64Array {
    if (length > this.values.length)
      this.values = new Float64Array(this.memory.allocate(length - this.values.length).buffer, this.address, length);
    return this.values;
  }

  /** C = A B. Only A may have a column stride. */
  multiply(c: Placed, a: Placed, b: Placed, rows: number, inner: number, columns: number): void {
    const { address } = this;
    // biome-ignore format: C, A, B, then the sizes
    this.memory.kernels.matrixProduct(address + 8 * c[0], 8 * c[1], address + 8 * a[0], 8 * a[1], 8 * (a[2] ?? 1),
      address + 8 * b[0], 8 * b[1], rows, inner, 8 * padded(columns));
  }
}

let cached: Workspace | undefined;

export function workspace(): Workspace {
  cached ??= new Workspace();
  return cached;
}
