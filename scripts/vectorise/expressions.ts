// Translates the expressions of one function. Only a call that is a whole right-hand side or statement may write to
// anything. So it does not matter that lanes evaluate both sides of ?:, && and ||, or that an operand is evaluated twice.
import * as t from "@babel/types";
import { SLOT_BYTES } from "../../src/simd/kernel-layout.js";
import { MOST_INTERFACES } from "../../src/simd/lanes.js";
import { rootName } from "./find-kernels.js";
import { INTRINSICS } from "./intrinsics.js";
import type { Definition, Module } from "./modules.js";
import { knownValue, Operators } from "./operators.js";
import { Scope } from "./scope.js";
import { fail, unsupported } from "./source-error.js";
import type { Storage } from "./storage.js";
import { type Type, type Types, typeName } from "./types.js";
import {
  type Code,
  type Counter,
  type Effects,
  LANE_COUNT,
  literal,
  real,
  type Signature,
  sourcesOf,
  type Value,
} from "./values.js";

/** What a function needs from the rest of the program. */
export interface Linker {
  readonly storage: Storage;
  readonly types: Types;
  constant(definition: Definition & { kind: "const" }, use: t.Node): Value;
  /** Undefined if the definition is no function. */
  signature(definition: Definition, use: t.Node): Signature | undefined;
}

interface Access {
  readonly load: string;
  readonly store?: string;
  /** log2 of the bytes between indices. */
  readonly shift: string;
}

const ARRAYS = new Map<Type, Access>([
  ["Reals", { load: "loadWide", store: "storeWide", shift: "3" }],
  ["Table", { load: "v128.load_splat<float>", shift: "FLOAT_SHIFT" }],
  ["Floats", { load: "v128.load", store: "v128.store", shift: "FLOAT_SHIFT" }],
  ["PerLevel", { load: "v128.load", store: "v128.store", shift: "4" }],
]);
const FIELD_LOADS = new Map<Type, string>([
  ["Real", "v128.load_splat<float>"],
  ["Int", "load<i32>"],
  ["boolean", "load<bool>"],
]);

/** NaN, Infinity, or a number of Math or Number. */
function globalNumber(node: t.Node): number | undefined {
  if (t.isIdentifier(node)) return node.name === "NaN" || node.name === "Infinity" ? Number(node.name) : undefined;
  if (!t.isMemberExpression(node) || node.computed || !t.isIdentifier(node.object) || !t.isIdentifier(node.property))
    return undefined;
  const owner = node.object.name === "Math" ? Math : node.object.name === "Number" ? Number : {};
  const value: unknown = Object.getOwnPropertyDescriptor(owner, node.property.name)?.value;
  return typeof value === "number" ? value : undefined;
}

export class Expressions {
  readonly scope = new Scope();
  readonly effects: Effects = { writesArrays: false, writesPerLevels: false };
  readonly operators: Operators;
  /** The Ints that are used where every lane gets the same number. */
  readonly uniformUses: { readonly node: t.Node; readonly sources: readonly Counter[] }[] = [];
  private isInLoopBounds = false;

  constructor(
    private readonly module: Module,
    private readonly linker: Linker,
  ) {
    this.operators = new Operators(linker.storage, this.effects);
  }

  /** An expression that writes nothing. */
  value(node: t.Node): Value {
    const { operators } = this;
    switch (node.type) {
      case "NumericLiteral":
        return literal(node.value);
      case "BooleanLiteral":
        return { type: "boolean", code: String(node.value) };
      case "Identifier":
        return this.scope.has(node.name) ? this.scope.get(node) : this.outerName(node);
      case "MemberExpression":
        return this.member(node);
      case "UnaryExpression": {
        const operand = this.value(node.argument);
        this.requireUniform(node, operand);
        return operators.unary(node.operator, operand, node);
      }
      case "BinaryExpression":
        return this.binary(node.operator, this.value(node.left), this.value(node.right), node);
      case "LogicalExpression":
        return operators.logical(node.operator, this.value(node.left), this.value(node.right), node);
      case "ConditionalExpression":
        return operators.choose(this.value(node.test), this.value(node.consequent), this.value(node.alternate), node);
      case "CallExpression":
        return this.call(node, false);
      case "AssignmentExpression":
      case "UpdateExpression":
        return fail(node, "an assignment has no value: make it a statement of its own");
      default:
        return unsupported(node);
    }
  }

  /** A lane index stays one only when something is added to it or taken from it. */
  binary(operator: string, left: Value, right: Value, node: t.Node): Value {
    const result = this.operators.binary(operator, left, right, node);
    if (operator !== "+") this.requireUniform(node, ...(operator === "-" ? [right] : [left, right]));
    const isOffset = result.type === "Int" && (operator === "+" || operator === "-");
    return isOffset
      ? { ...result, countsInOnes: [left, right].some((value) => value.type === "Int" && value.countsInOnes) }
      : result;
  }

  /** A loop's start and end are the same for all its lanes, so they may be worked out from the first lane's index. */
  inLoopBounds(translate: () => string): string {
    this.isInLoopBounds = true;
    const code = translate();
    this.isInLoopBounds = false;
    return code;
  }

  /** A whole statement or right-hand side, which may be a call that writes. */
  whole(node: t.Node): Value {
    return node.type === "CallExpression" ? this.call(node, true) : this.value(node);
  }

  /** The code of `node`, which must have `type`. */
  as(type: Type, node: t.Node): string {
    return this.operators.convert(type, this.value(node), node);
  }

  isPerLevelCall(node: t.Node): boolean {
    const callee = t.isCallExpression(node) && node.arguments.length === 0 ? this.definition(node.callee) : undefined;
    return callee?.kind === "vocabulary" && callee.name === "perLevel";
  }

