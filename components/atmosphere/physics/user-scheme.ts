// A user's scheme: declared as the built-in ones are, with a function of one column in place of a kernel.

import { within } from "../../../src/errors.js";
import { RADIANS_PER_DEGREE } from "../../../src/grids/sphere.js";
import type { NameMap, Renamed } from "../../../src/parameters/param-dict.js";
import { didYouMean } from "../../../src/suggest.js";
import { workingRow } from "../dynamics/layout.js";
import { checkDeclaration } from "./check-declaration.js";
import { ColumnView, ConvectionLink, guarded } from "./column-view.js";
import { COLUMN_FLUXES, SURFACE_INPUTS } from "./columns.js";
import type { Diagnostics, Scheme, SchemeDeclaration, SchemeSetup, SchemeSteps, States } from "./scheme.js";

/** One column of air, top level first. A scheme changes the first four arrays in place, and sets the fluxes that it causes. */
export interface Column {
  /** K */
  readonly temperature: Float64Array;
  /** kg/kg */
  readonly humidity: Float64Array;
  /** m/s */
  readonly u: Float64Array;
  readonly v: Float64Array;
  /** Pa */
  readonly pressure: Float64Array;
  /** Above the ground, m. */
  readonly height: Float64Array;
  /** Of each layer, kg m-2. */
  readonly mass: Float64Array;
  /** Radians. */
  readonly latitude: number;
  readonly longitude: number;
  /** Seconds since the start date, and the span over which to act. */
  readonly time: number;
  readonly dt: number;
  readonly surface: Readonly<Record<(typeof SURFACE_INPUTS)[number], number>>;
  /** Means over `dt`, in kg m-2 s-1 and W m-2. Each starts at zero. */
  readonly fluxes: Record<(typeof COLUMN_FLUXES)[number], number>;
}

export type ColumnScheme = (column: Column) => void;

type ColumnValues<Declared> = {
  -readonly [Name in keyof Declared]: Declared[Name] extends { readonly hasLevels: true } ? Float64Array : number;
};

/** A column, with what its scheme has declared. Each diagnostic starts at zero; the state is as the scheme left it. */
export interface DeclaredColumn<Names extends NameMap, Outputs extends Diagnostics, State extends States>
  extends Column {
  /**
   * What convective cloud and cumulus friction follow: the rain in kg m-2 s-1, and the index of the highest level that
   * convection reaches. Only the scheme named `convection` sets them. Its `rain` is its `fluxes.convective_precipitation`.
   */
  readonly convection: { rain: number; top: number };
  readonly parameters: Renamed<Names, number>;
  readonly diagnostics: ColumnValues<Outputs>;
  readonly state: ColumnValues<State>;
}

export interface DeclaredScheme<
  Names extends NameMap = NameMap,
  Outputs extends Diagnostics = Diagnostics,
  State extends States = States,
> extends SchemeDeclaration<Names, Outputs, State> {
  apply(column: DeclaredColumn<Names, Outputs, State>): void;
}

type None = Record<never, never>;
const DECLARATION = Symbol.for("terrella.scheme");
type CarriesDeclaration = ColumnScheme & { readonly [DECLARATION]?: DeclaredScheme };

/** A scheme with parameters, diagnostics or state. In TypeScript, it gives `apply` the types of what is declared. */
export function defineScheme<
  const Names extends NameMap = None,
  const Outputs extends Diagnostics = None,
  const State extends States = None,
>(scheme: DeclaredScheme<Names, Outputs, State>): ColumnScheme {
  const apply: ColumnScheme = (column) => scheme.apply(column as DeclaredColumn<Names, Outputs, State>);
  return Object.assign(apply, { [DECLARATION]: scheme });
}

/** By name. One with a built-in scheme's name takes its place, and the others act last. */
export type UserSchemes = Readonly<Record<string, ColumnScheme>>;

const AIR = ["temperature", "humidity", "u", "v"] as const;
const zeros = <Name extends string>(names: readonly Name[]): Record<Name, number> =>
  Object.fromEntries(names.map((name) => [name, 0])) as Record<Name, number>;

export function userScheme(name: string, given: CarriesDeclaration | DeclaredScheme): Scheme {
  const declared =
    typeof given === "function" ? (given[DECLARATION] ?? { apply: (column: Column) => given(column) }) : given;
  within(`schemes: ${name}`, () => checkDeclaration(declared));
  const { parameters, state, diagnostics: outputs = {} }: DeclaredScheme = declared;
  const diagnostics = Object.fromEntries(
    Object.entries(outputs).map(([key, output]) => [key, { mayBeMissing: true, ...output }]),
  );
  return { name, keys: {}, parameters, diagnostics, state, bind: (setup) => columnByColumn(name, declared, setup) };
}

