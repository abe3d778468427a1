// Translates one function: its parameters and statements.
import * as t from "@babel/types";
import { Expressions, type Linker } from "./expressions.js";
import type { FunctionNode } from "./find-kernels.js";
import type { Module } from "./modules.js";
import { isWhole, knownValue } from "./operators.js";
import type { Local } from "./scope.js";
import { fail, unsupported } from "./source-error.js";
import { assemblyType, type Type } from "./types.js";
import { ancestry, type Counter, LANE_COUNT, type Signature, sourcesOf, type Value } from "./values.js";

function alwaysReturns(node: t.Node | null | undefined): boolean {
  if (t.isBlockStatement(node)) return node.body.some(alwaysReturns);
  if (t.isIfStatement(node)) return alwaysReturns(node.consequent) && alwaysReturns(node.alternate);
  return t.isReturnStatement(node);
}

export class FunctionTranslator {
  private readonly expressions: Expressions;
  private readonly result: Type;
  private readonly resultSources: Counter[] = [];

  constructor(
    private readonly node: FunctionNode,
    private readonly module: Module,
    private readonly linker: Linker,
  ) {
    if (node.async || node.generator || node.typeParameters)
      fail(node, "a function cannot be async, a generator or generic");
    this.expressions = new Expressions(module, linker);
    this.result = linker.types.annotated(node.returnType, node, module);
    if (this.result === "PerLevel")
      fail(node, "a function cannot return a PerLevel: let the caller make it and pass it in");
  }

  /** The function in AssemblyScript, under the name `code`. */
  translate(code: string): { readonly signature: Signature; readonly source: string } {
    const { node, result, expressions } = this;
    const parameters = node.params.map((parameter) => this.parameterType(parameter));
    const counters = parameters.map((): Counter => ({ sources: new Set() }));
    const body = expressions.scope.within(node, () => {
      const unpacked = node.params.flatMap((target, index) =>
        this.bind(target, { type: parameters[index], code: `p${index}`, sources: [counters[index]] }, false),
      );
      return [...unpacked.map((local) => `let ${local};`), this.body(node.body)].join(" ");
    });
    const header = parameters.map((type, index) => `p${index}: ${assemblyType(type)}`).join(", ");
    const mustBeUniform = this.checkUniformUses();
    return {
      signature: {
        code,
        parameters,
        result,
        effects: expressions.effects,
        uniform: counters.flatMap((counter, index) => (mustBeUniform.has(counter) ? [index] : [])),
        countsLanes: ancestry(this.resultSources).has(LANE_COUNT),
      },
      source: `@inline function ${code}(${header}): ${assemblyType(result)} { ${body} }`,
    };
  }

  /** An index that steps by LANES is that of the first lane only. Returns the counters that must not be such indices. */
  private checkUniformUses(): Set<Counter> {
    const { uniformUses } = this.expressions;
    const wrong = uniformUses.find(({ sources }) => ancestry(sources).has(LANE_COUNT));
    if (wrong) fail(wrong.node, "this Int is computed from LANES, but every lane would get the first lane's value");
    return ancestry(uniformUses.flatMap(({ sources }) => sources));
  }

  private parameterType(node: t.Node): Type {
    if (!(t.isIdentifier(node) || t.isObjectPattern(node)) || node.optional || t.isIdentifier(node, { name: "this" }))
      return fail(node, "a parameter cannot be optional, a rest or an array pattern, or have a default");
    const type = this.linker.types.annotated(node.typeAnnotation, node, this.module);
    return type === "void" ? fail(node, "a parameter cannot be void") : type;
  }

  private body(node: t.BlockStatement | t.Expression): string {
    if (node.type !== "BlockStatement") return this.result === "void" ? `${this.action(node)};` : this.returned(node);
    const code = this.statement(node);
    if (this.result !== "void" && !alwaysReturns(node)) fail(this.node, "the function can end without a result");
    return code;
  }

  private statement(node: t.Statement): string {
    const { expressions } = this;
    switch (node.type) {
      case "BlockStatement":
        return expressions.scope.within(
          node,
          () => `{\n${node.body.map((inner) => this.statement(inner)).join("\n")}\n}`,
        );
      case "VariableDeclaration":
        return `${this.declaration(node)};`;
      case "ExpressionStatement":
        return `${this.action(node.expression)};`;
      case "IfStatement": {
        const first = `if (${expressions.as("boolean", node.test)}) { ${this.statement(node.consequent)} }`;
        return node.alternate ? `${first} else { ${this.statement(node.alternate)} }` : first;
      }
      case "ForStatement":
        return expressions.scope.within(node, () => this.loop(node));
      case "ReturnStatement":
        if (Boolean(node.argument) === (this.result === "void"))
          fail(node, "this return does not match the result's type");
        return node.argument ? this.returned(node.argument) : "return;";
      // A label can only be that of a LabeledStatement, which is refused.
      case "BreakStatement":
        return "break;";
      case "ContinueStatement":
        return "continue;";
      default:
        return unsupported(node);
    }
  }

  private returned(node: t.Expression): string {
    const value = this.expressions.whole(node);
    this.resultSources.push(...sourcesOf(value));
    return `return ${this.expressions.operators.convert(this.result, value, node)};`;
  }

