import type { ModelContext } from "../../src/coupler/model-context.js";
import { normalDensity, normalQuantile } from "../../src/numerics/special-functions.js";
import type { ColumnGrid } from "./column-grid.js";
import type { ColumnState, SurfaceLayer } from "./column-state.js";
import { adjustSaturation, newParcel } from "./saturation-adjustment.js";

const PARAMETERS = {
  entrainment_factor: "entrainment",
  detrainment_factor: "detrainment",
  updraft_turbulent_entrainment: "turbulentEntrainment",
  updraft_surface_area: "surfaceArea",
  updraft_virtual_mass: "virtualMass",
  updraft_drag_length: "dragLength",
  updraft_smallest_velocity: "slowest",
  surface_scalar_deviation: "deviation",
  surface_scalar_deviation_instability: "instability",
  von_karman_constant: "vonKarman",
} as const;

/** The plume is integrated in steps of about this many metres, so its path depends little on the grid. */
const PLUME_STEP = 15;

/**
 * A steady entraining and detraining plume, after Tan et al. (2018) and Cohen et al. (2020). With buoyancy b, vertical
 * velocity w, mass flux M, and phi either thetal or qt:
 *
 *     dphi/dz = e (phi_mean - phi)          w dw/dz = (1 - a) b - (e + 1 / L) w^2          dM/dz = (e - d) M
 *     e = c_e max(b, 0) / w^2 + c_t / z     d = c_e max(-b, 0) / w^2 + c_t / z + c_d sqrt(1 - RH_mean^2) |b| / w^2
 *
 * It starts as the upper tail of the surface layer's fluctuations. Until it condenses, it keeps the area of that tail.
 * Its area never grows: where it slows, its slowest parts have stopped.
 */
export class Updraft {
  /** On faces. */
  readonly massFlux: Float64Array;
  readonly thetal: Float64Array;
  readonly qt: Float64Array;
  readonly velocity: Float64Array;
  /** On layers: the share that it covers with cloud, its cloud water times its area, and the kinetic energy that it sheds, W/kg. */
  readonly cloudArea: Float64Array;
  readonly liquid: Float64Array;
  readonly tkeSource: Float64Array;
  private readonly constants: Record<(typeof PARAMETERS)[keyof typeof PARAMETERS], number>;
  /** The mean of the tail, in standard deviations. */
  private readonly tailMean: number;
  private readonly rising = newParcel();
  private readonly around = newParcel();

  constructor(
    private readonly context: ModelContext,
    private readonly grid: ColumnGrid,
  ) {
    this.constants = context.parameters.numbers(PARAMETERS, "updraft");
    this.tailMean = normalDensity(normalQuantile(this.constants.surfaceArea)) / this.constants.surfaceArea;
    [this.massFlux, this.thetal, this.qt, this.velocity] = [0, 1, 2, 3].map(() => new Float64Array(grid.count + 1));
    [this.cloudArea, this.liquid, this.tkeSource] = [0, 1, 2].map(() => new Float64Array(grid.count));
  }

  rise(mean: ColumnState, surface: SurfaceLayer): void {
    const { grid, constants: c, rising, around } = this;
    const { count, spacing, faces } = grid;
    const air = this.context.thermodynamics;
    for (const values of [this.massFlux, this.velocity, this.cloudArea, this.liquid, this.tkeSource]) values.fill(0);
    if (!(surface.buoyancy > 0)) return;

    // The standard deviation of a scalar is 2 (flux / u*) (1 - 8.3 z / L)^(-1/3) (Wyngaard, Cote and Izumi 1971).
    const excess =
      (this.tailMean * c.deviation) /
      Math.cbrt(surface.frictionVelocity ** 3 + (c.instability * c.vonKarman * surface.buoyancy * spacing) / 2);
    let thetal = mean.thetal[0] + excess * surface.heat;
    let qt = mean.qt[0] + excess * surface.moisture;
    let squared = 0.5 * (1 - c.virtualMass) * excess * surface.buoyancy * spacing;
    let massFlux = 0;
    let area = c.surfaceArea;
    let hasCondensed = false;
    const strides = 2 * Math.ceil(spacing / (2 * PLUME_STEP));
    const dz = spacing / strides;
    for (let step = strides / 2; step < (count - 1) * strides; step++) {
      const k = Math.floor(step / strides);
      const z = (step + 0.5) * dz;
      const share = z / spacing - k;
      const neighbour = share < 0.5 ? k - 1 : k + 1;
      const meanThetal = mean.thetal[k] + Math.abs(share - 0.5) * (mean.thetal[neighbour] - mean.thetal[k]);
      const meanQt = mean.qt[k] + Math.abs(share - 0.5) * (mean.qt[neighbour] - mean.qt[k]);
      const pressure = faces.pressure[k] + share * (faces.pressure[k + 1] - faces.pressure[k]);
      const exner = faces.exner[k] + share * (faces.exner[k + 1] - faces.exner[k]);
      const density = grid.layers.density[k];
      adjustSaturation(air, thetal, qt, pressure, exner, rising);
      adjustSaturation(air, meanThetal, meanQt, pressure, exner, around);
      const buoyancy = air.gravity * (rising.thetaV / around.thetaV - 1);

      const rate = buoyancy / Math.max(squared, c.slowest ** 2);
      const entrainment = c.entrainment * Math.max(rate, 0) + c.turbulentEntrainment / z;
      const friction = entrainment + 1 / c.dragLength;
      squared = (squared + 2 * (1 - c.virtualMass) * buoyancy * dz) / (1 + 2 * friction * dz);
      if (!(squared > 0)) return;
      const velocity = Math.sqrt(squared);
      const fullFlux = density * area * velocity;
      const dryness = Math.sqrt(1 - around.relativeHumidity ** 2);
      const growth = c.entrainment * rate - c.detrainment * dryness * Math.abs(rate);
      massFlux = hasCondensed ? Math.min(fullFlux, massFlux * Math.exp(growth * dz)) : fullFlux;
      hasCondensed ||= rising.liquid > 0;
      const kept = 1 / (1 + entrainment * dz);
      thetal = meanThetal + kept * (thetal - meanThetal);
      qt = meanQt + kept * (qt - meanQt);

      area = massFlux / (density * velocity);
      const weight = area / strides;
      if (rising.liquid > 0) this.cloudArea[k] += weight;
      this.liquid[k] += weight * rising.liquid;
      this.tkeSource[k] += weight * friction * squared * velocity;
      if ((step + 1) % strides !== 0) continue;
      this.massFlux[k + 1] = massFlux;
      this.thetal[k + 1] = thetal;
      this.qt[k + 1] = qt;
      this.velocity[k + 1] = velocity;
    }
  }
}
