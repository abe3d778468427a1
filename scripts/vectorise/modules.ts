// Finds what a name at the top level of a file refers to, through imports, re-exports and aliases.
import { basename, dirname, join } from "node:path";
import { parse } from "@babel/parser";
import * as t from "@babel/types";
import { fail, SourceError } from "./source-error.js";

export const LANES_PATH = join("src", "simd", "lanes.ts");

/** TypeScript keeps the names of types apart from those of values. */
type Space = "type" | "value";

export type Definition =
  /** Exported by lanes.ts. */
  | { readonly kind: "vocabulary"; readonly name: string }
  | { readonly kind: "namespace"; readonly path: string }
  /** From a package, or a file that the build does not read. */
  | { readonly kind: "foreign"; readonly path: string }
  | { readonly kind: "const"; readonly node: t.VariableDeclarator; readonly module: Module }
  | { readonly kind: "declaration"; readonly node: t.Node; readonly module: Module };

/** An export of another file, or all of them if there is no name. */
interface Link {
  readonly path: string;
  readonly name?: string;
}

const nameOf = (node: t.Identifier | t.StringLiteral): string => (node.type === "Identifier" ? node.name : node.value);

function parseFile(path: string, text: string): t.Program {
  try {
    return parse(text, { sourceType: "module", sourceFilename: path, plugins: ["typescript"], attachComment: false })
      .program;
  } catch (error) {
    const { loc, message } = error as SyntaxError & { loc?: { line: number } };
    throw new SourceError(`${path}:${loc?.line}: ${message}`);
  }
}

/** One file's top level. Nothing is judged here, since most of it is ordinary TypeScript that no kernel reaches. */
export class Module {
  readonly program: t.Program;
  private readonly declared = { type: new Map<string, Definition[]>(), value: new Map<string, Definition[]>() };
  private readonly imports = new Map<string, Link>();
  /** To a local name, or to another file. */
  private readonly exports = new Map<string, string | Link>();
  private readonly starExports: string[] = [];

  constructor(
    readonly path: string,
    text: string,
    private readonly modules: Modules,
  ) {
    this.program = parseFile(path, text);
    for (const statement of this.program.body) this.collect(statement);
  }

  /** What `name` or `namespace.name` refers to. Undefined for a global, and for any other kind of node. */
  resolve(node: t.Node, space: Space, seen = new Set<t.Node>()): Definition | undefined {
    if (seen.has(node)) return undefined;
    seen.add(node);
    return this.unalias(this.lookUp(node, space, seen), space, seen);
  }

  private unalias(found: Definition | undefined, space: Space, seen: Set<t.Node>): Definition | undefined {
    if (found?.kind !== "const" || !found.node.init) return found;
    // `const ln = log` is another name for the same thing. An alias of a number stays a constant of its own.
    const aliased = found.module.resolve(found.node.init, space, seen);
    const isNumber =
      aliased?.kind === "const" && !t.isFunction(aliased.node.init) && !t.isCallExpression(aliased.node.init);
    return aliased === undefined || isNumber ? found : aliased;
  }

  /** What each of the file's own exports refers to, or undefined if it passes on all of another file's. */
  exportedValues(): (Definition | undefined)[] | undefined {
    if (this.starExports.length > 0) return undefined;
    return [...this.exports.keys()].map((name) =>
      this.unalias(this.follow({ path: this.path, name }, "value", new Set()), "value", new Set()),
    );
  }

  private lookUp(node: t.Node, space: Space, seen: Set<t.Node>): Definition | undefined {
    if (node.type === "Identifier") return this.local(node.name, space, new Set());
    const [owner, member] =
      node.type === "TSQualifiedName"
        ? [node.left, node.right]
        : node.type === "MemberExpression" && !node.computed
          ? [node.object, node.property]
          : [];
    const namespace = owner && this.resolve(owner, "value", seen);
    if (namespace?.kind !== "namespace" || member?.type !== "Identifier") return undefined;
    return this.follow({ path: namespace.path, name: member.name }, space, new Set());
  }

  private local(name: string, space: Space, visited: Set<string>): Definition | undefined {
    const [first, second] = this.declared[space].get(name) ?? [];
    if (space === "type" && second?.kind === "declaration") fail(second.node, `${name} must be declared in one piece`);
    const link = this.imports.get(name);
    return first ?? (link && (this.follow(link, space, visited) ?? { kind: "foreign", path: link.path }));
  }

