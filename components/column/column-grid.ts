import { type Axis, evenAxis } from "../../src/grids/lat-lon-grid.js";
import type { Thermodynamics } from "../../src/thermodynamics/moist-air.js";
import { adjustSaturation } from "./saturation-adjustment.js";

/** Points of [height or time, value], joined by straight lines. Beyond the ends it keeps their values. */
export type Profile = readonly (readonly [number, number])[];

export function valueAt(profile: Profile, at: number): number {
  let next = 0;
  while (next < profile.length && profile[next][0] <= at) next++;
  const before = profile[Math.max(next - 1, 0)];
  const after = profile[Math.min(next, profile.length - 1)];
  return before === after
    ? before[1]
    : before[1] + ((at - before[0]) / (after[0] - before[0])) * (after[1] - before[1]);
}

/** The fixed pressure (Pa), Exner function and density (kg m-3) of a set of heights. */
export interface ReferenceState {
  readonly pressure: Float64Array;
  readonly exner: Float64Array;
  readonly density: Float64Array;
}

/** Even layers from the ground up. Face k lies beneath layer k. The air is anelastic, about the hydrostatic initial state. */
export class ColumnGrid {
  readonly heights: Axis;
  readonly spacing: number;
  readonly layers: ReferenceState;
  readonly faces: ReferenceState;
  /** kg m-2 */
  readonly mass: Float64Array;

  constructor(
    air: Thermodynamics,
    readonly count: number,
    top: number,
    pressures: { surface: number; reference: number },
    initial: { thetal: Profile; qt: Profile },
  ) {
    this.spacing = top / count;
    this.heights = evenAxis(this.spacing / 2, this.spacing, count);
    const kappa = air.gasConstant / air.heatCapacity;
    const pressureOf = (exner: number): number => pressures.reference * exner ** (1 / kappa);
    const virtualAt = (z: number, exner: number): number =>
      adjustSaturation(air, valueAt(initial.thetal, z), valueAt(initial.qt, z), pressureOf(exner), exner).thetaV;
    // d(exner)/dz = -g / (cp theta_v), by half layers.
    const exners = [(pressures.surface / pressures.reference) ** kappa];
    for (let half = 0; half < 2 * count; half++)
      exners.push(
        exners[half] -
          (air.gravity * this.spacing) /
            (2 * air.heatCapacity * virtualAt(((half + 0.5) * this.spacing) / 2, exners[half])),
      );
    const stateAt = (heights: Float64Array, first: number): ReferenceState => {
      const exner = heights.map((_, k) => exners[first + 2 * k]);
      const pressure = exner.map(pressureOf);
      return {
        exner,
        pressure,
        density: heights.map((z, k) => pressure[k] / (air.gasConstant * exner[k] * virtualAt(z, exner[k]))),
      };
    };
    this.faces = stateAt(this.heights.edges, 0);
    this.layers = stateAt(this.heights.centres, 1);
    this.mass = this.layers.density.map((density) => density * this.spacing);
  }

  onLayers(profile: Profile): Float64Array {
    return this.heights.centres.map((z) => valueAt(profile, z));
  }

  /** Weighted by mass. */
  integral(values: Float64Array): number {
    let sum = 0;
    for (let k = 0; k < this.count; k++) sum += this.mass[k] * values[k];
    return sum;
  }
}
