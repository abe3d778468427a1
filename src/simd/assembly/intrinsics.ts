// The SIMD forms of the functions in ../lanes.ts that are more than one instruction.
import { add, addProduct, broadcast, firstHalves, mul, secondHalves, sub } from "./vector";

// V8 rebuilds a literal vector from two integer registers at each use, so constants are loaded from memory instead.
const EXP = memory.data<f64>([
  -700,
  700,
  Math.LOG2E,
  6755399441056767,
  Math.LN2,
  1,
  0.5,
  0.16666666666666666,
  0.041666666666666664,
  0.008333333333333333,
  0.001388888888888889,
  0.0001984126984126984,
  0.0000248015873015873,
  0.0000027557319223985893,
  2.755731922398589e-7,
  2.505210838544172e-8,
]);
const LOG = memory.data<f64>([
  Math.SQRT1_2,
  6755399441055744,
  Math.LN2,
  1,
  0.3333333333333333,
  0.2,
  0.14285714285714285,
  0.1111111111111111,
  0.09090909090909091,
  0.07692307692307693,
  0.06666666666666667,
]);

/** a + b x, for the constants at `address`. */
// @inline
function linear(address: usize, x: v128): v128 {
  return addProduct(broadcast(address), broadcast(address + 8), x);
}

/** 2^n e^r with |r| <= ln(2) / 2, and a Taylor series for e^r. The relative error is under 1e-13. */
// @inline
export function exp(argument: v128): v128 {
  const x = f64x2.pmin(f64x2.pmax(argument, broadcast(EXP)), broadcast(EXP + 8));
  // Adding 1.5 * 2^52 + 1023 rounds to a whole number, and leaves the exponent field of 2^n in the low bits.
  const shifted = addProduct(broadcast(EXP + 24), x, broadcast(EXP + 16));
  const r = sub(x, mul(sub(shifted, broadcast(EXP + 24)), broadcast(EXP + 32)));
  const r2 = mul(r, r);
  const r4 = mul(r2, r2);
  const low = addProduct(add(broadcast(EXP + 40), r), r2, linear(EXP + 48, r));
  const middle = addProduct(linear(EXP + 64, r), r2, linear(EXP + 80, r));
  const high = addProduct(linear(EXP + 96, r), r2, linear(EXP + 112, r));
  return mul(addProduct(low, r4, addProduct(middle, r4, high)), i64x2.shl(shifted, 52));
}

/** n ln(2) + 2 atanh((m - 1) / (m + 1)), where x = 2^n m and m is within a factor sqrt(2) of 1. */
// @inline
export function log(x: v128): v128 {
  const exponent = i64x2.shr_s(i64x2.sub(x, broadcast(LOG)), 52);
  const m = i64x2.sub(x, i64x2.shl(exponent, 52));
  const n = sub(i64x2.add(exponent, broadcast(LOG + 8)), broadcast(LOG + 8));
  const one = broadcast(LOG + 24);
  const s = f64x2.div(sub(m, one), add(m, one));
  const s2 = mul(s, s);
  const s4 = mul(s2, s2);
  const low = addProduct(linear(LOG + 24, s2), s4, linear(LOG + 40, s2));
  const high = addProduct(linear(LOG + 56, s2), s4, linear(LOG + 72, s2));
  const series = mul(add(s, s), addProduct(low, mul(s4, s4), high));
  // x - x is zero, but keeps a NaN a NaN.
  return add(addProduct(series, n, broadcast(LOG + 16)), sub(x, x));
}

// @inline
export function lookup(table: usize, position: v128): v128 {
  const index = i32x4.trunc_sat_f64x2_s_zero(position);
  const first = v128.load(table + (i32x4.extract_lane(index, 0) << 3));
  const second = v128.load(table + (i32x4.extract_lane(index, 1) << 3));
  const below = firstHalves(first, second);
  return addProduct(below, sub(position, f64x2.convert_low_i32x4_s(index)), sub(secondHalves(first, second), below));
}

// @inline
export function accumulate(totals: usize, index: i32, value: v128): void {
  const address = totals + (index << 3);
  store<f64>(address, load<f64>(address) + (f64x2.extract_lane(value, 0) + f64x2.extract_lane(value, 1)));
}

// @inline
export function maximise(totals: usize, index: i32, value: v128): void {
  const address = totals + (index << 3);
  store<f64>(address, max(load<f64>(address), max(f64x2.extract_lane(value, 0), f64x2.extract_lane(value, 1))));
}