  private follow({ path, name }: Link, space: Space, visited: Set<string>): Definition | undefined {
    if (name === undefined) return { kind: "namespace", path };
    const module = this.modules.get(path);
    if (module === undefined || visited.has(`${path} ${name}`)) return undefined;
    visited.add(`${path} ${name}`);
    const exported = module.exports.get(name);
    if (exported !== undefined && path === LANES_PATH) return { kind: "vocabulary", name };
    if (typeof exported === "string") return module.local(exported, space, visited);
    if (exported !== undefined) return this.follow(exported, space, visited);
    return module.starExports.map((from) => this.follow({ path: from, name }, space, visited)).find(Boolean);
  }

  private pathOf({ value }: t.StringLiteral): string {
    return value.startsWith(".") ? join(dirname(this.path), value.replace(/\.js$/, ".ts")) : value;
  }

  private collect(node: t.Statement): void {
    if (node.type === "ImportDeclaration") {
      for (const specifier of node.specifiers) {
        const imported = specifier.type === "ImportSpecifier" ? nameOf(specifier.imported) : "default";
        const name = specifier.type === "ImportNamespaceSpecifier" ? undefined : imported;
        this.imports.set(specifier.local.name, { path: this.pathOf(node.source), name });
      }
    } else if (node.type === "ExportAllDeclaration") {
      this.starExports.push(this.pathOf(node.source));
    } else if (node.type === "ExportNamedDeclaration") {
      for (const name of node.declaration ? this.declare(node.declaration) : []) this.exports.set(name, name);
      for (const specifier of node.specifiers) {
        const name = specifier.type === "ExportSpecifier" ? nameOf(specifier.local) : undefined;
        const target = node.source ? { path: this.pathOf(node.source), name } : name;
        if (target !== undefined) this.exports.set(nameOf(specifier.exported), target);
      }
    } else if (node.type === "ExportDefaultDeclaration") {
      const { declaration } = node;
      const [name = "default"] = declaration.type === "Identifier" ? [declaration.name] : this.declare(declaration);
      // No variable can be named `default`, so that name is free for what has none.
      if (name === "default") this.declared.value.set(name, [{ kind: "declaration", node: declaration, module: this }]);
      this.exports.set("default", name);
    } else {
      this.declare(node);
    }
  }

  /** Returns the names that the node declares. */
  private declare(node: t.Node): string[] {
    const add = (space: Space, name: string, definition: Definition): string => {
      this.declared[space].set(name, [...(this.declared[space].get(name) ?? []), definition]);
      return name;
    };
    const other: Definition = { kind: "declaration", node, module: this };
    if (node.type === "VariableDeclaration") {
      return node.declarations.flatMap((declarator) =>
        node.kind === "const" && declarator.id.type === "Identifier"
          ? add("value", declarator.id.name, { kind: "const", node: declarator, module: this })
          : Object.keys(t.getBindingIdentifiers(declarator.id)).map((name) => add("value", name, other)),
      );
    }
    // An overload's signature is followed by the function itself.
    if (node.type === "TSDeclareFunction" && !node.declare) return [];
    if (!t.isDeclaration(node) || !("id" in node) || node.id?.type !== "Identifier") return [];
    const isTypeOnly = node.type === "TSInterfaceDeclaration" || node.type === "TSTypeAliasDeclaration";
    if (!isTypeOnly) add("value", node.id.name, other);
    if (isTypeOnly || node.type === "ClassDeclaration" || node.type === "TSEnumDeclaration")
      add("type", node.id.name, other);
    return [node.id.name];
  }
}

/** The project's files, each parsed when it is first needed. */
export class Modules {
  private readonly sources: ReadonlyMap<string, string>;
  private readonly parsed = new Map<string, Module>();

  constructor(sources: ReadonlyMap<string, string>) {
    this.sources = new Map([...sources].map(([path, text]) => [join(path), text]));
  }

  get(path: string): Module | undefined {
    const text = this.sources.get(path);
    if (text !== undefined && !this.parsed.has(path)) this.parsed.set(path, new Module(path, text, this));
    return this.parsed.get(path);
  }

  /** Every file that imports from `path`, and perhaps others that only hold its name. */
  mentioning(path: string): Module[] {
    const name = `/${basename(path, ".ts")}.js`;
    return [...this.sources].flatMap(([from, text]) => (text.includes(name) ? (this.get(from) ?? []) : []));
  }
}
