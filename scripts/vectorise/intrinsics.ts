// The SIMD forms of the functions of lanes.ts.
import type { Type } from "./types.js";
import type { Signature } from "./values.js";

export const PRELUDE = `
import { float } from "./float";
import { threadNumber, workingSpace } from "./thread";
import { loadWide, storeWide } from "./vector";
const FLOAT_SHIFT: i32 = alignof<float>();
const LANES: i32 = 16 >> FLOAT_SHIFT;
@inline function thread(): i32 { return threadNumber; }
@inline function toReal(index: i32): v128 { return v128.splat<float>(<float>index); }
@inline function power2(x: v128): v128 { return v128.mul<float>(x, x); }
@inline function power3(x: v128): v128 { return v128.mul<float>(x, power2(x)); }
@inline function power4(x: v128): v128 { return power2(power2(x)); }
`;

const intrinsic = (code: string, parameters: Type[], result: Type): Signature => ({
  code,
  parameters,
  result,
  effects: { writesArrays: result === "void", writesPerLevels: false },
  uniform: parameters.flatMap((type, index) => (type === "Int" ? [index] : [])),
});

export const INTRINSICS: ReadonlyMap<string, Signature> = new Map([
  ["any", intrinsic("v128.any_true", ["Mask"], "boolean")],
  ["thread", intrinsic("thread", [], "Int")],
  ["toReal", intrinsic("toReal", ["Int"], "Real")],
  ["min", intrinsic("v128.pmin<float>", ["Real", "Real"], "Real")],
  ["max", intrinsic("v128.pmax<float>", ["Real", "Real"], "Real")],
  ["abs", intrinsic("v128.abs<float>", ["Real"], "Real")],
  ["sqrt", intrinsic("v128.sqrt<float>", ["Real"], "Real")],
  ["exp", intrinsic("intrinsics.exp", ["Real"], "Real")],
  ["log", intrinsic("intrinsics.log", ["Real"], "Real")],
  ["lookup", intrinsic("intrinsics.lookup", ["Table", "Real"], "Real")],
  ["accumulate", intrinsic("intrinsics.accumulate", ["Totals", "Int", "Real"], "void")],
  ["maximise", intrinsic("intrinsics.maximise", ["Totals", "Int", "Real"], "void")],
]);
