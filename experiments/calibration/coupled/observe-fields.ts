import type { FieldSettings } from "../../../src/calibration/config/schema.js";
import type { Outcome } from "../../../src/calibration/model/call-members.js";
import { type DataId, idKey, placesAmong } from "../../../src/calibration/observations/ids.js";
import { diagonalNoise, type Noise, sampleNoise } from "../../../src/calibration/observations/noise.js";
import { Observation } from "../../../src/calibration/observations/observation.js";
import type { CoupledSimulation } from "../../../src/coupler/coupled-simulation.js";
import { displayUnits } from "../../../src/diagnostics/scores/run-output-reader.js";
import { InputError } from "../../../src/errors.js";
import type { Field, Grid } from "../../../src/grids/grid.js";
import { Regridder } from "../../../src/grids/regridder.js";
import { fromRows, meanRow } from "../../../src/numerics/linear-algebra/matrix.js";
import { varianceOf } from "../../../src/numerics/statistics.js";
import { SECONDS_PER_DAY } from "../../../src/time/calendar.js";
import { areaMeans, meanOver } from "./area-means.js";
import type { Reading } from "./coupled-link.js";
import { planReading } from "./member-simulation.js";
import type { ObservedField, Wanted } from "./observed-fields.js";
import { periodsOf } from "./periods.js";

export interface PlannedField {
  readonly name: string;
  readonly units: string;
  readonly reading: Reading;
  /** One group for each period. `truth` holds the runs that make the data, if the model itself does. */
  observe(truth: { ids: readonly DataId[]; outcomes: readonly Outcome[] }): Observation[];
}

const FEWEST_YEARS = 3;

/** The noise of the model's mean, from `repeats` years, plus that of the data's mean, from all the samples. */
function noiseFrom(
  samples: readonly number[][],
  repeats: number,
  ids: readonly DataId[],
  sd: number | undefined,
): Noise {
  const floor = ids.map(() => (sd ?? 0) ** 2);
  if (samples.length < FEWEST_YEARS) {
    if (sd) return diagonalNoise(floor);
    throw new InputError(
      `it has ${samples.length < 2 ? "one year" : "two years"} of data, too few for a variance. Give sd, or ${FEWEST_YEARS} years or more.`,
    );
  }
  const still = ids.find((_, at) => !(varianceOf(samples.map((sample) => sample[at])) > 1e-20 * samples[0][at] ** 2));
  if (still !== undefined && !sd)
    throw new InputError(
      `"${idKey(still)}" is the same in every year or realisation, so its noise is unknown. Give sd.`,
    );
  return sampleNoise(samples, { scale: 1 / repeats + 1 / samples.length, floor });
}

/** The share of each cell that counts: its land or sea, where the variable has a value. */
function surfaceOf(sim: CoupledSimulation, { variable, surface }: FieldSettings, grid: Grid): Field {
  const { presence, folder } = sim.variables.get(variable) ?? {};
  const land =
    surface === "all" || !sim.variables.has("sftlf")
      ? grid.newField()
      : new Regridder(sim.grid, grid).apply(sim.readVariable("sftlf"));
  // Ice comes and goes, so where it is at the start says nothing.
  const isAbsent = (cell: number): boolean => presence?.[cell] === 0 && (folder !== "ice" || variable === "siconc");
  return land.map((percent, cell) =>
    isAbsent(cell) ? 0 : { all: 1, land: percent / 100, sea: 1 - percent / 100 }[surface],
  );
}

/** `source` gives the observed field; nothing if the data are a value or come from the model itself. */
export function planField(
  sim: CoupledSimulation,
  from: number,
  field: FieldSettings,
  source: (wanted: Wanted) => ObservedField | undefined,
): PlannedField {
  const { variable, level, value, sd } = field;
  const pressure = level && 100 * level;
  const { grid = sim.grid, variables } = planReading(sim, variable, pressure, SECONDS_PER_DAY).layout;
  const { units } = displayUnits(variable, variables[0].units);
  const name =
    field.name ??
    [variable, level && `${level}hPa`, field.surface !== "all" && field.surface].filter(Boolean).join("_");
  if (value !== undefined && (field.file || field.mean !== "global" || !sd || (field.seasons?.length ?? 0) > 1))
    throw new InputError("a value is one global mean. Give it with sd, at most one season, and no file or mean.");
  const surface = surfaceOf(sim, field, grid);
  const periods = periodsOf(field.seasons, sim.timeline, from, sim.tspan[1]).map((period) => {
    const observed = source({ field, period, grid, units });
    const areas = areaMeans(grid, field, [name, period.name], surface, observed?.coverage ?? grid.newField(1));
    const ids = areas.map(({ id }) => id);
    const meansOf = (values: Field): number[] => areas.map((area) => meanOver(area, values));
    const group = (values: ArrayLike<number>, samples: number[][], repeats: number): Observation =>
      new Observation({ name: `${name} ${period.name}`, ids, values, noise: noiseFrom(samples, repeats, ids, sd) });
    const known = observed
      ? group(meansOf(observed.mean), observed.years.map(meansOf), period.repeats)
      : value === undefined
        ? undefined
        : group([value], [], 1);
    return { months: period.months, areas, ids, known, group };
  });
  return {
    name,
    units,
    reading: { variable, pressure, periods: periods.map(({ months, areas }) => ({ months, areas })) },
    observe: (truth) =>
      periods.map(({ known, ids, group }) => {
        if (known) return known;
        const order = placesAmong(truth.ids, ids);
        const samples = truth.outcomes.flatMap(({ outputs }) => (outputs ? [order.map((at) => outputs[at])] : []));
        return group(meanRow(fromRows(samples)), samples, 1);
      }),
  };
}
