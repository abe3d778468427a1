import { Component, type NamedArrays } from "../../src/coupler/component.js";
import { AIR_FLUXES, AIR_STATE, ATMOSPHERE_INPUTS, type FieldName } from "../../src/coupler/fields.js";
import { SOURCE_NAME } from "../../src/coupler/hooks.js";
import type { ModelContext } from "../../src/coupler/model-context.js";
import { BadValueError } from "../../src/coupler/non-finite.js";
import type { DiagnosticVariable } from "../../src/coupler/variable.js";
import { Clouds } from "./clouds.js";
import { ColumnGrid, type Profile, valueAt } from "./column-grid.js";
import type { ColumnState, SurfaceLayer } from "./column-state.js";
import { columnDiagnostics } from "./diagnostics.js";
import { type Forcing, LargeScale } from "./large-scale.js";
import { Transport } from "./transport.js";
import { Turbulence } from "./turbulence.js";
import { Updraft } from "./updraft.js";

/** Kinematic fluxes by time, in place of a surface model. */
export interface PrescribedFluxes {
  readonly heat: Profile;
  readonly moisture: Profile;
  readonly frictionVelocity: Profile;
}

export interface ColumnOptions {
  readonly levels: number;
  /** m, s and Pa. */
  readonly top: number;
  readonly dt: number;
  readonly surfacePressure: number;
  readonly initial: Record<keyof ColumnState, Profile>;
  readonly forcing: Forcing;
  /** Without these, the coupler's fluxes are used. */
  readonly fluxes?: PrescribedFluxes;
  /** What reaches a surface model, in W m-2 by time. The air neither absorbs nor emits it. */
  readonly radiation: Record<"shortwave" | "longwave", Profile>;
}

/** No air is this cold or hot, in K. */
const POSSIBLE = [100, 1000];

/**
 * One column of air with an eddy-diffusivity mass-flux scheme. Its energy is the mass integral of cp exner_s thetal + Lv qt,
 * with the Exner function of the ground, which the scheme's fluxes conserve. The large-scale forcing is an outside input.
 */
export class ColumnAtmosphere extends Component {
  /** @internal */
  override readonly [SOURCE_NAME] = "prescribed_forcing";
  private readonly column: ColumnGrid;
  private readonly mean: ColumnState;
  private readonly surface: SurfaceLayer = {
    heat: 0,
    moisture: 0,
    buoyancy: 0,
    eastward: 0,
    northward: 0,
    frictionVelocity: 0,
  };
  private readonly updraft: Updraft;
  private readonly turbulence: Turbulence;
  private readonly clouds: Clouds;
  private readonly transport: Transport;
  private readonly largeScale: LargeScale;
  /** J per kg and per K of thetal. */
  private readonly heatPerKelvin: number;
  private rain = 0;

  constructor(
    context: ModelContext,
    private readonly options: ColumnOptions,
  ) {
    const { levels, top, dt, surfacePressure, initial, forcing, fluxes } = options;
    const provides = Object.fromEntries([...AIR_STATE, ...AIR_FLUXES, "air_response_mass"].map((name) => [name, 0]));
    super(context, { name: "ColumnAtmosphere", dt, provides, takes: fluxes ? [] : ATMOSPHERE_INPUTS });
    const { reference } = context.parameters.numbers(
      { potential_temperature_reference_pressure: "reference" },
      "column",
    );
    const column = new ColumnGrid(
      context.thermodynamics,
      levels,
      top,
      { surface: surfacePressure, reference },
      initial,
    );
    const [thetal, qt, u, v, tke] = [initial.thetal, initial.qt, initial.u, initial.v, initial.tke].map((profile) =>
      column.onLayers(profile),
    );
    this.column = column;
    this.mean = { thetal, qt, u, v, tke };
    this.heatPerKelvin = context.thermodynamics.heatCapacity * column.faces.exner[0];
    this.updraft = new Updraft(context, column);
    this.turbulence = new Turbulence(context, column);
    this.clouds = new Clouds(context, column);
    this.transport = new Transport(column);
    this.largeScale = new LargeScale(column, forcing);
    this.restored(false);
  }

  override step(t: number): void {
    const [start, span] = [this.time, t - this.time];
    this.rain = 0;
    super.step(t);
    this.requirePossible();
    this.exportAirState();
    this.getField("liquid_precipitation")[0] = this.rain / span;
    if (this.options.fluxes) {
      this.ledger.waterInput -= this.rain;
      return;
    }
    const shortwave = valueAt(this.options.radiation.shortwave, start + span / 2);
    const longwave = valueAt(this.options.radiation.longwave, start + span / 2);
    const emission = this.context.thermodynamics.stefanBoltzmann * this.value("surface_temperature") ** 4;
    this.getField("shortwave_down")[0] = shortwave;
    this.getField("longwave_down")[0] = longwave;
    this.getField("radiative_energy_flux_toa")[0] =
      this.value("surface_emissivity") * (emission - longwave) - (1 - this.value("surface_albedo")) * shortwave;
  }

