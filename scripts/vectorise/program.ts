// Translates the lane kernels (see docs/kernels.md) into AssemblyScript. Every function is inlined, and each
// `kernel(...)` is exported. A `float32Kernel(...)` gets a second, float32 form.
import * as t from "@babel/types";
import { type ArgumentType, type KernelLayout, MOST_DEFERRED_ARGUMENTS } from "../../src/simd/kernel-layout.js";
import { Expressions, type Linker } from "./expressions.js";
import { type FunctionNode, findKernels, type MarkedKernel, markerOf } from "./find-kernels.js";
import { FunctionTranslator } from "./functions.js";
import { PRELUDE } from "./intrinsics.js";
import { type Definition, type Module, Modules } from "./modules.js";
import { fail, placeOf } from "./source-error.js";
import { Storage } from "./storage.js";
import { assemblyType, type FieldType, isFieldType, type Struct, Types } from "./types.js";
import type { Signature, Value } from "./values.js";

export interface Vectorised {
  /** The AssemblyScript for each float type. */
  readonly double: string;
  readonly single: string;
  readonly layout: KernelLayout;
}

/** Translates functions and constants when they are first reached. A value is undefined while it is being translated. */
class Program implements Linker {
  readonly storage = new Storage();
  readonly types = new Types();
  readonly sources: string[] = [];
  private readonly functions = new Map<FunctionNode, Signature | undefined>();
  private readonly constants = new Map<t.Node, Value | undefined>();

  translate(node: FunctionNode, module: Module, use: t.Node): Signature {
    if (this.functions.has(node)) return this.functions.get(node) ?? fail(use, "recursion is outside the subset");
    this.functions.set(node, undefined);
    const name = `inlined${this.functions.size}`;
    const { signature, source } = new FunctionTranslator(node, module, this).translate(name);
    this.functions.set(node, signature);
    this.sources.push(source);
    return signature;
  }

  signature(definition: Definition, use: t.Node): Signature | undefined {
    if (definition.kind !== "const" && definition.kind !== "declaration") return undefined;
    const { module } = definition;
    const given = definition.kind === "const" ? definition.node.init : definition.node;
    const node = t.isCallExpression(given) && markerOf(given, module) ? given.arguments[1] : given;
    const isFunction =
      t.isFunctionDeclaration(node) || t.isFunctionExpression(node) || t.isArrowFunctionExpression(node);
    return isFunction ? this.translate(node, module, use) : undefined;
  }

  constant({ node, module }: Definition & { kind: "const" }, use: t.Node): Value {
    if (this.constants.has(node)) return this.constants.get(node) ?? fail(use, "this constant is defined by itself");
    this.constants.set(node, undefined);
    const { init } = node;
    const refuse = (): never =>
      fail(use, `the constant at ${placeOf(node)} must be arithmetic on numbers and constants`);
    if (!init || t.isFunction(init) || t.isObjectExpression(init) || t.isArrayExpression(init)) return refuse();
    // JavaScript would make the call once, on loading the file, and a kernel at each use.
    t.traverseFast(init, (part) => {
      if (t.isCallExpression(part) || t.isNewExpression(part)) refuse();
    });
    const value = new Expressions(module, this).value(init);
    if (value.type !== "literal" && value.type !== "Int" && value.type !== "boolean") refuse();
    this.constants.set(node, value);
    return value;
  }
}

/** The parameters, once it is certain that KernelMemory can pass them and that the kernel suits its float types. */
function checkKernel({ name, node, hasSingle }: MarkedKernel, { parameters, result, effects }: Signature): FieldType[] {
  if (result !== "void") fail(node, "a kernel returns void");
  const { againstSingle, needsSingle } = effects;
  if (hasSingle && againstSingle)
    fail(againstSingle.node, `${againstSingle.reason}, so ${name} cannot be a float32Kernel`);
  if (!hasSingle && needsSingle) fail(needsSingle.node, `${needsSingle.reason}, so ${name} must be a float32Kernel`);
  const takesStruct = typeof parameters[0] === "object";
  if (takesStruct && parameters.length > MOST_DEFERRED_ARGUMENTS)
    fail(node, `a job holds ${MOST_DEFERRED_ARGUMENTS} arguments at most: move some into the struct`);
  return parameters.map((type, index) => {
    const parameter = node.params[index];
    if (!isFieldType(type) || type === "boolean") return fail(parameter, `a kernel cannot take a ${type}`);
    if (index > 0 && typeof type === "object") fail(parameter, "only a kernel's first parameter can be a struct");
    if (index > 0 && takesStruct && type !== "Real" && type !== "Int")
      fail(parameter, "only numbers can follow a struct");
    if (hasSingle && type === "Table")
      fail(parameter, "a float32Kernel takes a Table only in a struct, where it is converted");
    return type;
  });
}

/** The entry point has a name of its own, so that a kernel named `load` or `max` hides nothing. */
function entryPoint(name: string, { code, parameters }: Signature): string {
  const outer = parameters.map((type, index) => `p${index}: ${type === "Real" ? "f64" : assemblyType(type)}`);
  const passed = parameters.map((type, index) =>
    type === "Real" ? `v128.splat<float>(<float>p${index})` : `p${index}`,
  );
  return `function kernel_${name}(${outer.join(", ")}): void { ${code}(${passed.join(", ")}); }
export { kernel_${name} as ${name} };`;
}

/**
 * `sources` holds the text of every file that may hold part of a kernel, lanes.ts among them, by its path from the
 * project's root. No kernel may have one of `takenNames`.
 */
export function vectorise(sources: ReadonlyMap<string, string>, takenNames: readonly string[] = []): Vectorised {
  const program = new Program();
  const structs: Struct[] = [];
  const argumentType = (type: FieldType): ArgumentType => {
    if (typeof type === "string") return type;
    if (!structs.includes(type)) structs.push(type);
    return structs.indexOf(type);
  };
  const kernels = findKernels(new Modules(sources), takenNames).map((kernel) => {
    const signature = program.translate(kernel.node, kernel.module, kernel.node);
    const parameters = checkKernel(kernel, signature).map(argumentType);
    return { ...kernel, parameters, entry: entryPoint(kernel.name, signature) };
  });
  const singles = kernels.filter(({ hasSingle }) => hasSingle);
  const source = (intrinsics: string, exported: typeof kernels): string =>
    [
      `import * as intrinsics from "./${intrinsics}";`,
      PRELUDE,
      program.storage.declaration(),
      ...program.sources,
      ...exported.map(({ entry }) => entry),
    ].join("\n");
  return {
    double: source("intrinsics", kernels),
    single: source("single-intrinsics", singles),
    layout: {
      kernels: Object.fromEntries(kernels.map(({ name, parameters }) => [name, parameters])),
      singles: singles.map(({ name }) => name),
      // An iterator also reaches the inner structs that are added as it goes.
      structs: Array.from(structs.values(), ({ fields }) =>
        fields.map(([name, type]) => [name, argumentType(type)] as const),
      ),
      workingBytes: program.storage.workingBytes,
    },
  };
}