  private loop({ init, test, update, body }: t.ForStatement): string {
    const { expressions } = this;
    const start = expressions.inLoopBounds(() =>
      !init ? "" : t.isVariableDeclaration(init) ? this.declaration(init) : this.action(init),
    );
    const steps = t.isSequenceExpression(update) ? update.expressions : [update];
    const stepped = steps.flatMap((step) =>
      t.isAssignmentExpression(step) && t.isIdentifier(step.left) ? sourcesOf(expressions.value(step.right)) : [],
    );
    for (const step of steps) {
      if (!t.isUpdateExpression(step) || !t.isIdentifier(step.argument)) continue;
      const local = this.variable(step.argument);
      // A counter that goes up in ones visits every index, wherever it starts, as in a sum over a triangular matrix.
      // Beside one that steps by LANES, it counts vectors.
      local.counter.sources.clear();
      if (stepped.includes(LANE_COUNT)) local.counter.sources.add(LANE_COUNT);
      local.countsInOnes = true;
    }
    const condition = test ? expressions.inLoopBounds(() => expressions.as("boolean", test)) : "";
    return `for (${start}; ${condition}; ${update ? this.action(update) : ""}) { ${this.statement(body)} }`;
  }

  private declaration(node: t.VariableDeclaration): string {
    if (node.kind !== "const" && node.kind !== "let")
      fail(node, `${node.kind} is outside the subset: use const or let`);
    const { expressions } = this;
    const locals = node.declarations.flatMap(({ id, init }) => {
      if (!init) return fail(id, "a variable needs a first value");
      if (!t.isIdentifier(id)) return this.bind(id, expressions.value(init), node.kind === "const");
      const value: Value = expressions.isPerLevelCall(init)
        ? { type: "PerLevel", code: this.linker.storage.perLevel(), isOwn: true }
        : expressions.whole(init);
      return this.bind(id, value, node.kind === "const");
    });
    return locals.length > 0 ? `let ${locals.join(", ")}` : fail(node, "this declares nothing");
  }

  /** Declares the names of `target`, and returns their declarations without the `let`. */
  private bind(target: t.Node, value: Value, isConstant: boolean): string[] {
    const { expressions } = this;
    if (t.isObjectPattern(target)) {
      return target.properties.flatMap((property) =>
        t.isObjectProperty(property) && !property.computed
          ? this.bind(property.value, expressions.field(value, property.key), isConstant)
          : fail(property, "a pattern can only name fields"),
      );
    }
    if (!t.isIdentifier(target)) return unsupported(target);
    const inferred = value.type !== "literal" ? value.type : isWhole(value) ? "Int" : "Real";
    const type = target.typeAnnotation
      ? this.linker.types.annotated(target.typeAnnotation, target, this.module)
      : inferred;
    if (type === "void") fail(target, "the function has no result");
    const code = expressions.operators.convert(type, value, target);
    const counter = { sources: new Set(sourcesOf(value)) };
    const local = expressions.scope.declare(target.name, {
      type,
      isConstant,
      counter,
      sources: type === "Int" ? [counter] : [],
      known: isConstant && type === "Int" ? knownValue(value) : undefined,
      countsInOnes: isConstant && value.type === "Int" && value.countsInOnes,
      isOwn: value.type === "PerLevel" && value.isOwn,
    });
    return [`${local.code}: ${assemblyType(type)} = ${code}`];
  }

  /** An expression that is there for what it does. */
  private action(node: t.Expression): string {
    switch (node.type) {
      case "SequenceExpression":
        return node.expressions.map((part) => this.action(part)).join(", ");
      case "CallExpression": {
        const value = this.expressions.whole(node);
        return value.type === "literal" ? unsupported(node) : value.code;
      }
      case "UpdateExpression": {
        const local = t.isIdentifier(node.argument) ? this.variable(node.argument) : undefined;
        if (local?.type !== "Int") fail(node, `${node.operator} is only for Int variables`);
        return `${local.code}${node.operator}`;
      }
      case "AssignmentExpression":
        return this.assignment(node);
      default:
        return fail(node, "a statement must be an assignment or a call");
    }
  }

  private assignment(node: t.AssignmentExpression): string {
    const { left, right, operator } = node;
    const { expressions } = this;
    const { operators } = expressions;
    if (!t.isIdentifier(left) && !t.isMemberExpression(left)) return unsupported(left);
    const target = t.isIdentifier(left) ? this.variable(left) : left;
    const value =
      operator === "="
        ? expressions.whole(right)
        : expressions.binary(operator.slice(0, -1), expressions.value(left), expressions.value(right), node);
    if (!("counter" in target)) return expressions.store(target, operators.convert("Real", value, node));
    for (const source of sourcesOf(value)) target.counter.sources.add(source);
    return `${target.code} = ${operators.convert(target.type, value, node)}`;
  }

  /** A local that may be assigned. */
  private variable(node: t.Identifier): Local {
    const { scope } = this.expressions;
    const local = scope.has(node.name)
      ? scope.get(node)
      : fail(node, `${node.name} is not local, so it cannot be assigned`);
    if (local.isConstant) fail(node, `${node.name} is a const`);
    if (local.type === "PerLevel")
      fail(node, "a PerLevel variable cannot be assigned, since the array could outlive its block");
    return local;
  }
}
