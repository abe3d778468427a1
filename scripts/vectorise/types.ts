// The types of the subset: those of lanes.ts, and structs made of them.
import type * as t from "@babel/types";
import type { ArrayType } from "../../src/simd/kernel-layout.js";
import type { Module } from "./modules.js";
import { fail } from "./source-error.js";

export interface Struct {
  readonly name: string;
  /** A parent's fields come first, so a struct can stand in for its parent. */
  readonly fields: readonly (readonly [name: string, type: FieldType])[];
}

export type FieldType = "Real" | "Int" | "boolean" | ArrayType | Struct;
export type Type = FieldType | "Mask" | "PerLevel" | "void";

const VOCABULARY = ["Real", "Mask", "Int", "Reals", "Floats", "Table", "Totals", "PerLevel"] as const;
const EXPECTED = `use ${VOCABULARY.join(", ")}, boolean, or an interface made of them`;

export const typeName = (type: Type): string => (typeof type === "string" ? type : type.name);

export function assemblyType(type: Type): string {
  if (type === "Real" || type === "Mask") return "v128";
  return type === "Int" ? "i32" : type === "boolean" ? "bool" : type === "void" ? "void" : "usize";
}

/** A struct will do for another whose slots are the same as its first ones. */
export function isAssignable(given: Type, wanted: Type): boolean {
  if (given === wanted || typeof given === "string" || typeof wanted === "string") return given === wanted;
  return wanted.fields.every(
    ([name, type], slot) => given.fields[slot]?.[0] === name && isAssignable(given.fields[slot][1], type),
  );
}

export const isFieldType = (type: Type): type is FieldType => type !== "Mask" && type !== "PerLevel" && type !== "void";

/** Reads annotations. An interface is looked at only when a kernel reaches it. */
export class Types {
  /** Undefined while the declaration is being read. */
  private readonly declared = new Map<t.Node, Type | undefined>();

  annotated(annotation: t.Node | null | undefined, owner: t.Node, module: Module): Type {
    if (annotation?.type !== "TSTypeAnnotation") return fail(owner, "parameters, results and fields need annotations");
    return this.read(annotation.typeAnnotation, module);
  }

  private read(node: t.TSType, module: Module, name = "the struct"): Type {
    if (node.type === "TSVoidKeyword") return "void";
    if (node.type === "TSBooleanKeyword") return "boolean";
    if (node.type === "TSTypeLiteral") return this.struct(name, [], node.members, module);
    if (node.type === "TSTypeReference" && !node.typeParameters) return this.named(node.typeName, module);
    return fail(node, `this type is outside the subset: ${EXPECTED}`);
  }

  private named(reference: t.Node, from: Module): Type {
    const found = from.resolve(reference, "type");
    const word = VOCABULARY.find((name) => found?.kind === "vocabulary" && found.name === name);
    if (word !== undefined) return word;
    const node = found?.kind === "declaration" ? found.node : undefined;
    const isType = node?.type === "TSInterfaceDeclaration" || node?.type === "TSTypeAliasDeclaration";
    if (found?.kind !== "declaration" || !isType || node.typeParameters)
      return fail(reference, `this type is outside the subset: ${EXPECTED}`);
    if (this.declared.has(node)) return this.declared.get(node) ?? fail(reference, `${node.id.name} contains itself`);
    this.declared.set(node, undefined);
    const type =
      node.type === "TSTypeAliasDeclaration"
        ? this.read(node.typeAnnotation, found.module, node.id.name)
        : this.struct(node.id.name, node.extends ?? [], node.body.body, found.module);
    this.declared.set(node, type);
    return type;
  }

  private struct(
    name: string,
    parents: readonly t.TSExpressionWithTypeArguments[],
    members: readonly t.TSTypeElement[],
    module: Module,
  ): Struct {
    const fields = new Map<string, FieldType>();
    const add = (node: t.Node, field: string, type: FieldType): void => {
      if ((fields.get(field) ?? type) !== type) fail(node, `${name} has two fields named ${field}`);
      fields.set(field, type);
    };
    for (const node of parents) {
      const parent = this.named(node.expression, module);
      if (typeof parent === "string") return fail(node, `a struct cannot extend ${parent}`);
      for (const [field, type] of parent.fields) add(node, field, type);
    }
    for (const node of members) {
      if (node.type !== "TSPropertySignature" || node.computed || node.optional || node.key.type !== "Identifier")
        return fail(node, "a struct has only plain fields, and none is optional");
      const type = this.annotated(node.typeAnnotation, node, module);
      if (!isFieldType(type)) return fail(node, `a field cannot be a ${type}`);
      add(node, node.key.name, type);
    }
    return { name, fields: [...fields] };
  }
}
