import type { ArgumentType, KernelLayout } from "./kernel-layout.js";

const isOfType = (type: ArgumentType, value: unknown): boolean => {
  if (typeof type === "number") return typeof value === "object" && value !== null && !ArrayBuffer.isView(value);
  if (type === "Real") return typeof value === "number";
  if (type === "Int") return typeof value === "number" && (value | 0) === value;
  return type === "boolean" ? typeof value === "boolean" : value instanceof Float64Array;
};

function expected(type: ArgumentType): string {
  if (typeof type === "number") return "a struct";
  if (type === "Int") return "a whole number of 32 bits";
  return type === "Real" ? "a number" : type === "boolean" ? "true or false" : "a Float64Array";
}

function found(value: unknown): string {
  if (value === undefined) return "missing";
  if (typeof value === "string") return JSON.stringify(value);
  return Object(value) === value ? `of type ${Object(value).constructor?.name}` : String(value);
}

/** Refuses a value, or any field within it, that WebAssembly would silently turn into something else. */
export function checkArgument(layout: KernelLayout, type: ArgumentType, value: unknown, path: string): void {
  if (!isOfType(type, value)) throw new TypeError(`${path} must be ${expected(type)}, but is ${found(value)}`);
  if (typeof type !== "number") return;
  for (const [name, fieldType] of layout.structs[type])
    checkArgument(layout, fieldType, (value as Record<string, unknown>)[name], `${path}.${name}`);
}
