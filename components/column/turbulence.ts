import type { ModelContext } from "../../src/coupler/model-context.js";
import type { ColumnGrid } from "./column-grid.js";
import type { ColumnState, SurfaceLayer } from "./column-state.js";
import { adjustSaturation, newParcel } from "./saturation-adjustment.js";
import type { Transport } from "./transport.js";

const PARAMETERS = {
  tke_ed_coeff: "diffusion",
  tke_diss_coeff: "dissipation",
  static_stab_coeff: "stability",
  mixing_length_largest: "longest",
  turbulent_prandtl_number_neutral: "prandtl",
  turbulent_prandtl_number_slope: "prandtlSlope",
  turbulent_prandtl_number_maximum_richardson: "maxRichardson",
  minimum_tke: "minTke",
  surface_tke_factor: "surfaceFactor",
  von_karman_constant: "vonKarman",
} as const;

/**
 * Eddy diffusion from the turbulent kinetic energy e, after Lopez-Gomez et al. (2020):
 *
 *     de/dt = Km S^2 - Kh N^2 + what the updraft sheds + diffusion - c_d e^(3/2) / l
 *     Km = c_m l sqrt(e),   Kh = Km / Pr(Ri),   1 / l^2 = (1 / l_wall + 1 / l_max)^2 + N^2 / (c_b^2 e)
 *
 * l_wall is k z (c_d / c_m^3)^(1/4), with which neutral air follows the logarithmic law for any c_m and c_d.
 */
export class Turbulence {
  /** On faces, m2 s-1. */
  readonly viscosity: Float64Array;
  readonly diffusivity: Float64Array;
  private readonly production: Float64Array;
  private readonly destruction: Float64Array;
  private readonly decay: Float64Array;
  private readonly constants: Record<(typeof PARAMETERS)[keyof typeof PARAMETERS], number>;
  private readonly parcel = newParcel();

  constructor(
    private readonly context: ModelContext,
    private readonly grid: ColumnGrid,
  ) {
    this.constants = context.parameters.numbers(PARAMETERS, "turbulence");
    [this.viscosity, this.diffusivity, this.production, this.destruction] = [0, 1, 2, 3].map(
      () => new Float64Array(grid.count + 1),
    );
    this.decay = new Float64Array(grid.count);
  }

  updateDiffusivities({ thetal, qt, u, v, tke }: ColumnState): void {
    const { constants: c, parcel } = this;
    const { count, spacing, faces } = this.grid;
    const air = this.context.thermodynamics;
    const wallSlope = c.vonKarman * (c.dissipation / c.diffusion ** 3) ** 0.25;
    for (let face = 1; face < count; face++) {
      // Both layers' air is brought to the face, so that cloud has its own, weaker stability.
      const below = adjustSaturation(
        air,
        thetal[face - 1],
        qt[face - 1],
        faces.pressure[face],
        faces.exner[face],
        parcel,
      ).thetaV;
      const above = adjustSaturation(
        air,
        thetal[face],
        qt[face],
        faces.pressure[face],
        faces.exner[face],
        parcel,
      ).thetaV;
      const stratification = (2 * air.gravity * (above - below)) / ((above + below) * spacing);
      const shear = ((u[face] - u[face - 1]) ** 2 + (v[face] - v[face - 1]) ** 2) / spacing ** 2;
      const energy = Math.max((tke[face] + tke[face - 1]) / 2, this.constants.minTke);
      const length =
        1 /
        Math.sqrt(
          (1 / (wallSlope * face * spacing) + 1 / c.longest) ** 2 +
            Math.max(stratification, 0) / (c.stability ** 2 * energy),
        );
      // Li (2019)
      const richardson = Math.min(Math.max(stratification, 0) / (shear + 1e-12), this.constants.maxRichardson);
      const spread = 1 + c.prandtlSlope * richardson;
      const prandtl = (c.prandtl * (spread + Math.sqrt(spread * spread - 4 * richardson))) / 2;
      this.viscosity[face] = c.diffusion * length * Math.sqrt(energy);
      this.diffusivity[face] = this.viscosity[face] / prandtl;
      const buoyancyFlux = -this.diffusivity[face] * stratification;
      this.production[face] = this.viscosity[face] * shear + Math.max(buoyancyFlux, 0);
      this.destruction[face] = (c.dissipation * Math.sqrt(energy)) / length + Math.max(-buoyancyFlux, 0) / energy;
    }
  }

  /** Sources are explicit and sinks implicit, so the energy stays positive. The lowest layer's follows surface similarity. */
  advanceEnergy(
    tke: Float64Array,
    tkeSource: Float64Array,
    surface: SurfaceLayer,
    transport: Transport,
    dt: number,
  ): void {
    const { constants: c, production, destruction, decay } = this;
    const { count, spacing } = this.grid;
    for (let k = 1; k < count; k++) {
      const upper = Math.min(k + 1, count - 1);
      tke[k] = Math.max(tke[k] + dt * ((production[k] + production[upper]) / 2 + tkeSource[k]), this.constants.minTke);
      decay[k] = (destruction[k] + destruction[upper]) / 2;
    }
    tke[0] =
      c.surfaceFactor * surface.frictionVelocity ** 2 +
      Math.cbrt((c.vonKarman * Math.max(surface.buoyancy, 0) * spacing) / 2) ** 2;
    transport.apply(tke, dt, { diffusivity: this.viscosity, surface: 0, decay, holdsLowest: true });
  }
}
