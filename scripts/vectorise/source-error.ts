import type { Node } from "@babel/types";

/** A fault in a kernel's source. The message begins with the file and line. */
export class SourceError extends Error {}

export const placeOf = ({ loc }: Node): string => `${loc?.filename}:${loc?.start.line}`;

export function fail(node: Node, message: string): never {
  throw new SourceError(`${placeOf(node)}: ${message}`);
}

export function unsupported(node: Node): never {
  return fail(node, `${node.type} is outside the subset`);
}