/** A scheme that sends radiation down need not say what the ground sends back. */
function completeUpwardFluxes({ fluxes, surface }: Column, hasEmission: boolean, stefanBoltzmann: number): void {
  const emitted = hasEmission ? surface.surface_emissivity * stefanBoltzmann * surface.surface_temperature ** 4 : 0;
  fluxes.longwave_up ||= emitted + (1 - surface.surface_emissivity) * fluxes.longwave_down;
  fluxes.shortwave_up ||=
    surface.surface_albedo * (fluxes.shortwave_down - fluxes.shortwave_direct) +
    surface.surface_direct_albedo * fluxes.shortwave_direct;
}

function columnByColumn(
  name: string,
  scheme: DeclaredScheme,
  setup: SchemeSetup<NameMap, Diagnostics, States>,
): SchemeSteps {
  const { columns, context } = setup;
  const { grid, thermodynamics } = context;
  const { levels, longitudeCount } = columns.layout;
  const profile = (): Float64Array => new Float64Array(levels.count);
  const [diagnostics, state] = (["diagnostics", "state"] as const).map(
    (kind) => new ColumnView(`schemes: ${name}: ${kind}`, scheme[kind] ?? {}, setup[kind], columns.layout),
  );
  const fluxes = zeros(COLUMN_FLUXES);
  const link = new ConvectionLink(name, columns, fluxes, setup.options.warn);
  const plain = {
    temperature: profile(),
    humidity: profile(),
    u: profile(),
    v: profile(),
    pressure: profile(),
    height: profile(),
    mass: profile(),
    latitude: 0,
    longitude: 0,
    time: 0,
    dt: columns.dt,
    surface: zeros(SURFACE_INPUTS),
    fluxes,
  };
  // These cannot be replaced, and a copy or a listing of the column leaves them out.
  const column = Object.defineProperties(plain, {
    convection: { value: link.convection },
    parameters: { value: guarded(`schemes: ${name}: parameters`, Object.freeze(setup.parameters)) },
    diagnostics: { value: diagnostics.values },
    state: { value: state.values },
  }) as typeof plain & DeclaredColumn<NameMap, Diagnostics, States>;
  const warned = new Set<string>();
  const warnOnce = (problem: string): void => {
    if (!warned.has(problem)) setup.options.warn(`schemes: ${name} ${problem}`);
    warned.add(problem);
  };
  return {
    needsMainThread: true,
    prepare(time) {
      column.time = time;
    },
    applyRow(row) {
      for (let i = 0, cell = row * longitudeCount; i < longitudeCount; i++, cell++) {
        const top = workingRow(columns.layout) + i;
        for (let k = 0, at = top; k < levels.count; k++, at += longitudeCount) {
          for (const field of AIR) column[field][k] = columns[field][at];
          column.height[k] = columns.height[at];
          column.pressure[k] = levels.full[k] * columns.surfacePressure[cell];
          column.mass[k] = (levels.thickness[k] * columns.surfacePressure[cell]) / thermodynamics.gravity;
        }
        column.latitude = grid.latitudeOf(cell) * RADIANS_PER_DEGREE;
        column.longitude = grid.longitudeOf(cell) * RADIANS_PER_DEGREE;
        for (const input of SURFACE_INPUTS) column.surface[input] = columns.surface[input][cell];
        diagnostics.clear();
        state.load(row, i);
        link.load(cell);

        const result: unknown = scheme.apply(column);
        if (result instanceof Promise)
          warnOnce("is async, and nothing after an await can reach the model. Make it a plain function.");

        completeUpwardFluxes(column, name === "radiation", thermodynamics.stefanBoltzmann);
        link.store(cell);
        state.store(row, i);
        diagnostics.store(row, i);
        for (const field of AIR)
          for (let k = 0; k < levels.count; k++) columns[field][top + k * longitudeCount] = column[field][k];
        for (const flux of COLUMN_FLUXES) {
          columns.fluxes[flux][cell] += fluxes[flux];
          fluxes[flux] = 0;
        }
      }
      for (const stray of Object.keys(fluxes).slice(COLUMN_FLUXES.length))
        warnOnce(`sets fluxes.${stray}, which is not a flux and is ignored.${didYouMean(stray, COLUMN_FLUXES)}`);
    },
  };
}
