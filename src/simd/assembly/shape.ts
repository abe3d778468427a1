// What SpectralTransform tells its kernels: whole numbers and addresses, in the order in which it stores them.
import { threadNumber } from "./thread";

// @unmanaged
export class Shape {
  truncation: i32;
  longitudes: i32;
  /** The levels in a spectral array, and the bytes that they take as whole vectors. */
  lanes: i32;
  part: usize;
  /** The bytes between one scratch row and the next. */
  rowBytes: usize;
  rowsPerThread: i32;
  /** The bytes between one ring of waves and the next. */
  ringBytes: usize;
  polynomials: usize;
  roots: usize;
  scratch: usize;
  scratchBytesPerThread: usize;
}

// @inline
export function ownScratch(shape: Shape): usize {
  return shape.scratch + threadNumber * shape.scratchBytesPerThread;
}
