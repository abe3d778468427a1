import type { Field, Grid } from "../grids/grid.js";
import type { NamedArrays } from "./component.js";
import type { SurfaceFluxName } from "./fields.js";

/**
 * Collects the fluxes of a surface that steps less often than the coupler. Sums are weighted by area fraction as well
 * as time, so mean flux times mean fraction is exactly what the air gave up, however the ice moved meanwhile.
 */
export class FluxAverager<Name extends string = SurfaceFluxName> {
  /** Integrals of fraction times flux over time. */
  readonly sums: Record<Name, Field>;
  /** The integral of the fraction over time. */
  readonly exposure: Field;
  /** Scratch for `meanFlux` and `meanFraction`. */
  private readonly mean: Field;

  constructor(
    grid: Grid,
    private readonly names: readonly Name[],
  ) {
    this.sums = Object.fromEntries(this.names.map((name) => [name, grid.newField()])) as Record<Name, Field>;
    this.exposure = grid.newField();
    this.mean = grid.newField();
  }

  add(fluxes: Record<Name, Field>, fraction: Field, dt: number): void {
    for (const name of this.names) {
      const sum = this.sums[name];
      const flux = fluxes[name];
      for (let cell = 0; cell < sum.length; cell++) sum[cell] += dt * fraction[cell] * flux[cell];
    }
    for (let cell = 0; cell < fraction.length; cell++) this.exposure[cell] += dt * fraction[cell];
  }

  meanFlux(name: Name): Field {
    const { mean, exposure } = this;
    const sum = this.sums[name];
    for (let cell = 0; cell < mean.length; cell++) mean[cell] = exposure[cell] > 0 ? sum[cell] / exposure[cell] : 0;
    return mean;
  }

  meanFraction(span: number): Field {
    for (let cell = 0; cell < this.mean.length; cell++) this.mean[cell] = this.exposure[cell] / span;
    return this.mean;
  }

  /** The heat that the surface layer has gained, in J per m2 of itself, after `span` seconds of collecting. */
  computeHeatOwed(this: FluxAverager, heat: Field, groundFlux: Field, span: number): void {
    const { radiative_energy_flux_sfc: radiative, turbulent_energy_flux: turbulent } = this.sums;
    for (let cell = 0; cell < heat.length; cell++) {
      const exposure = this.exposure[cell];
      heat[cell] = exposure > 0 ? -span * ((radiative[cell] + turbulent[cell]) / exposure + groundFlux[cell]) : 0;
    }
  }

  clear(): void {
    for (const name of this.names) this.sums[name].fill(0);
    this.exposure.fill(0);
  }

  state(): NamedArrays {
    return {
      ...Object.fromEntries(this.names.map((name) => [`sum_${name}`, this.sums[name]])),
      exposure: this.exposure,
    };
  }
}