  protected override advance(dt: number): void {
    const { mean, surface, updraft, turbulence, transport, largeScale, clouds, ledger, heatPerKelvin } = this;
    const { vaporisationHeat } = this.context.thermodynamics;
    const density = this.column.faces.density[0];
    const { viscosity, diffusivity } = turbulence;
    const { massFlux } = updraft;
    this.updateSurfaceLayer(dt);
    updraft.rise(mean, surface);
    turbulence.updateDiffusivities(mean);
    turbulence.advanceEnergy(mean.tke, updraft.tkeSource, surface, transport, dt);
    transport.apply(mean.thetal, dt, {
      diffusivity,
      massFlux,
      carried: updraft.thetal,
      surface: density * surface.heat,
    });
    transport.apply(mean.qt, dt, { diffusivity, massFlux, carried: updraft.qt, surface: density * surface.moisture });
    transport.apply(mean.u, dt, { diffusivity: viscosity, surface: density * surface.eastward });
    transport.apply(mean.v, dt, { diffusivity: viscosity, surface: density * surface.northward });

    largeScale.turnWind(mean, dt);
    const prescribed = this.options.fluxes ? dt * density : 0;
    const heat = largeScale.force(mean, "thetal", dt) + prescribed * surface.heat;
    const water = largeScale.force(mean, "qt", dt) + prescribed * surface.moisture;
    clouds.diagnose(mean, updraft);
    const { rain, warming } = clouds.rainOut(mean, dt);
    this.rain += rain;
    ledger.waterInput += water;
    // Latent heat that is released aloft raises thetal by more than it would at the ground. The fixed pressure supplies the rest.
    ledger.energyInput += heatPerKelvin * (heat + warming) + vaporisationHeat * (water - rain);
  }

  override state(): NamedArrays {
    return { ...this.mean };
  }

  override cache(): NamedArrays {
    const { massFlux, velocity, cloudArea, liquid } = this.updraft;
    return { mass_flux: massFlux, velocity, cloud_area: cloudArea, liquid };
  }

  override restored(_withCache: boolean): void {
    this.clouds.diagnose(this.mean, this.updraft);
    this.exportAirState();
  }

  override energy(): number {
    return (
      this.heatPerKelvin * this.column.integral(this.mean.thetal) +
      this.context.thermodynamics.vaporisationHeat * this.water()
    );
  }

  override water(): number {
    return this.column.integral(this.mean.qt);
  }

  override diagnostics(): DiagnosticVariable[] {
    return columnDiagnostics(this.column, this.mean, this.updraft, this.clouds);
  }

  private value(name: FieldName): number {
    return this.getField(name)[0];
  }

  private updateSurfaceLayer(dt: number): void {
    const { surface, mean, column } = this;
    const { fluxes } = this.options;
    const { gravity, virtualFactor, vaporisationHeat } = this.context.thermodynamics;
    const density = column.faces.density[0];
    if (fluxes) {
      const middle = this.time + dt / 2;
      surface.heat = valueAt(fluxes.heat, middle);
      surface.moisture = valueAt(fluxes.moisture, middle);
      surface.frictionVelocity = valueAt(fluxes.frictionVelocity, middle);
      // The stress can stop the lowest layer, but not reverse it.
      const drag = Math.min(
        surface.frictionVelocity ** 2 / (Math.hypot(mean.u[0], mean.v[0]) || 1),
        column.spacing / dt,
      );
      surface.eastward = -drag * mean.u[0];
      surface.northward = -drag * mean.v[0];
    } else {
      const evaporation = this.value("turbulent_moisture_flux");
      surface.heat =
        (this.value("turbulent_energy_flux") - vaporisationHeat * evaporation) / (density * this.heatPerKelvin);
      surface.moisture = evaporation / density;
      surface.eastward = this.value("momentum_flux_u") / density;
      surface.northward = this.value("momentum_flux_v") / density;
      surface.frictionVelocity = Math.sqrt(Math.hypot(surface.eastward, surface.northward));
    }
    surface.buoyancy =
      gravity * (surface.heat / mean.thetal[0] + (virtualFactor * surface.moisture) / (1 + virtualFactor * mean.qt[0]));
  }

  private exportAirState(): void {
    const { mean, column } = this;
    this.getField("air_temperature")[0] = mean.thetal[0] * column.layers.exner[0];
    this.getField("air_humidity")[0] = mean.qt[0];
    this.getField("air_density")[0] = column.faces.density[0];
    this.getField("u_int")[0] = mean.u[0];
    this.getField("v_int")[0] = mean.v[0];
    this.getField("height_int")[0] = column.spacing / 2;
    this.getField("surface_pressure")[0] = column.faces.pressure[0];
    this.getField("air_response_mass")[0] = column.mass[0];
  }

  private requirePossible(): void {
    const { thetal, u, v } = this.mean;
    const k = thetal.findIndex(
      (value, at) => !(value > POSSIBLE[0] && value < POSSIBLE[1] && Number.isFinite(u[at] + v[at])),
    );
    if (k >= 0)
      throw new BadValueError(
        "The column has become unstable: thetal in K",
        thetal[k],
        `${this.column.heights.centres[k]} m`,
        "Shorten dt_atmos, or weaken the forcing.",
      );
  }
}
