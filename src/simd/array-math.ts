import { addWeighted, combineLinearly, copyValues, countNonFinite, fillValues, sumWeighted } from "./arrays.js";
import { type KernelMemory, VECTOR_LENGTH } from "./kernel-memory.js";

/** How many values are summed before they join the total. */
const SUM_RUN = 64;

/** Whole-array operations: SIMD on arrays in the kernels' memory, and the same code in plain form on any others. */
export class ArrayMath {
  private readonly kernels;
  private readonly total: Float64Array;
  private readonly weights: Float64Array;
  private readonly ones: Float64Array;

  constructor(
    memory: KernelMemory,
    private readonly grid: { readonly size: number; readonly weights: Float64Array },
  ) {
    this.kernels = {
      addWeighted: memory.compiled(addWeighted),
      combineLinearly: memory.compiled(combineLinearly),
      copyValues: memory.compiled(copyValues),
      countNonFinite: memory.compiled(countNonFinite),
      fillValues: memory.compiled(fillValues),
      sumWeighted: memory.compiled(sumWeighted),
    };
    this.total = memory.allocate(1);
    this.weights = memory.copyOf(grid.weights);
    this.ones = memory.allocate(grid.size).fill(1);
  }

  copy(target: Float64Array, source: Float64Array): void {
    this.kernels.copyValues(target, source, target.length);
  }

  fill(target: Float64Array, value: number): void {
    this.kernels.fillValues(target, value, target.length);
  }

  /** target = a x + b y */
  combine(target: Float64Array, a: number, x: Float64Array, b = 0, y = x): Float64Array {
    this.kernels.combineLinearly(target, a, x, b, y, target.length);
    return target;
  }

  /** Adds fraction times field, which may hold NaN where the fraction is zero. */
  addWeighted(target: Float64Array, fraction: Float64Array, field: Float64Array): void {
    this.kernels.addWeighted(target, fraction, field, target.length);
  }

  /** The global mean of field times fraction. The field may hold NaN where the fraction is zero. */
  mean(field: Float64Array, fraction = this.ones): number {
    this.total[0] = 0;
    this.kernels.sumWeighted(this.total, this.weights, fraction, field, this.grid.size, SUM_RUN);
    return this.total[0];
  }

  isFinite(values: Float64Array): boolean {
    if (values.length % VECTOR_LENGTH !== 0) return values.every(Number.isFinite);
    this.total[0] = 0;
    this.kernels.countNonFinite(this.total, values, values.length);
    return this.total[0] === 0;
  }
}
