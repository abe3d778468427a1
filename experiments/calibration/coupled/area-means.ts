import type { FieldSettings } from "../../../src/calibration/config/schema.js";
import type { DataId } from "../../../src/calibration/observations/ids.js";
import { InputError } from "../../../src/errors.js";
import type { Field, Grid } from "../../../src/grids/grid.js";

/** One datum: a weighted mean over cells of the model's grid. The model and the observations share it, and so share masks. */
export interface AreaMean {
  readonly id: DataId;
  readonly cells: readonly number[];
  readonly weights: readonly number[];
}

/** An area with less than this share observed is left out. */
const LEAST_COVERAGE = 0.1;

/** Cells that are NaN are left out. */
export function meanOver({ cells, weights }: AreaMean, field: Field): number {
  let [sum, total] = [0, 0];
  for (const [index, cell] of cells.entries()) {
    if (Number.isNaN(field[cell])) continue;
    sum += weights[index] * field[cell];
    total += weights[index];
  }
  return sum / total;
}

/** `surface` is the share of each cell that counts, and `coverage` the share of that which is observed. */
export function areaMeans(
  grid: Grid,
  { mean, spacing, region = [-90, 90] }: FieldSettings,
  prefix: readonly string[],
  surface: Field,
  coverage: Field,
): AreaMean[] {
  const [south, north, west = 0, east = 360] = region;
  if (![2, 4].includes(region.length) || !(south >= -90 && south < north && north <= 90) || west === east)
    throw new InputError(
      "region is not valid. Give [south, north] or [south, north, west, east], with south first, from -90 to 90.",
    );
  const width = (((east - west) % 360) + 360) % 360 || 360;
  const centre = (offset: number, start: number, span: number): number => {
    const edge = spacing * Math.floor(offset / spacing);
    return start + (edge + Math.min(edge + spacing, span)) / 2;
  };
  const areas = new Map<string, { id: DataId; cells: number[]; weights: number[]; whole: number }>();
  for (let cell = 0; cell < grid.size; cell++) {
    const [up, along] = [grid.latitudeOf(cell) - south, (((grid.longitudeOf(cell) - west) % 360) + 360) % 360];
    if (up < 0 || up >= north - south || along >= width) continue;
    const place = {
      global: [],
      zonal: [centre(up, south, north - south)],
      boxes: [centre(up, south, north - south), centre(along, west, width)],
    }[mean];
    const area = areas.get(place.join()) ?? { id: [...prefix, ...place], cells: [], weights: [], whole: 0 };
    areas.set(place.join(), area);
    const weight = grid.weights[cell] * surface[cell];
    area.whole += mean === "global" ? 0 : grid.weights[cell];
    if (!(weight * coverage[cell] > 0)) continue;
    area.cells.push(cell);
    area.weights.push(weight * coverage[cell]);
  }
  const kept = [...areas.values()].filter(
    ({ weights, whole }) => weights.reduce((sum, weight) => sum + weight, 0) > LEAST_COVERAGE * whole,
  );
  if (kept.length === 0)
    throw new InputError(
      "no cell of the region has both a model value and an observation. Widen the region, or change surface.",
    );
  return kept.map(({ id, cells, weights }) => ({ id, cells, weights }));
}
