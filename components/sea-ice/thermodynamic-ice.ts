import { cmipVariable } from "../../src/coupler/cmip.js";
import type { NamedArrays } from "../../src/coupler/component.js";
import { SOURCE_NAME } from "../../src/coupler/hooks.js";
import type { ModelContext } from "../../src/coupler/model-context.js";
import type { DiagnosticVariable } from "../../src/coupler/variable.js";
import type { Field } from "../../src/grids/grid.js";
import { SeaIce } from "./sea-ice.js";

export interface ThermodynamicIceOptions {
  /** The share of each cell that is not land. */
  readonly seaFraction: Field;
  /** The share of the sea that ice covers at the start. */
  readonly concentration: Field;
  /** Heat that deep water brings to the underside of the ice, in W per m2 of ice. It enters from outside the system. */
  readonly deepHeat?: Field;
  readonly dt?: number;
}

const PARAMETERS = {
  density_ice_water: "density",
  new_sea_ice_thickness: "newThickness",
  sea_ice_maximum_concentration: "maxConcentration",
  sea_ice_ocean_heat_timescale: "mixingTime",
} as const;

/** Ice with less mass than this, in kg per m2 of the cell, melts away. */
const MIN_MASS = 1e-3;

/**
 * Ice that grows and melts in place: the zero-layer model of Semtner (1976), with the cover of Hibler (1979).
 *
 * - Heat conducted up through the ice freezes water beneath it. Heat that would take the surface past 0 C melts it.
 * - A sea that has cooled below freezing turns the deficit into new ice, which spreads at a fixed thickness.
 * - A sea above freezing gives its heat to the ice, and melting takes the cover A with it: dA / A = dm / (2 m).
 * - Snow becomes ice, and rain runs into the sea.
 *
 * The state is held per m2 of the whole cell, so a change of cover moves no energy or water.
 */
export class ThermodynamicIce extends SeaIce {
  /** @internal */
  override readonly [SOURCE_NAME] = "heat_under_ice";
  private readonly constants: Record<(typeof PARAMETERS)[keyof typeof PARAMETERS], number>;
  private readonly cover: Field;
  /** kg m-2 */
  private readonly mass: Field;
  /** The surface layer's heat relative to 0 C, J m-2. */
  private readonly heat: Field;
  private readonly deepHeat: Field;
  private span = 1;

  constructor(context: ModelContext, { seaFraction, concentration, deepHeat, dt }: ThermodynamicIceOptions) {
    super(
      context,
      seaFraction,
      {
        name: "ThermodynamicIce",
        dt,
        provides: { sea_heat_flux: 0, sea_water_flux: 0 },
        takes: ["sea_heat_excess"],
      },
      "growing_sea_ice_melting_albedo",
    );
    const { memory } = context;
    this.constants = context.parameters.numbers(PARAMETERS, "sea ice");
    this.deepHeat = memory.copyOf(deepHeat ?? context.grid.newField());
    this.cover = memory.copyOf(
      concentration.map((share, cell) => Math.min(share, this.constants.maxConcentration) * seaFraction[cell]),
    );
    this.mass = memory.copyOf(
      this.cover.map((cover, cell) => cover * concentration[cell] * this.constants.density * this.ice.thickness),
    );
    this.heat = memory.copyOf(
      this.cover.map(
        (cover) => cover * this.ice.heatCapacity * (this.ice.baseTemperature - this.thermodynamics.freezingPoint),
      ),
    );
    this.restored();
  }

  override step(t: number): void {
    this.span = t - this.time;
    this.getField("sea_heat_flux").fill(0);
    this.getField("sea_water_flux").fill(0);
    super.step(t);
    this.restored();
  }

  protected override advance(dt: number): void {
    const { cover, mass, heat, seaFraction, span } = this;
    const { density, newThickness, maxConcentration, mixingTime } = this.constants;
    const { heatCapacity, baseTemperature } = this.ice;
    const { fusionHeat, freezingPoint } = this.thermodynamics;
    const exposed = this.getField("area_fraction");
    const radiation = this.getField("radiative_energy_flux_sfc");
    const turbulent = this.getField("turbulent_energy_flux");
    const sublimation = this.getField("turbulent_moisture_flux");
    const rain = this.getField("liquid_precipitation");
    const snow = this.getField("snow_precipitation");
    const seaExcess = this.getField("sea_heat_excess");
    const heatToSea = this.getField("sea_heat_flux");
    const waterToSea = this.getField("sea_water_flux");
    this.ledger.energyInput += dt * this.globalMean(this.deepHeat, cover);
    for (let cell = 0; cell < cover.length; cell++) {
      const excess = seaExcess[cell] + span * heatToSea[cell];
      if (seaFraction[cell] === 0 || (exposed[cell] === 0 && cover[cell] === 0 && excess >= 0)) continue;
      const exposure = dt * exposed[cell];
      let surfaceHeat = heat[cell] - exposure * (radiation[cell] + turbulent[cell] + fusionHeat * sublimation[cell]);
      const contact =
        cover[cell] > 0 ? (dt * this.conductance(mass[cell] / (density * cover[cell]))) / heatCapacity : 0;
      const conducted =
        (contact * (Math.min(0, surfaceHeat) - cover[cell] * heatCapacity * (baseTemperature - freezingPoint))) /
        (1 + contact);
      surfaceHeat -= conducted;
      const fromSea =
        excess < 0 ? excess : excess * (1 - Math.exp((-dt * cover[cell]) / (seaFraction[cell] * mixingTime)));
      const melted =
        (Math.max(0, surfaceHeat) + conducted + fromSea + dt * cover[cell] * this.deepHeat[cell]) / fusionHeat;
      const before = mass[cell];
      heat[cell] = Math.min(0, surfaceHeat);
      mass[cell] += exposure * (snow[cell] - sublimation[cell]) - melted;
      heatToSea[cell] -= fromSea / span;
      waterToSea[cell] += (melted + exposure * rain[cell]) / span;

      if (mass[cell] < MIN_MASS) {
        heatToSea[cell] += (heat[cell] - fusionHeat * mass[cell]) / span;
        waterToSea[cell] += mass[cell] / span;
        cover[cell] = mass[cell] = heat[cell] = 0;
        continue;
      }
      const remaining = mass[cell] < before ? cover[cell] * Math.sqrt(mass[cell] / before) : cover[cell];
      cover[cell] = Math.min(
        maxConcentration * seaFraction[cell],
        remaining + Math.max(0, -fromSea) / (fusionHeat * density * newThickness),
      );
    }
  }

  override state(): NamedArrays {
    return { cover: this.cover, mass: this.mass, surface_heat: this.heat };
  }

  override restored(): void {
    const { cover, mass, heat } = this;
    const temperature = this.getField("surface_temperature");
    this.getField("area_fraction").set(cover);
    for (let cell = 0; cell < cover.length; cell++) {
      temperature[cell] =
        cover[cell] > 0
          ? this.thermodynamics.freezingPoint + heat[cell] / (cover[cell] * this.ice.heatCapacity)
          : this.ice.baseTemperature;
    }
    this.deriveSurface((cell) => mass[cell] / (this.constants.density * cover[cell]));
  }

  override energy(): number {
    return this.globalMean(this.heat) - this.thermodynamics.fusionHeat * this.globalMean(this.mass);
  }

  override water(): number {
    return this.globalMean(this.mass);
  }

  override diagnostics(): DiagnosticVariable[] {
    return [
      cmipVariable("sithick", () => this.mass.map((mass, cell) => mass / (this.constants.density * this.cover[cell]))),
    ];
  }
}
