import * as t from "@babel/types";
import { type Definition, LANES_PATH, type Module, type Modules } from "./modules.js";
import { fail, placeOf } from "./source-error.js";

export type FunctionNode = t.FunctionDeclaration | t.FunctionExpression | t.ArrowFunctionExpression;

export interface MarkedKernel {
  readonly name: string;
  readonly node: FunctionNode;
  readonly module: Module;
  readonly hasSingle: boolean;
}

const FORM = 'write a kernel at the top level of its file, as const name = kernel("name", (...): void => {...})';

const asMarker = (found: Definition | undefined): string | undefined =>
  found?.kind === "vocabulary" && ["kernel", "float32Kernel"].includes(found.name) ? found.name : undefined;

/** The files that can name a marker: those that import lanes.ts, or a file that passes a marker on. */
function candidates(modules: Modules): Module[] {
  const found = new Set(modules.mentioning(LANES_PATH));
  for (const module of found) {
    const passesOn = module.exportedValues()?.some((value) => asMarker(value) || value?.kind === "namespace") ?? true;
    if (passesOn) for (const importer of modules.mentioning(module.path)) found.add(importer);
  }
  return [...found];
}

/** Which of the two markers the node calls, if the callee is a name of the top level. */
export function markerOf(node: t.Node | null | undefined, module: Module): string | undefined {
  return t.isCallExpression(node) ? asMarker(module.resolve(node.callee, "value")) : undefined;
}

/** The names that a function, block, loop or catch clause declares for what it holds. */
export function namesDeclaredIn(node: t.Node): string[] {
  let declarations: (t.Node | null | undefined)[] = [];
  if (t.isFunction(node)) declarations = [...node.params, t.isFunctionExpression(node) ? node.id : undefined];
  else if (t.isBlockStatement(node)) declarations = node.body.filter((statement) => t.isDeclaration(statement));
  else if (t.isFor(node))
    declarations = [t.isForStatement(node) ? node.init : node.left].filter((part) => t.isDeclaration(part));
  else if (t.isCatchClause(node)) declarations = [node.param];
  return declarations.flatMap((part) =>
    part ? Object.keys(t.getOuterBindingIdentifiers(t.isTSParameterProperty(part) ? part.parameter : part)) : [],
  );
}

/** The `a` of `a` or `a.b.c`. */
export const rootName = (node: t.Node): string | undefined =>
  t.isMemberExpression(node) ? rootName(node.object) : t.isIdentifier(node) ? node.name : undefined;

function kernelsOf(module: Module): MarkedKernel[] {
  const found: MarkedKernel[] = [];
  t.traverse(module.program, (call, ancestors) => {
    const marker = markerOf(call, module);
    if (marker === undefined || !t.isCallExpression(call)) return;
    const around = ancestors.map(({ node }) => node);
    if (around.flatMap(namesDeclaredIn).includes(rootName(call.callee) ?? "")) return;
    const [, declaration, declarator, ...deeper] = around.filter((node) => !t.isExportNamedDeclaration(node));
    if (deeper.length > 0 || !t.isVariableDeclaration(declaration, { kind: "const" })) fail(call, FORM);
    if (!t.isVariableDeclarator(declarator) || !t.isIdentifier(declarator.id)) fail(call, FORM);
    const { name } = declarator.id;
    const [label, node, extra] = call.arguments;
    if (!t.isStringLiteral(label, { value: name })) fail(call, `a kernel has the name of its const: write "${name}"`);
    if (extra !== undefined || !(t.isArrowFunctionExpression(node) || t.isFunctionExpression(node))) fail(call, FORM);
    found.push({ name, node, module, hasSingle: marker === "float32Kernel" });
  });
  return found;
}

/** In order of name, so that moving a kernel leaves the generated source as it was. */
export function findKernels(modules: Modules, takenNames: readonly string[]): MarkedKernel[] {
  const kernels = new Map<string, MarkedKernel>();
  for (const kernel of candidates(modules).flatMap(kernelsOf)) {
    const { name, node } = kernel;
    const namesake = kernels.get(name);
    if (namesake) fail(node, `the kernel at ${placeOf(namesake.node)} is also named ${name}`);
    if (takenNames.includes(name)) fail(node, `the name ${name} is taken by src/simd/assembly`);
    if (!/^[A-Za-z]\w*$/.test(name)) fail(node, "a kernel's name is an ASCII letter, then letters, digits or _");
    kernels.set(name, kernel);
  }
  return [...kernels.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}
