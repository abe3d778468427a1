import { Component, type NamedArrays } from "../../src/coupler/component.js";
import { AIR_FLUXES, AIR_STATE, type FieldName } from "../../src/coupler/fields.js";
import type { Parent } from "../../src/coupler/hooks.js";
import {
  ADAPT,
  BOUNDARY,
  CAN_START_AFRESH,
  CORRECTIONS,
  SOURCE_NAME,
  SURFACE_RADIATION,
} from "../../src/coupler/hooks.js";
import type { AtmosphereContext } from "../../src/coupler/model-context.js";
import { BadValueError, requireFinite } from "../../src/coupler/non-finite.js";
import type { DiagnosticVariable } from "../../src/coupler/variable.js";
import { InputError } from "../../src/errors.js";
import type { Field } from "../../src/grids/grid.js";
import { adaptToBranch } from "./branching.js";
import { atmosphereDiagnostics } from "./diagnostics.js";
import { DynamicalCore } from "./dynamics/dynamical-core.js";
import { Geometry } from "./dynamics/geometry.js";
import { truncateSurface } from "./dynamics/orography.js";
import type { SigmaLevels } from "./dynamics/sigma-levels.js";
import type { TimeLevel } from "./dynamics/time-level.js";
import type { InitialState } from "./initial-state.js";
import { allocateColumns, COLUMN_FLUXES, SURFACE_INPUTS } from "./physics/columns.js";
import { PhysicsDriver } from "./physics/physics-driver.js";
import type { PhysicsOptions, Scheme } from "./physics/scheme.js";

export interface AtmosphereOptions {
  readonly truncation: number;
  readonly levels: SigmaLevels;
  /** Seconds. */
  readonly dt: number;
  /** The steps between calls of the physics. It must divide the steps in a coupling step. */
  readonly stepsPerPhysics: 1 | 2 | 4;
  readonly schemes: readonly Scheme[];
  readonly physicsOptions: PhysicsOptions;
  readonly initialState: InitialState;
  /** Surface height in m; flat by default. */
  readonly orography?: Field;
  /** The share of the terrain's last wavenumber that is kept. */
  readonly orographyKept?: number;
  /** In ppm, for radiation that has gases. An update of the field `co2` takes its place. */
  readonly co2?: (t: number) => number;
  /** A moist atmosphere carries vapour and exchanges fluxes with a surface. A dry one does neither. */
  readonly isMoist: boolean;
}

/** No real wind comes near this, in m/s, so a faster one is a numerical instability. */
const IMPOSSIBLE_WIND = 500;

const prefixed = (prefix: string, arrays: object): NamedArrays =>
  Object.fromEntries(Object.entries(arrays).map(([name, array]) => [`${prefix}_${name}`, array]));

/** A spectral primitive-equation atmosphere, with column physics. */
export class SpectralAtmosphere extends Component {
  /** @internal */
  override readonly [SOURCE_NAME] = "external_heating";
  readonly core: DynamicalCore;
  readonly physics: PhysicsDriver;
  private readonly physicsStep: number;
  private readonly co2At: AtmosphereOptions["co2"];
  /** The concentration that an update has set; zero until there is one. */
  private readonly givenCo2 = new Float64Array(1);
  private readonly schemeState: NamedArrays;
  private readonly variables: DiagnosticVariable[];

