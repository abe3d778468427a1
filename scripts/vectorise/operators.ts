// Conversions and operators, on operands that are already translated.
import type { Node } from "@babel/types";
import { fail } from "./source-error.js";
import type { Storage } from "./storage.js";
import { isAssignable, type Type, typeName } from "./types.js";
import { type Code, type Effects, literal, real, sourcesOf, type Value } from "./values.js";

interface Operator {
  /** What JavaScript makes of two numbers. */
  readonly fold: (a: number, b: number) => number | boolean;
  /** The instruction for Reals. */
  readonly lanes?: string;
  /** It can give a fraction, so it has no form for Ints. */
  readonly isFractional?: boolean;
}

const COMPARISONS = new Map<string, Operator>([
  ["<", { fold: (a, b) => a < b, lanes: "lt" }],
  ["<=", { fold: (a, b) => a <= b, lanes: "le" }],
  [">", { fold: (a, b) => a > b, lanes: "gt" }],
  [">=", { fold: (a, b) => a >= b, lanes: "ge" }],
  ["===", { fold: (a, b) => a === b, lanes: "eq" }],
  ["!==", { fold: (a, b) => a !== b, lanes: "ne" }],
]);
const ARITHMETIC = new Map<string, Operator>([
  ["+", { fold: (a, b) => a + b, lanes: "add" }],
  ["-", { fold: (a, b) => a - b, lanes: "sub" }],
  ["*", { fold: (a, b) => a * b, lanes: "mul" }],
  ["/", { fold: (a, b) => a / b, lanes: "div", isFractional: true }],
  ["**", { fold: (a, b) => a ** b, isFractional: true }],
  ["%", { fold: (a, b) => a % b }],
  ["<<", { fold: (a, b) => a << b }],
  [">>", { fold: (a, b) => a >> b }],
  ["&", { fold: (a, b) => a & b }],
  ["|", { fold: (a, b) => a | b }],
  ["^", { fold: (a, b) => a ^ b }],
]);

const LEAST_NORMAL_FLOAT32 = 2 ** -126;

export const knownValue = (value: Value): number | undefined => (value.type === "literal" ? value.value : value.known);
export const isWhole = (value: Value): boolean =>
  value.type === "Int" || (value.type === "literal" && Number.isInteger(value.value));
const isPositiveZero = (value: Value): boolean => value.type === "literal" && Object.is(value.value, 0);

function checkedInt(value: number, node: Node): number {
  return (value | 0) === value ? value | 0 : fail(node, `${value} is not an Int, which is a whole number of 32 bits`);
}

export class Operators {
  constructor(
    private readonly storage: Storage,
    private readonly effects: Effects,
  ) {}

  /** The code of a value that must have `type`. */
  convert(type: Type, value: Value, node: Node): string {
    if (value.type === "literal") {
      if (type === "Real") return this.constant(value.value, node);
      // A bare literal would be unsigned inside an address.
      if (type === "Int") return `i32(${checkedInt(value.value, node)})`;
      return fail(node, `expected ${typeName(type)}, found a number`);
    }
    if (value.type === "boolean" && type === "Mask") return `i32x4.splat(-i32(${value.code}))`;
    if (isAssignable(value.type, type)) return value.code;
    const advice =
      value.type === "Mask" && type === "boolean"
        ? ": lanes cannot branch apart, so use any() or ?:"
        : value.type === "Int" && type === "Real"
          ? ": annotate it as Real, or use toReal()"
          : "";
    return fail(node, `expected ${typeName(type)}, found ${typeName(value.type)}${advice}`);
  }

  unary(operator: string, value: Value, node: Node): Value {
    if (operator === "!" && value.type === "boolean") return { type: "boolean", code: `(!${value.code})` };
    if (operator === "!") return { type: "Mask", code: `v128.not(${this.convert("Mask", value, node)})` };
    if (operator !== "-") return fail(node, `${operator} is outside the subset`);
    if (value.type === "literal") return literal(-value.value);
    if (value.type === "Int") return this.binary("-", literal(0), value, node);
    return real(`v128.neg<float>(${this.convert("Real", value, node)})`);
  }

  binary(symbol: string, left: Value, right: Value, node: Node): Value {
    const isComparison = COMPARISONS.has(symbol);
    const operator = COMPARISONS.get(symbol) ?? ARITHMETIC.get(symbol) ?? fail(node, `${symbol} is outside the subset`);
    if (left.type === "literal" && right.type === "literal") {
      const folded = operator.fold(left.value, right.value);
      return typeof folded === "number" ? literal(folded) : { type: "boolean", code: String(folded) };
    }
    if (symbol === "**") {
      if (right.type !== "literal" || ![2, 3, 4].includes(right.value)) fail(node, "** takes the powers 2, 3 and 4");
      return real(`power${right.value}(${this.convert("Real", left, node)})`);
    }
    const type = left.type === "Real" || right.type === "Real" ? "Real" : "Int";
    if (type === "Real" ? !operator.lanes : operator.isFractional) fail(node, `${symbol} is not defined for ${type}`);
    const [a, b] = [this.convert(type, left, node), this.convert(type, right, node)];
    if (type === "Real")
      return { type: isComparison ? "Mask" : "Real", code: `v128.${operator.lanes}<float>(${a}, ${b})` };
    const code = `(${a} ${symbol} ${b})`;
    if (isComparison) return { type: "boolean", code };
    const [x, y] = [knownValue(left), knownValue(right)];
    if (symbol === "%" && !y) fail(node, "% needs a constant divisor that is not zero");
    const known = x === undefined || y === undefined ? undefined : checkedInt(Number(operator.fold(x, y)), node);
    return { type: "Int", code, known, sources: sourcesOf(left, right) };
  }

  logical(operator: string, left: Value, right: Value, node: Node): Code {
    if (operator !== "&&" && operator !== "||") return fail(node, `${operator} is outside the subset`);
    if (left.type === "boolean" && right.type === "boolean")
      return { type: "boolean", code: `(${left.code} ${operator} ${right.code})` };
    const [a, b] = [this.convert("Mask", left, node), this.convert("Mask", right, node)];
    return { type: "Mask", code: `v128.${operator === "&&" ? "and" : "or"}(${a}, ${b})` };
  }

  choose(test: Value, yes: Value, no: Value, node: Node): Code {
    const type = test.type === "boolean" && isWhole(yes) && isWhole(no) ? "Int" : "Real";
    const [a, b] = [this.convert(type, yes, node), this.convert(type, no, node)];
    if (test.type === "boolean") return { type, code: `(${test.code} ? ${a} : ${b})`, sources: sourcesOf(yes, no) };
    const mask = this.convert("Mask", test, node);
    if (isPositiveZero(no)) return real(`v128.and(${a}, ${mask})`);
    return real(isPositiveZero(yes) ? `v128.andnot(${b}, ${mask})` : `v128.bitselect(${a}, ${b}, ${mask})`);
  }

  private constant(value: number, node: Node): string {
    const size = Math.abs(Math.fround(value));
    if (Number.isFinite(value) && value !== 0 && (size < LEAST_NORMAL_FLOAT32 || size === Number.POSITIVE_INFINITY))
      this.effects.againstSingle ??= { node, reason: `${value} is beyond the range of float32` };
    return this.storage.constant(value, node);
  }
}
