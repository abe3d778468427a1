// Translates the expressions of a lane kernel. Each gives { type, code }, or { type: "literal", value } for a number
// whose type the context decides. Types have the names in src/kernels/lanes.ts, or the name of an interface.

const ARITHMETIC = { "+": "add", "-": "sub", "*": "mul", "/": "div" };
const COMPARISON = { "<": "lt", "<=": "le", ">": "gt", ">=": "ge", "===": "eq", "!==": "ne" };
const FOLD = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "**": (a, b) => a ** b,
};

/** Name in AssemblyScript, parameter types, result type. */
const INTRINSICS = {
  any: ["v128.any_true", ["Mask"], "boolean"],
  thread: ["thread", [], "Int"],
  toReal: ["toReal", ["Int"], "Real"],
  min: ["v128.pmin<float>", ["Real", "Real"], "Real"],
  max: ["v128.pmax<float>", ["Real", "Real"], "Real"],
  abs: ["v128.abs<float>", ["Real"], "Real"],
  sqrt: ["v128.sqrt<float>", ["Real"], "Real"],
  exp: ["intrinsics.exp", ["Real"], "Real"],
  log: ["intrinsics.log", ["Real"], "Real"],
  lookup: ["intrinsics.lookup", ["Table", "Real"], "Real"],
  accumulate: ["intrinsics.accumulate", ["Totals", "Int", "Real"], "void"],
  maximise: ["intrinsics.maximise", ["Totals", "Int", "Real"], "void"],
};

/** For each kind of array: how it is read, how it is written, and log2 of the bytes between indices. */
const ARRAYS = {
  Reals: ["loadWide", "storeWide", 3],
  Table: ["v128.load_splat<float>", undefined, "FLOAT_SHIFT"],
  Floats: ["v128.load", "v128.store", "FLOAT_SHIFT"],
  PerLevel: ["v128.load", "v128.store", 4],
};

/** Each field of a struct has this much room. */
export const SLOT_BYTES = 8;
const literal = (value) => ({ type: "literal", value });
const real = (code) => ({ type: "Real", code });

export class Expressions {
  /** `scope` resolves names and reports errors; `program` holds the interfaces, constants and working space. */
  constructor(scope, program) {
    this.scope = scope;
    this.program = program;
  }

  translate(node) {
    return this[node.type]?.(node) ?? this.scope.fail(node, `${node.type} is outside the subset`);
  }

  /** The code of `node`, which must have `type`. */
  as(type, node) {
    return this.convert(type, this.translate(node), node);
  }

  convert(type, value, node) {
    if (value.type === "literal" && type === "Real") return this.program.constant(value.value);
    if (value.type === "literal" && type === "Int" && Number.isInteger(value.value)) return `(${value.value})`;
    if (value.type === "boolean" && type === "Mask") return `i32x4.splat(-i32(${value.code}))`;
    if (value.type === type || this.program.extends(value.type, type)) return value.code;
    return this.scope.fail(node, `expected ${type}, found ${value.type}`);
  }

  NumericLiteral({ value }) {
    return literal(value);
  }

  BooleanLiteral({ value }) {
    return { type: "boolean", code: String(value) };
  }

  Identifier(node) {
    return node.name === "LANES" ? { type: "Int", code: "LANES" } : this.scope.resolve(node);
  }

  UnaryExpression(node) {
    const value = this.translate(node.argument);
    if (node.operator === "!") {
      return value.type === "boolean"
        ? { ...value, code: `!(${value.code})` }
        : { type: "Mask", code: `v128.not(${this.convert("Mask", value, node)})` };
    }
    if (node.operator !== "-") return undefined;
    if (value.type === "literal") return literal(-value.value);
    return value.type === "Int"
      ? { ...value, code: `(-${value.code})` }
      : real(`v128.neg<float>(${this.convert("Real", value, node)})`);
  }

  BinaryExpression(node) {
    return this.combine(node.operator, this.translate(node.left), this.translate(node.right), node);
  }

