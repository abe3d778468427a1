import { Expressions } from "./expressions.mjs";

export function typeName(annotated) {
  const node = annotated?.typeAnnotation;
  return (
    node && ({ TSVoidKeyword: "void", TSBooleanKeyword: "boolean" }[node.type] ?? node.typeName?.name ?? node.type)
  );
}

export function assemblyType(type) {
  return { Real: "v128", Mask: "v128", Int: "i32", boolean: "bool", void: "void" }[type] ?? "usize";
}

/** Translates one function's body, keeping track of the types of its local names. */
export class Statements {
  constructor(module, program, result) {
    this.module = module;
    this.result = result;
    this.blocks = [new Map()];
    this.expressions = new Expressions(this, program);
  }

  fail(node, message) {
    throw new Error(`${this.module.path}:${node.loc.start.line}: ${message}`);
  }

  resolve(node) {
    return (
      this.blocks.findLast((block) => block.has(node.name))?.get(node.name) ??
      this.module.resolve(node.name) ??
      this.fail(node, `unknown name ${node.name}`)
    );
  }

  /** The suffix keeps a local clear of AssemblyScript's own names. */
  declare(name, type) {
    this.blocks.at(-1).set(name, { type, code: `${name}_` });
    return `${name}_: ${assemblyType(type)}`;
  }

  translate(node) {
    return this[node.type]?.(node) ?? this.fail(node, `${node.type} is outside the subset`);
  }

  nested(action) {
    this.blocks.push(new Map());
    const code = action();
    this.blocks.pop();
    return code;
  }

  BlockStatement({ body }) {
    return this.nested(() => `{\n${body.map((statement) => this.translate(statement)).join("\n")}\n}`);
  }

  VariableDeclaration({ declarations }) {
    return `let ${declarations.flatMap(({ id, init }) => this.bind(id, this.expressions.translate(init))).join(", ")};`;
  }

  bind(target, value) {
    if (target.type === "ObjectPattern")
      return target.properties.flatMap(({ key, value: inner }) => this.bind(inner, this.expressions.field(value, key)));
    const inferred = value.type !== "literal" ? value.type : Number.isInteger(value.value) ? "Int" : "Real";
    const type = typeName(target.typeAnnotation) ?? inferred;
    const code = this.expressions.convert(type, value, target);
    return [`${this.declare(target.name, type)} = ${code}`];
  }

  ExpressionStatement({ expression }) {
    return `${this.expressions.translate(expression).code};`;
  }

  IfStatement({ test, consequent, alternate }) {
    return `if (${this.expressions.as("boolean", test)}) { ${this.translate(consequent)} }${alternate ? ` else { ${this.translate(alternate)} }` : ""}`;
  }

  ForStatement({ init, test, update, body }) {
    return this.nested(() => {
      const start = this.translate(init);
      return `for (${start} ${this.expressions.as("boolean", test)}; ${this.expressions.translate(update).code}) { ${this.translate(body)} }`;
    });
  }

  ReturnStatement({ argument }) {
    return argument ? `return ${this.expressions.as(this.result, argument)};` : "return;";
  }

  BreakStatement() {
    return "break;";
  }

  ContinueStatement() {
    return "continue;";
  }
}
