// Two float64 lanes, or four float32 lanes. "Wide" memory holds float64 in either case.
import type { float } from "./float";

export const VECTOR_BYTES: usize = 16;
export const FLOAT_BYTES: usize = sizeof<float>();
export const IS_SINGLE = sizeof<float>() === 4;

// @inline
export function add(a: v128, b: v128): v128 {
  return v128.add<float>(a, b);
}

// @inline
export function sub(a: v128, b: v128): v128 {
  return v128.sub<float>(a, b);
}

// @inline
export function mul(a: v128, b: v128): v128 {
  return v128.mul<float>(a, b);
}

/** sum + a b */
// @inline
export function addProduct(sum: v128, a: v128, b: v128): v128 {
  return add(sum, mul(a, b));
}

/** The number at `address`, in every lane. */
// @inline
export function broadcast(address: usize): v128 {
  return v128.load_splat<float>(address);
}

// @inline
export function broadcastWide(address: usize): v128 {
  if (IS_SINGLE) return f32x4.splat(<f32>load<f64>(address));
  return v128.load64_splat(address);
}

// @inline
export function firstHalves(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 0, 2);
}

// @inline
export function secondHalves(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 1, 3);
}

// @inline
export function loadWide(address: usize): v128 {
  if (!IS_SINGLE) return v128.load(address);
  return firstHalves(f32x4.demote_f64x2_zero(v128.load(address)), f32x4.demote_f64x2_zero(v128.load(address, 16)));
}

// @inline
export function storeWide(address: usize, value: v128): void {
  if (IS_SINGLE) {
    v128.store(address, f64x2.promote_low_f32x4(value));
    v128.store(address, f64x2.promote_low_f32x4(secondHalves(value, value)), 16);
  } else {
    v128.store(address, value);
  }
}

/** Transposes a square of one vector's side. The strides lie between its rows. */
// @inline
export function transpose(target: usize, targetStride: usize, source: usize, sourceStride: usize): void {
  const a = v128.load(source);
  const b = v128.load(source + sourceStride);
  if (IS_SINGLE) {
    const c = v128.load(source + 2 * sourceStride);
    const d = v128.load(source + 3 * sourceStride);
    const abLow = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
    const abHigh = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
    const cdLow = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
    const cdHigh = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
    v128.store(target, firstHalves(abLow, cdLow));
    v128.store(target + targetStride, secondHalves(abLow, cdLow));
    v128.store(target + 2 * targetStride, firstHalves(abHigh, cdHigh));
    v128.store(target + 3 * targetStride, secondHalves(abHigh, cdHigh));
  } else {
    v128.store(target, firstHalves(a, b));
    v128.store(target + targetStride, secondHalves(a, b));
  }
}
