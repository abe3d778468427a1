import type { z } from "zod";
import { notesOn } from "../../src/io/config-keys.js";

export interface KeyDescription {
  readonly key: string;
  readonly kind: string;
  /** As it would be written, or empty. */
  readonly byDefault: string;
  readonly help: string;
}

/** A schema's keys, for the command's help and the manual's table. */
export function describeKeys(schema: z.ZodObject): KeyDescription[] {
  return Object.entries(schema.shape).map(([key, type]) => {
    const { kind, help, byDefault } = notesOn(type);
    return {
      key,
      kind,
      byDefault: JSON.stringify(byDefault) ?? "",
      help,
    };
  });
}