  constructor(
    context: AtmosphereContext,
    {
      truncation,
      levels,
      dt,
      stepsPerPhysics,
      schemes,
      physicsOptions,
      initialState,
      orography,
      orographyKept,
      co2,
      isMoist,
    }: AtmosphereOptions,
  ) {
    const { grid, thermodynamics } = context;
    const provided = isMoist
      ? [...AIR_STATE, ...AIR_FLUXES, "air_response_mass", "shortwave_direct", "cos_zenith", ...(co2 ? ["co2"] : [])]
      : AIR_STATE;
    const provides = Object.fromEntries(provided.map((name) => [name, 0]));
    super(context, { name: "SpectralAtmosphere", dt, provides, takes: isMoist ? SURFACE_INPUTS : [] });

    this.co2At = co2;
    this.physicsStep = stepsPerPhysics * dt;
    const geometry = new Geometry(context, truncation, levels);
    const height = truncateSurface(geometry, orography ?? grid.newField(), orographyKept);
    this.getField("height_sfc").set(height);
    this.core = new DynamicalCore(
      context,
      geometry,
      context.memory.copyOf(height.map((metres) => thermodynamics.gravity * metres)),
      isMoist,
    );
    const surface = Object.fromEntries(this.takes.map((name) => [name, this.getField(name)]));
    const columns = allocateColumns(context, geometry, Math.max(2 * dt, this.physicsStep), surface);
    this.physics = new PhysicsDriver(context, this.core, columns, schemes, physicsOptions, (2 * dt) / columns.dt);
    this.schemeState = Object.assign(
      {},
      ...this.physics.schemes.map(({ name, state }) => prefixed(`scheme_${name}`, state)),
    );
    this.variables = atmosphereDiagnostics(context, this.core, this.physics);

    this.core.initialise((state) => {
      for (let cell = 0; cell < grid.size; cell++) {
        const pressure = initialState.surfacePressure(cell, height[cell]);
        state.logPressure[geometry.surfaceIndex(cell)] = Math.log(pressure);
        levels.full.forEach((sigma, k) => {
          const { temperature, u = 0, v = 0, humidity = 0 } = initialState.air(cell, sigma, pressure);
          const at = geometry.volumeIndex(k, cell);
          state.temperature[at] = temperature;
          state.u[at] = u;
          state.v[at] = v;
          state.vapour[at] = humidity * pressure;
        });
      }
    });
    this.exportAirState();
  }

  override updateField(name: FieldName, field: Field): void {
    if (name !== "co2" || this.co2At === undefined) {
      super.updateField(name, field);
      return;
    }
    this.givenCo2[0] = this.grid.mean(field);
    if (!(this.givenCo2[0] > 0))
      throw new InputError(
        `${this.name}: co2 has a mean of ${this.givenCo2[0]}. Give a field in ppm, with a value for each cell.`,
      );
  }

  override step(t: number): void {
    const { math } = this.context;
    const { fluxes, radiationRounding } = this.physics.columns;
    const span = t - this.time;
    for (const name of COLUMN_FLUXES) math.fill(fluxes[name], 0);
    math.fill(radiationRounding, 0);
    super.step(t);
    if (span !== this.physicsStep)
      for (const name of COLUMN_FLUXES) math.combine(fluxes[name], this.physicsStep / span, fluxes[name]);
    const rounding = this.physicsStep * math.mean(radiationRounding);
    this[CORRECTIONS].rounding += rounding;
    this.ledger.energyInput += span * math.mean(fluxes.external_heating) + rounding;
    for (const name in this.schemeState) requireFinite(this.context, this.name, name, this.schemeState[name]);
    this.exportAirState();
    if (!this.core.isMoist) return;
    for (const name of AIR_FLUXES)
      if (name !== "radiative_energy_flux_toa") math.copy(this.getField(name), fluxes[name]);
    math.copy(this.getField("shortwave_direct"), fluxes.shortwave_direct);
    const net = math.combine(
      this.getField("radiative_energy_flux_toa"),
      1,
      fluxes.toa_shortwave_up,
      -1,
      fluxes.toa_shortwave_down,
    );
    math.combine(net, 1, net, 1, fluxes.toa_longwave_up);
  }

  protected override advance(dt: number): void {
    const { core, physics } = this;
    if (this.time % this.physicsStep === 0) physics.prepare(this.time, this.co2());
    core.step(this.time === 0 ? dt : 2 * dt, physics);
    if (core.diffusion.isDampingStorm) this[CORRECTIONS].stormDamping += dt;
    if (core.tendencies.peakSpeeds.some((speed) => speed > IMPOSSIBLE_WIND)) this.reportInstability();
    if ((this.time + dt) % this.physicsStep === 0) core.applyFixers(this.ledger, this[CORRECTIONS]);
  }

  override state(): NamedArrays {
    const arrays = ({ spectral, contents }: TimeLevel): object => ({ ...spectral, totals: contents.totals });
    return {
      ...prefixed("previous", arrays(this.core.previous)),
      ...prefixed("current", arrays(this.core.current)),
      ...this.schemeState,
    };
  }

