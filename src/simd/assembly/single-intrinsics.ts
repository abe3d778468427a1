// The float32 forms of the functions in intrinsics.ts, by the same methods with shorter series.
import { add, addProduct, broadcast, mul, sub } from "./vector";

const EXP = memory.data<f32>([
  -80,
  80,
  <f32>Math.LOG2E,
  12583039,
  <f32>Math.LN2,
  1,
  0.5,
  0.16666667,
  0.041666668,
  0.008333334,
  0.0013888889,
]);
const LOG = memory.data<f32>([<f32>Math.SQRT1_2, <f32>Math.LN2, 1, 0.33333334, 0.2, 0.14285715]);

// @inline
function linear(address: usize, x: v128): v128 {
  return addProduct(broadcast(address), broadcast(address + 4), x);
}

// @inline
export function exp(argument: v128): v128 {
  const x = f32x4.pmin(f32x4.pmax(argument, broadcast(EXP)), broadcast(EXP + 4));
  // 12583039 is 1.5 * 2^23 + 127.
  const shifted = addProduct(broadcast(EXP + 12), x, broadcast(EXP + 8));
  const r = sub(x, mul(sub(shifted, broadcast(EXP + 12)), broadcast(EXP + 16)));
  const r2 = mul(r, r);
  const low = addProduct(add(broadcast(EXP + 20), r), r2, linear(EXP + 24, r));
  const high = addProduct(linear(EXP + 32, r), r2, broadcast(EXP + 40));
  return mul(addProduct(low, mul(r2, r2), high), i32x4.shl(shifted, 23));
}

// @inline
export function log(x: v128): v128 {
  const exponent = i32x4.shr_s(i32x4.sub(x, broadcast(LOG)), 23);
  const m = i32x4.sub(x, i32x4.shl(exponent, 23));
  const s = f32x4.div(sub(m, broadcast(LOG + 8)), add(m, broadcast(LOG + 8)));
  const s2 = mul(s, s);
  const series = mul(add(s, s), addProduct(linear(LOG + 8, s2), mul(s2, s2), linear(LOG + 16, s2)));
  return add(addProduct(series, f32x4.convert_i32x4_s(exponent), broadcast(LOG + 4)), sub(x, x));
}

// @inline
function pairAt(table: usize, index: i32): v128 {
  return v128.load64_zero(table + (index << 2));
}

// @inline
export function lookup(table: usize, position: v128): v128 {
  const index = i32x4.trunc_sat_f32x4_s(position);
  // biome-ignore format: two pairs, interleaved
  const first = v128.shuffle<f32>(
    pairAt(table, i32x4.extract_lane(index, 0)), pairAt(table, i32x4.extract_lane(index, 1)), 0, 4, 1, 5);
  // biome-ignore format: as above
  const second = v128.shuffle<f32>(
    pairAt(table, i32x4.extract_lane(index, 2)), pairAt(table, i32x4.extract_lane(index, 3)), 0, 4, 1, 5);
  const below = v128.shuffle<f64>(first, second, 0, 2);
  const above = v128.shuffle<f64>(first, second, 1, 3);
  return addProduct(below, sub(position, f32x4.convert_i32x4_s(index)), sub(above, below));
}

// @inline
export function maximise(totals: usize, index: i32, value: v128): void {
  const pairs = f32x4.max(value, v128.shuffle<f64>(value, value, 1, 0));
  const address = totals + (index << 3);
  store<f64>(address, max(load<f64>(address), <f64>max(f32x4.extract_lane(pairs, 0), f32x4.extract_lane(pairs, 1))));
}