  combine(operator, left, right, node) {
    if (left.type === "literal" && right.type === "literal" && FOLD[operator])
      return literal(FOLD[operator](left.value, right.value));
    if (operator === "**" && [2, 3, 4].includes(right.value))
      return real(`power${right.value}(${this.convert("Real", left, node)})`);
    const type = left.type === "Real" || right.type === "Real" ? "Real" : "Int";
    const [a, b] = [this.convert(type, left, node), this.convert(type, right, node)];
    if (type === "Int" && operator !== "/" && operator !== "**")
      return { type: COMPARISON[operator] ? "boolean" : "Int", code: `(${a} ${operator} ${b})` };
    const name = type === "Real" && (ARITHMETIC[operator] ?? COMPARISON[operator]);
    if (!name) this.scope.fail(node, `${operator} is not defined for ${type}`);
    return { type: ARITHMETIC[operator] ? "Real" : "Mask", code: `v128.${name}<float>(${a}, ${b})` };
  }

  LogicalExpression(node) {
    const [left, right] = [this.translate(node.left), this.translate(node.right)];
    if (left.type === "boolean" && right.type === "boolean")
      return { type: "boolean", code: `(${left.code} ${node.operator} ${right.code})` };
    const name = { "&&": "and", "||": "or" }[node.operator];
    return (
      name && {
        type: "Mask",
        code: `v128.${name}(${this.convert("Mask", left, node)}, ${this.convert("Mask", right, node)})`,
      }
    );
  }

  ConditionalExpression(node) {
    const [test, yes, no] = [node.test, node.consequent, node.alternate].map((part) => this.translate(part));
    const isWhole = (value) => value.type === "Int" || Number.isInteger(value.value);
    const type = test.type === "boolean" && isWhole(yes) && isWhole(no) ? "Int" : "Real";
    const [a, b] = [this.convert(type, yes, node), this.convert(type, no, node)];
    if (test.type === "boolean") return { type, code: `(${test.code} ? ${a} : ${b})` };
    const mask = this.convert("Mask", test, node);
    if (no.value === 0) return real(`v128.and(${a}, ${mask})`);
    return real(yes.value === 0 ? `v128.andnot(${b}, ${mask})` : `v128.bitselect(${a}, ${b}, ${mask})`);
  }

  MemberExpression(node) {
    if (node.object.name === "Math" || node.object.name === "Number")
      return literal(globalThis[node.object.name][node.property.name]);
    const owner = this.translate(node.object);
    if (!node.computed) return this.field(owner, node.property);
    const address = this.address(owner, node);
    return real(`${ARRAYS[owner.type][0]}(${address})`);
  }

  field(owner, node) {
    const fields = this.program.fieldsOf(owner.type) ?? [];
    const slot = fields.findIndex(([name]) => name === node.name);
    if (slot < 0) this.scope.fail(node, `${owner.type} has no field ${node.name}`);
    const type = fields[slot][1];
    const load = { Real: "v128.load_splat<float>", Int: "load<i32>", boolean: "load<bool>" }[type] ?? "load<usize>";
    return { type, code: `${load}(${owner.code}, ${slot * SLOT_BYTES})` };
  }

  address(array, node) {
    if (!ARRAYS[array.type]) this.scope.fail(node, `${array.type} cannot be indexed`);
    return `${array.code} + <usize>(${this.as("Int", node.property)} << ${ARRAYS[array.type][2]})`;
  }

  AssignmentExpression(node) {
    const target = this.translate(node.left);
    const given = this.translate(node.right);
    const value = this.convert(
      target.type,
      node.operator === "=" ? given : this.combine(node.operator.slice(0, -1), target, given, node),
      node,
    );
    if (node.left.type === "Identifier") return { type: "void", code: `${target.code} = ${value}` };
    const array = this.translate(node.left.object);
    if (!node.left.computed || array.type === "Table") this.scope.fail(node, "this is read only");
    return { type: "void", code: `${ARRAYS[array.type][1]}(${this.address(array, node.left)}, ${value})` };
  }

  UpdateExpression(node) {
    return { type: "void", code: `${this.as("Int", node.argument)}${node.operator}` };
  }

  SequenceExpression({ expressions }) {
    return { type: "void", code: expressions.map((part) => this.translate(part).code).join(", ") };
  }

  CallExpression(node) {
    if (node.callee.name === "perLevel") return { type: "PerLevel", code: this.program.workingSpace() };
    const callee = INTRINSICS[node.callee.name] ? undefined : this.scope.resolve(node.callee);
    const [name, parameters, type] = INTRINSICS[node.callee.name] ?? [callee.code, callee.parameters, callee.result];
    return {
      type,
      code: `${name}(${node.arguments.map((argument, index) => this.as(parameters[index], argument)).join(", ")})`,
    };
  }
}
