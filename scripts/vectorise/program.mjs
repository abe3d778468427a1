// Translates the lane kernels (see src/simd/lanes.ts) into one AssemblyScript module. Every function is inlined,
// and each `kernel(...)` is exported. A `float32Kernel(...)` gets a second, float32 form.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { parse } from "@babel/parser";
import { SLOT_BYTES } from "./expressions.mjs";
import { assemblyType, Statements, typeName } from "./statements.mjs";

/** 33 vectors, as MOST_INTERFACES in lanes.ts. */
const PER_LEVEL_BYTES = 33 * 16;

const PRELUDE = `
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

class Module {
  constructor(path, index, program) {
    this.path = path;
    this.program = program;
    this.imports = new Map();
    this.names = new Map();
    this.constants = new Map();
    for (const statement of parse(readFileSync(path, "utf8"), { sourceType: "module", plugins: ["typescript"] }).program
      .body) {
      this.collect(statement.declaration ?? statement, `m${index}_`);
    }
  }

  collect(node, prefix) {
    if (node.type === "ImportDeclaration") {
      const source = join(dirname(this.path), node.source.value.replace(/\.js$/, ".ts"));
      for (const { local } of node.specifiers) this.imports.set(local.name, source);
    } else if (node.type === "TSInterfaceDeclaration") {
      const fields = node.body.body.map(({ key, typeAnnotation }) => [key.name, typeName(typeAnnotation)]);
      this.program.define(this.program.interfaces, node.id.name, { parent: node.extends?.[0].expression.name, fields });
    } else if (node.type === "VariableDeclaration") {
      for (const { id, init } of node.declarations) {
        const marker = init?.callee?.name;
        if (marker !== "kernel" && marker !== "float32Kernel") this.constants.set(id.name, init);
        else this.program.queue.add(this.declare({ ...init.arguments[1], id }, prefix, true, marker !== "kernel"));
      }
    } else if (node.type === "FunctionDeclaration") {
      this.declare(node, prefix, false, false);
    }
  }

  declare(node, prefix, isKernel, hasSingle) {
    const parameters = node.params.map(({ typeAnnotation }) => typeName(typeAnnotation));
    const signature = { type: "function", code: prefix + node.id.name, parameters, result: typeName(node.returnType) };
    const found = { module: this, node, signature, hasSingle, isKernel };
    this.names.set(node.id.name, found);
    return found;
  }

  resolve(name) {
    if (this.constants.has(name))
      return new Statements(this, this.program).expressions.translate(this.constants.get(name));
    if (this.names.has(name)) this.program.queue.add(this.names.get(name));
    return this.names.get(name)?.signature ?? this.program.modules.get(this.imports.get(name))?.resolve(name);
  }

  translate({ node, signature: { code, parameters, result }, isKernel, hasSingle }) {
    const statements = new Statements(this, this.program, result);
    const unpacked = node.params.flatMap((target, i) =>
      statements.bind(target, { type: parameters[i], code: `p${i}` }).map((local) => `let ${local};`),
    );
    const header = parameters.map((type, i) => `p${i}: ${assemblyType(type)}`).join(", ");
    const inlined = `@inline function ${code}(${header}): ${assemblyType(result)} { ${unpacked.join(" ")} ${statements.translate(node.body)} }`;
    if (!isKernel) return { inlined };
    this.program.define(this.program.kernels, node.id.name, parameters);
    const outer = parameters.map((type, i) => `p${i}: ${type === "Real" ? "f64" : assemblyType(type)}`).join(", ");
    const passed = parameters
      .map((type, i) => (type === "Real" ? `v128.splat<float>(<float>p${i})` : `p${i}`))
      .join(", ");
    return {
      inlined,
      hasSingle,
      name: node.id.name,
      exported: `export function ${node.id.name}(${outer}): void { ${code}(${passed}); }`,
    };
  }
}

class Program {
  modules = new Map();
  interfaces = new Map();
  kernels = new Map();
  /** The kernels, and the functions that they reach. */
  queue = new Set();
  constants = [];
  workingBytes = 0;

  define(table, name, value) {
    if (table.has(name)) throw new Error(`Two lane kernels or interfaces are named ${name}`);
    table.set(name, value);
  }

  /** A parent's fields come first, so a struct can stand in for its parent. */
  fieldsOf(type) {
    const found = this.interfaces.get(type);
    return found && [...(this.fieldsOf(found.parent) ?? []), ...found.fields];
  }

  extends(type, ancestor) {
    const parent = this.interfaces.get(type)?.parent;
    return parent !== undefined && (parent === ancestor || this.extends(parent, ancestor));
  }

  /** V8 rebuilds a literal vector from two integer registers at each use, so constants are loaded from memory. */
  constant(value) {
    if (value === 0) return "v128.splat<float>(0)";
    if (!this.constants.includes(value)) this.constants.push(value);
    return `v128.load_splat<float>(CONSTANTS + (${this.constants.indexOf(value)} << FLOAT_SHIFT))`;
  }

  workingSpace() {
    this.workingBytes += PER_LEVEL_BYTES;
    return `(workingSpace + ${this.workingBytes - PER_LEVEL_BYTES})`;
  }
}

/** Returns the AssemblyScript source for each float type, and the layout that KernelMemory needs in order to call it. */
export function vectorise(paths) {
  const program = new Program();
  for (const [index, path] of paths.entries()) program.modules.set(path, new Module(path, index, program));
  const functions = Array.from(program.queue, (found) => found.module.translate(found));
  const constants = `const CONSTANTS = memory.data<float>([${program.constants.map((value) => (Number.isFinite(value) ? value.toExponential() : value)).join(", ")}]);`;
  const source = (intrinsics, kernels) =>
    [
      `import * as intrinsics from "./${intrinsics}";`,
      PRELUDE,
      constants,
      ...functions.map(({ inlined }) => inlined),
      ...kernels.map(({ exported }) => exported),
    ].join("\n");
  return {
    double: source("intrinsics", functions),
    single: source(
      "single-intrinsics",
      functions.filter(({ hasSingle }) => hasSingle),
    ),
    layout: {
      kernels: Object.fromEntries(program.kernels),
      singles: functions.filter(({ hasSingle }) => hasSingle).map(({ name }) => name),
      structs: Object.fromEntries([...program.interfaces.keys()].map((name) => [name, program.fieldsOf(name)])),
      workingBytes: program.workingBytes,
      slotBytes: SLOT_BYTES,
    },
  };
}
