// How a physics scheme is declared, whether it is built in or a user's own.

import type { z } from "zod";
import type { NamedArrays } from "../../../src/coupler/component.js";
import type { AtmosphereContext } from "../../../src/coupler/model-context.js";
import type { DiagnosticVariable } from "../../../src/coupler/variable.js";
import type { Warn } from "../../../src/errors.js";
import type { Field } from "../../../src/grids/grid.js";
import type { Keys, SettingsOf } from "../../../src/io/config-keys.js";
import { flag, optional } from "../../../src/io/config-values.js";
import type { NameMap, Renamed } from "../../../src/parameters/param-dict.js";
import type { KernelMemory } from "../../../src/simd/kernel-memory.js";
import type { Columns } from "./columns.js";

/** An output variable of a scheme, by the name that `short_name` lists. */
export interface DiagnosticDeclaration
  extends Pick<DiagnosticVariable, "units" | "standardName" | "positive" | "mayBeMissing"> {
  readonly longName?: string;
  /** Whether it has a value on each level, in place of one for the column. */
  readonly hasLevels?: boolean;
}

/** Something that a scheme remembers from step to step. Checkpoints keep it. */
export interface StateDeclaration {
  /** By default, zero. */
  readonly initial?: number;
  /** Whether it has a value on each level, in place of one for the column. */
  readonly hasLevels?: boolean;
}

export type Diagnostics = Readonly<Record<string, DiagnosticDeclaration>>;
export type States = Readonly<Record<string, StateDeclaration>>;

export interface SchemeDeclaration<Names extends NameMap, Outputs extends Diagnostics, State extends States> {
  /** Each parameter that it reads: the name in the parameter files, and the name that the scheme gives it. */
  readonly parameters?: Names;
  readonly diagnostics?: Outputs;
  readonly state?: State;
}

/** What the run says to the schemes, beside their parameters. */
export interface PhysicsOptions {
  /** The run's settings, of which a scheme sees its own `keys`. */
  readonly settings?: Readonly<Record<string, unknown>>;
  /** Seconds between radiation calls. */
  readonly radiationInterval: number;
  readonly hasDiurnalCycle?: boolean;
  readonly hasClouds?: boolean;
  readonly hasRainEvaporation?: boolean;
  /** The standard deviation of the terrain within each cell, m. */
  terrainRoughness(): Field;
  readonly warn: Warn;
}

/**
 * What a scheme's kernels work on. A declared array is a field, indexed by cell; or with levels a volume of the whole
 * grid, indexed by `at + gridShift(layout, row)`.
 */
export interface SchemeSetup<Names extends NameMap, Outputs extends Diagnostics, State extends States> {
  readonly context: AtmosphereContext;
  readonly memory: KernelMemory;
  readonly columns: Columns;
  readonly options: PhysicsOptions;
  readonly parameters: Renamed<Names, number>;
  readonly diagnostics: Readonly<Record<keyof Outputs, Float64Array>>;
  readonly state: Readonly<Record<keyof State, Float64Array>>;
}

/** It must conserve each column's energy and water, but for what it reports in `fluxes` or takes from `surface`. */
export interface SchemeSteps {
  /** Called between coupling steps, to set what the surfaces need in advance of the step from `time`. */
  anticipate?(time: number): void;
  /** Called once in each physics step, before any row, with the seconds since the start date and CO2 in ppm. */
  prepare?(time: number, co2: number): void;
  /** It may only call bound kernels, so that it can run on any thread, unless `needsMainThread` is set. */
  applyRow(row: number): void;
  readonly needsMainThread?: boolean;
  /** Whether its upward fluxes at the ground are to be checked against what the surfaces emit and reflect. */
  readonly reportsSurfaceRadiation?: boolean;
  /** What an exact restart needs, but that the scheme can work out again from the air. */
  readonly cache?: NamedArrays;
  /** Readers for diagnostics that are derived from other arrays, in place of those of the setup. */
  readonly derived?: Readonly<Record<string, DiagnosticVariable["read"]>>;
}

export interface Scheme<
  Names extends NameMap = NameMap,
  Outputs extends Diagnostics = Diagnostics,
  State extends States = States,
  Declared extends Keys = Keys,
> extends SchemeDeclaration<Names, Outputs, State> {
  /** The process that it stands for. Alternatives share a name, and a user's scheme of that name replaces them. */
  readonly name: string;
  /** Config keys of its own. */
  readonly keys: Declared;
  /** It runs when each of these keys has one of its values; without any, always. */
  readonly selectedBy?: Readonly<Record<string, readonly (string | boolean)[]>>;
  /** It does not run when one of these keys has one of its values, unless a user's scheme has that key's name. */
  readonly omittedWith?: Scheme["selectedBy"];
  /** The parameters that have no effect with these options, so that overriding one gets a warning. */
  unread?(options: PhysicsOptions): readonly string[];
  bind(setup: SchemeSetup<Names, Outputs, State> & { readonly settings: SettingsOf<Declared> }): SchemeSteps;
}

type None = Record<never, never>;

export function builtInScheme<
  const Names extends NameMap = None,
  Outputs extends Diagnostics = None,
  State extends States = None,
  Declared extends Keys = None,
>(
  scheme: Omit<Scheme<Names, Outputs, State, Declared>, "keys"> & { readonly keys?: Declared },
): Scheme<NameMap, Diagnostics, States, Declared> {
  return { keys: {}, ...scheme } as Scheme<NameMap, Diagnostics, States, Declared>;
}

/** A switch for a process that the idealised, grey planets go without. */
export function switchedOnUnlessGrey(help: string): z.ZodOptional<z.ZodType<boolean, boolean>> {
  return optional(flag(), `${help} By default, unless rad is gray.`, {
    derive: ({ rad }: { rad?: string }) => rad !== "gray",
    inEarlierRuns: false,
  });
}