  field(owner: Value, key: t.Node): Code {
    if (key.type !== "Identifier") return unsupported(key);
    if (typeof owner.type === "string") return fail(key, `only a struct has fields, so there is no ${key.name}`);
    const slot = owner.type.fields.findIndex(([name]) => name === key.name);
    if (slot < 0) fail(key, `${owner.type.name} has no field ${key.name}`);
    const [, type] = owner.type.fields[slot];
    const address = this.operators.convert(owner.type, owner, key);
    return { type, code: `${FIELD_LOADS.get(type) ?? "load<usize>"}(${address}, ${slot * SLOT_BYTES})` };
  }

  /** The code that writes a Real to `array[index]`. */
  store(target: t.MemberExpression, value: string): string {
    if (!target.computed) fail(target, "a struct's fields are read only");
    const { array, access, address, index } = this.element(target);
    if (access.store === undefined) fail(target, `a ${typeName(array.type)} is read only`);
    if (array.type !== "PerLevel" && index.type === "Int" && index.countsInOnes)
      fail(target, "this index counts in ones, so the vectors that it writes would overlap: step it by LANES");
    if (array.type !== "PerLevel") this.effects.writesArrays = true;
    else if (!array.isOwn) this.effects.writesPerLevels = true;
    return `${access.store}(${address}, ${value})`;
  }

  private requireUniform(node: t.Node, ...values: Value[]): void {
    if (!this.isInLoopBounds) this.uniformUses.push({ node, sources: sourcesOf(...values) });
  }

  /** What a name that is not local refers to. */
  private definition(node: t.Node): Definition | undefined {
    return this.scope.has(rootName(node)) ? undefined : this.module.resolve(node, "value");
  }

  private outerName(node: t.Identifier | t.MemberExpression): Value {
    const found = this.definition(node);
    if (found?.kind === "const") return this.linker.constant(found, node);
    if (found?.kind === "vocabulary" && found.name === "LANES")
      return { type: "Int", code: "LANES", sources: [LANE_COUNT] };
    if (found?.kind === "vocabulary" && found.name === "MOST_INTERFACES") return literal(MOST_INTERFACES);
    const name = t.isIdentifier(node) ? node.name : "this";
    if (found?.kind === "foreign") return fail(node, `${name} is not found in the project's own ${found.path}`);
    if (found !== undefined) return fail(node, `${name} is not a constant number, declared with const`);
    return literal(globalNumber(node) ?? fail(node, `${name} is not a number that the build knows`));
  }

  private member(node: t.MemberExpression): Value {
    if (node.computed) {
      const { access, address } = this.element(node);
      return real(`${access.load}(${address})`);
    }
    const isGlobal = t.isIdentifier(node.object) && !this.scope.has(node.object.name) && !this.definition(node.object);
    return isGlobal || this.definition(node)
      ? this.outerName(node)
      : this.field(this.value(node.object), node.property);
  }

  private element(node: t.MemberExpression): { array: Code; access: Access; address: string; index: Value } {
    const array = this.value(node.object);
    if (array.type === "literal") return fail(node, "a number cannot be indexed");
    const access = ARRAYS.get(array.type) ?? fail(node, `${typeName(array.type)} cannot be indexed`);
    const index = this.value(node.property);
    const offset = this.operators.convert("Int", index, node);
    const known = knownValue(index) ?? 0;
    if (known < 0 || (array.type === "PerLevel" && known >= MOST_INTERFACES))
      fail(node, `index ${known} is out of range`);
    if (array.type === "Table" || array.type === "PerLevel") this.uniformUses.push({ node, sources: sourcesOf(index) });
    if (array.type === "Floats") this.effects.needsSingle ??= { node, reason: "Floats may hold float32" };
    return { array, access, index, address: `${array.code} + <usize>(${offset} << ${access.shift})` };
  }

  private callee(node: t.CallExpression): Signature {
    const found = this.definition(node.callee);
    if (found?.kind === "vocabulary" && found.name === "perLevel")
      fail(node, "write perLevel() only as const name = perLevel()");
    if (found?.kind === "vocabulary" && found.name === "accumulate")
      this.effects.againstSingle ??= { node, reason: "accumulate would add the lanes that overrun an array" };
    const signature =
      found?.kind === "vocabulary" ? INTRINSICS.get(found.name) : found && this.linker.signature(found, node);
    return (
      signature ?? fail(node, "a kernel can call only the functions of lanes.ts, and those at the top level of a file")
    );
  }

  private call(node: t.CallExpression, mayWrite: boolean): Code {
    const { code, parameters, result, effects, uniform, countsLanes } = this.callee(node);
    if (node.arguments.length !== parameters.length)
      fail(node, `expected ${parameters.length} arguments, found ${node.arguments.length}`);
    if (!mayWrite && (effects.writesArrays || effects.writesPerLevels))
      fail(node, "this call writes to an array, so it cannot be part of an expression: give its result to a const");
    const values = node.arguments.map((argument) => this.value(argument));
    const passed = values.map((value, index) =>
      this.operators.convert(parameters[index], value, node.arguments[index]),
    );
    for (const index of uniform) this.uniformUses.push({ node, sources: sourcesOf(values[index]) });
    this.effects.writesArrays ||= effects.writesArrays;
    this.effects.writesPerLevels ||=
      effects.writesPerLevels && values.some((value) => value.type === "PerLevel" && !value.isOwn);
    this.effects.againstSingle ??= effects.againstSingle;
    this.effects.needsSingle ??= effects.needsSingle;
    const sources = result === "Int" ? [...sourcesOf(...values), ...(countsLanes ? [LANE_COUNT] : [])] : [];
    return { type: result, code: `${code}(${passed.join(", ")})`, sources };
  }
}
