// What an expression translates to.
import type { Node } from "@babel/types";
import type { Type } from "./types.js";

/** A local Int, as far as is needed to tell whether it counts lanes. */
export interface Counter {
  /** The counters that it is ever computed from. */
  readonly sources: Set<Counter>;
}

/** Stands for LANES among the sources of a counter. */
export const LANE_COUNT: Counter = { sources: new Set() };

/** A number known to the build, whose type the context decides. */
export interface Literal {
  readonly type: "literal";
  readonly value: number;
}

export interface Code {
  readonly type: Type;
  /** AssemblyScript that needs no brackets to be an operand. */
  readonly code: string;
  /** For an Int: its value, if the build knows it. */
  readonly known?: number;
  /** For an Int: what it is computed from. */
  readonly sources?: readonly Counter[];
  /** For an Int: it is a loop's counter that goes up or down in ones, or a fixed distance from one. */
  readonly countsInOnes?: boolean;
  /** For a PerLevel: it was made by this function, so no caller sees what is written to it. */
  readonly isOwn?: boolean;
}

export type Value = Literal | Code;

export const literal = (value: number): Literal => ({ type: "literal", value });
export const real = (code: string): Code => ({ type: "Real", code });
export const sourcesOf = (...values: Value[]): Counter[] =>
  values.flatMap((value) => (value.type === "literal" ? [] : (value.sources ?? [])));

/** The counters, and all that they are computed from. */
export function ancestry(counters: readonly Counter[]): Set<Counter> {
  const reached = new Set(counters);
  for (const counter of reached) for (const source of counter.sources) reached.add(source);
  return reached;
}

/** A place that suits only some kernels, and why. */
export interface Objection {
  readonly node: Node;
  readonly reason: string;
}

/** What a function does, with the functions that it calls. */
export interface Effects {
  /** It writes to Reals, Floats or Totals. */
  writesArrays: boolean;
  /** It writes to a PerLevel that it was given. */
  writesPerLevels: boolean;
  /** What stops it from running in float32, and what stops it from running in float64 alone. */
  againstSingle?: Objection;
  needsSingle?: Objection;
}

export interface Signature {
  readonly code: string;
  readonly parameters: readonly Type[];
  readonly result: Type;
  readonly effects: Readonly<Effects>;
  /** The indices of the Int parameters that must mean the same in every lane. */
  readonly uniform: readonly number[];
  /** The result is an Int that is computed from LANES. */
  readonly countsLanes?: boolean;
}