  override [CAN_START_AFRESH](name: string): boolean {
    return Object.hasOwn(this.schemeState, name);
  }

  override cache(): NamedArrays {
    return Object.assign(
      { response_mass: this.physics.columns.responseMass, given_co2: this.givenCo2 },
      prefixed("previous_grid", this.core.previous.grid),
      prefixed("current_grid", this.core.current.grid),
      ...this.physics.schemes.map(({ name, cache }) => prefixed(name, cache ?? {})),
    );
  }

  override restored(withCache: boolean): void {
    this.core.resume(withCache);
    this.exportAirState();
  }

  override [BOUNDARY](): NamedArrays {
    return { surface_geopotential: this.core.surfaceGeopotential };
  }

  override [ADAPT](parent: Parent): void {
    if (!adaptToBranch(this.context, this.core, parent)) return;
    for (const { cache = {} } of this.physics.schemes) for (const held of Object.values(cache)) held.fill(0);
    this.exportAirState();
  }

  override [SURFACE_RADIATION](): number | undefined {
    if (!this.physics.schemes.some((scheme) => scheme.reportsSurfaceRadiation)) return undefined;
    const { shortwave_up, shortwave_down, longwave_up, longwave_down } = this.physics.columns.fluxes;
    const { math } = this.context;
    return math.mean(shortwave_up) - math.mean(shortwave_down) + (math.mean(longwave_up) - math.mean(longwave_down));
  }

  override energy(): number {
    return this.core.total("energy");
  }

  override water(): number {
    return this.core.total("water");
  }

  override diagnostics(): DiagnosticVariable[] {
    return this.variables;
  }

  private co2(): number {
    return this.givenCo2[0] || (this.co2At?.(this.time) ?? 0);
  }

  /** The physics acts on the older time level, so that is the one whose lowest layer the surface sees. */
  private exportAirState(): void {
    const { geometry, previous } = this.core;
    const { u, v, temperature, vapour, pressure } = previous.grid;
    const { gasConstant, gravity, virtualFactor } = this.context.thermodynamics;
    const { rows, columns } = geometry.grid;
    const lowest = geometry.levels.count - 1;
    const alpha = geometry.levels.alpha[lowest];
    const airTemperature = this.getField("air_temperature");
    const humidity = this.getField("air_humidity");
    const density = this.getField("air_density");
    const eastward = this.getField("u_int");
    const northward = this.getField("v_int");
    const height = this.getField("height_int");
    const ground = this.getField("height_sfc");
    for (let row = 0, cell = 0; row < rows; row++) {
      for (let at = geometry.volumeIndex(lowest, cell); cell < (row + 1) * columns; cell++, at++) {
        humidity[cell] = vapour[at] / pressure[cell];
        const gasEnergy = gasConstant * temperature[at] * (1 + virtualFactor * humidity[cell]);
        airTemperature[cell] = temperature[at];
        density[cell] = pressure[cell] / gasEnergy;
        eastward[cell] = u[at];
        northward[cell] = v[at];
        height[cell] = ground[cell] + (alpha * gasEnergy) / gravity;
      }
    }
    this.context.math.copy(this.getField("surface_pressure"), pressure);
    if (this.co2At) this.context.math.fill(this.getField("co2"), this.co2());
    if (!this.core.isMoist) return;
    for (const scheme of this.physics.schemes) scheme.anticipate?.(this.time);
    this.context.math.copy(this.getField("cos_zenith"), this.physics.columns.cosZenith);
    this.context.math.copy(this.getField("air_response_mass"), this.physics.columns.responseMass);
  }

  private reportInstability(): never {
    this.core.updateGrids();
    const { geometry, previous } = this.core;
    const speeds = previous.grid.u.map((u, at) => Math.hypot(u, previous.grid.v[at]));
    const at = speeds.reduce((fastest, speed, index) => (speed > speeds[fastest] ? index : fastest), 0);
    throw new BadValueError(
      "The atmosphere has become unstable: the wind speed in m/s",
      speeds[at],
      geometry.describe(at),
      "Shorten dt_atmos.",
    );
  }
}
