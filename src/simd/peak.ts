import type { Int, Real, Reals } from "./lanes.js";
import { float32Kernel } from "./lanes.js";

/** The operations in one turn of `multiplyAndAdd`, in each lane. */
export const OPERATIONS_PER_TURN = 12;

/**
 * Independent chains of products and of sums, all in registers: the most arithmetic that the benchmarks can hope for.
 */
export const multiplyAndAdd = float32Kernel("multiplyAndAdd", (values: Reals, factor: Real, turns: Int): void => {
  let a = values[0];
  let b = values[4];
  let c = values[8];
  let d = values[12];
  let e = values[16];
  let f = values[20];
  let g = -a;
  let h = -b;
  let i = -c;
  let j = -d;
  let k = -e;
  let l = -f;
  for (let turn = 0; turn < turns; turn++) {
    a *= factor;
    g += factor;
    b *= factor;
    h += factor;
    c *= factor;
    i += factor;
    d *= factor;
    j += factor;
    e *= factor;
    k += factor;
    f *= factor;
    l += factor;
  }
  values[24] = a + b + c + d + e + f + g + h + i + j + k + l;
});
