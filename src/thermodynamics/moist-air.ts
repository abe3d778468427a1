import type { ParamDict } from "../parameters/param-dict.js";
import { type Air, saturationHumidity, saturationPressure } from "./saturation.js";

/**
 * The constants that the coupler and every component share, and saturation.
 *
 * Budgets use one convention. Air holds cp T + Lv q per kilogram, with cp and the latent heats constant. Liquid
 * water holds no energy, and ice holds -Lf.
 */
export class Thermodynamics implements Air {
  readonly gravity: number;
  readonly gasConstant: number;
  readonly heatCapacity: number;
  readonly vaporisationHeat: number;
  readonly fusionHeat: number;
  readonly freezingPoint: number;
  readonly stefanBoltzmann: number;
  /** Virtual temperature is T (1 + virtualFactor q). */
  readonly virtualFactor: number;
  /** The molar mass of water over that of air. */
  readonly massRatio: number;
  readonly triplePoint: number;
  readonly triplePressure: number;
  /** The saturation curves' coefficients: L / (Rv T_triple), and the vapour's excess heat capacity over Rv. */
  readonly liquidSlope: number;
  readonly liquidCurvature: number;
  readonly iceSlope: number;
  readonly iceCurvature: number;

  constructor(parameters: ParamDict) {
    const p = parameters.numbers(
      {
        gravitational_acceleration: "gravity",
        gas_constant_dry_air: "dryGasConstant",
        gas_constant_vapor: "vapourGasConstant",
        isobaric_specific_heat_dry_air: "dryHeatCapacity",
        isobaric_specific_heat_vapor: "vapourHeatCapacity",
        isobaric_specific_heat_liquid: "liquidHeatCapacity",
        isobaric_specific_heat_ice: "iceHeatCapacity",
        latent_heat_vaporization_at_reference: "vaporisationHeat",
        latent_heat_sublimation_at_reference: "sublimationHeat",
        temperature_water_freeze: "freezingPoint",
        temperature_triple_point: "triplePoint",
        pressure_triple_point: "triplePressure",
        stefan_boltzmann_constant: "stefanBoltzmann",
      },
      "thermodynamics",
    );
    this.gravity = p.gravity;
    this.gasConstant = p.dryGasConstant;
    this.heatCapacity = p.dryHeatCapacity;
    this.vaporisationHeat = p.vaporisationHeat;
    this.fusionHeat = p.sublimationHeat - p.vaporisationHeat;
    this.freezingPoint = p.freezingPoint;
    this.stefanBoltzmann = p.stefanBoltzmann;
    this.massRatio = p.dryGasConstant / p.vapourGasConstant;
    this.virtualFactor = 1 / this.massRatio - 1;
    this.triplePoint = p.triplePoint;
    this.triplePressure = p.triplePressure;
    this.liquidSlope = p.vaporisationHeat / (p.vapourGasConstant * p.triplePoint);
    this.iceSlope = p.sublimationHeat / (p.vapourGasConstant * p.triplePoint);
    this.liquidCurvature = (p.vapourHeatCapacity - p.liquidHeatCapacity) / p.vapourGasConstant;
    this.iceCurvature = (p.vapourHeatCapacity - p.iceHeatCapacity) / p.vapourGasConstant;
  }

  /** Pa; over ice below the triple point. */
  saturationVapourPressure(temperature: number): number {
    return saturationPressure(this, temperature);
  }

  /** Specific humidity, kg/kg. */
  saturationHumidity(temperature: number, pressure: number): number {
    return saturationHumidity(this, temperature, pressure);
  }
}
