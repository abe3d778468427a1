import { InputError, RunError, type Warn, warnOnConsole } from "../errors.js";
import type { Field } from "../grids/grid.js";
import type { LatLonGrid } from "../grids/lat-lon-grid.js";
import type { ParamDict } from "../parameters/param-dict.js";
import type { Thermodynamics } from "../thermodynamics/moist-air.js";
import type { UniversalFunctionName } from "../thermodynamics/universal-functions.js";
import type { CalendarDate } from "../time/calendar.js";
import { type Callback, compileSchedule } from "../time/callbacks.js";
import type { Timeline } from "../time/timeline.js";
import { type CatalogueEntry, diagnosticCatalogue, findVariable, type UserVariable } from "./catalogue.js";
import type { Component, NamedArrays } from "./component.js";
import { ConservationCheck, type Quantity } from "./conservation.js";
import { Exchange, type ModelSims } from "./exchange.js";
import type { ExchangeFields } from "./exchange-fields.js";
import { FixerMonitor } from "./fixer-monitor.js";
import type { AtmosphereContext } from "./model-context.js";
import { BadValueError } from "./non-finite.js";
import { fluxSettings } from "./surface-fluxes.js";

export type DirectoryName = "root" | "atmos" | "land" | "ocean" | "ice" | "coupler" | "checkpoints" | "artifacts";
export type DirectoryPaths = Readonly<Record<DirectoryName, string>>;

export type RunStatus = "completed" | "interrupted" | "failed";

/** What the coupler needs of the diagnostics. */
export interface Recorder {
  readonly globalMeans: { values(): Record<string, number> };
  /** One for each output file. */
  readonly diagnostics: readonly { readonly records: number }[];
  /** Called after each coupling step. */
  sample(from: number, to: number): void;
  /** Begins every period at time `t`, for a branch. */
  startAt(t: number): void;
  /** The half-finished means, by their group in a checkpoint. */
  state(): Readonly<Record<string, NamedArrays>>;
}

export interface CoupledSimulationOptions {
  readonly context: AtmosphereContext;
  readonly modelSims: ModelSims;
  /** Seconds. */
  readonly dtCpl: number;
  /** Seconds since the start date. */
  readonly tEnd: number;
  /** On the exchange grid. Needed only if the land has a grid of its own. */
  readonly landFraction?: Field;
  readonly universalFunctions?: UniversalFunctionName;
  /** Whether to check energy and water after every step. On by default. */
  readonly checkConservation?: boolean;
  /** Warn of a budget that does not close, and go on. */
  readonly conservationSoftfail?: boolean;
  readonly saveCache?: boolean;
  readonly variables?: readonly UserVariable[];
  readonly dirPaths?: DirectoryPaths;
  readonly warn?: Warn;
}

/** How long `run` may hold the event loop, so that signals and timers are served. */
const LONGEST_TURN_MS = 100;

/** Component models, the fields that they exchange, and the clock. */
export class CoupledSimulation {
  readonly modelSims: ModelSims;
  readonly fields: ExchangeFields;
  readonly grid: LatLonGrid;
  readonly timeline: Timeline;
  readonly parameters: ParamDict;
  readonly thermoParams: Thermodynamics;
  /** Seconds since the start date. */
  t = 0;
  readonly tspan: readonly [number, number];
  readonly dtCpl: number;
  readonly saveCache: boolean;
  /** Absent when the simulation writes nothing. */
  readonly dirPaths: DirectoryPaths | undefined;
  readonly conservationChecks: Readonly<Record<Quantity, ConservationCheck>> | undefined;
  diagnosticsHandler: Recorder | undefined;
  /** @internal */
  readonly exchange: Exchange;
  /** @internal */
  readonly fixers: FixerMonitor;
  /** @internal */
  readonly variables: ReadonlyMap<string, CatalogueEntry>;
  /** @internal */
  readonly warn: Warn;

  private readonly scheduled = new Map<
    string,
    { callback: Callback<CoupledSimulation>; isDue: (from: number, to: number) => boolean }
  >();
  private readonly finishers: ((status: RunStatus, error?: unknown) => void)[] = [];
  private readonly softfail: boolean;
  private readonly reported = new Set<string>();
  private status: RunStatus | undefined;

  constructor({ context, modelSims, dtCpl, tEnd, ...options }: CoupledSimulationOptions) {
    this.modelSims = Object.fromEntries(
      Object.entries(modelSims).filter(([, model]) => model !== undefined),
    ) as ModelSims;
    this.grid = context.grid;
    this.timeline = context.timeline;
    this.parameters = context.parameters;
    this.thermoParams = context.thermodynamics;
    this.tspan = [0, tEnd];
    this.dtCpl = dtCpl;
    this.saveCache = options.saveCache ?? true;
    this.dirPaths = options.dirPaths;
    this.warn = options.warn ?? warnOnConsole;
    this.softfail = options.conservationSoftfail ?? false;
    if (!Number.isSafeInteger(dtCpl) || dtCpl <= 0 || !(tEnd >= 0) || tEnd % dtCpl !== 0) {
      throw new InputError(`dtCpl is ${dtCpl} and tEnd ${tEnd}. Give whole seconds, with tEnd a multiple of dtCpl.`);
    }
    for (const model of Object.values(this.modelSims)) this.admit(model);

    const functions = options.universalFunctions ?? "gryanik";
    this.exchange = new Exchange(
      context,
      this.modelSims,
      dtCpl,
      () => fluxSettings(context, functions, dtCpl, modelSims.atmos.dt ?? dtCpl),
      options.landFraction ?? this.grid.newField(),
    );
    this.fields = this.exchange.fields;
    this.exchange.start();
    this.variables = diagnosticCatalogue(this, options.variables ?? []);

    this.fixers = new FixerMonitor(Object.values(this.modelSims), context.parameters);
    this.fixers.start();
    const check = (quantity: Quantity): ConservationCheck =>
      new ConservationCheck(quantity, this.modelSims, this.exchange, this.thermoParams.fusionHeat);
    this.conservationChecks =
      options.checkConservation === false ? undefined : { energy: check("energy"), water: check("water") };
    for (const started of Object.values(this.conservationChecks ?? {})) started.start(0);
  }

  get startDate(): CalendarDate {
    return this.timeline.startDate;
  }

  get date(): CalendarDate {
    return this.timeline.dateAt(this.t);
  }

  get callbacks(): Readonly<Record<string, Callback<CoupledSimulation>>> {
    return Object.fromEntries([...this.scheduled].map(([name, { callback }]) => [name, callback]));
  }

  /** A copy of the present values of anything that a diagnostic can name. Sigma levels come top first, as [level][cell]; a column's come from the ground up. */
  readVariable(name: string): Float64Array {
    const { variable, grid = this.grid } = findVariable(this.variables, name);
    return variable
      .read(new Float64Array(grid.size * (variable.levels?.full.length ?? variable.heights?.centres.length ?? 1)))
      .slice();
  }

  /** Callbacks run at the end of a step, in the order in which they were added. */
  addCallback(name: string, callback: Callback<CoupledSimulation>): void {
    if (this.scheduled.has(name)) throw new InputError(`There is already a callback "${name}". Choose another name.`);
    this.scheduled.set(name, { callback, isDue: compileSchedule(callback.schedule, this.timeline) });
  }

  /** Calls `finisher` once, when the run completes, fails or is closed. */
  onFinish(finisher: (status: RunStatus, error?: unknown) => void): void {
    this.finishers.push(finisher);
  }

  /** One coupling step. The step that reaches the end time also completes the output. */
  step(): void {
    if (this.status !== undefined)
      throw new RunError(`The run has ended (${this.status}), so it cannot take another step.`);
    const { exchange } = this;
    const [from, to] = [this.t, this.t + this.dtCpl];
    try {
      exchange.shareStates();
      exchange.sendFluxesToAtmosphere(from);
      this.stepAtmosphere(to);
      exchange.receiveFluxesFromAtmosphere();
      for (const tile of exchange.tiles) exchange.stepSurface(tile, to);
      this.t = to;
      this.checkConservation();
      exchange.shareStates();
      this.diagnosticsHandler?.sample(from, to);
      this.runCallbacks(from, to);
    } catch (error) {
      const date = this.timeline.describe(to);
      throw this.fail(
        error instanceof BadValueError
          ? new RunError(`${error.message}, in the step to ${date}. ${error.remedy}`)
          : error,
      );
    }
    if (to >= this.tspan[1]) this.finish("completed");
  }

  /** Steps to the end time, or until `signal` aborts, and completes the output. */
  async run({ signal }: { signal?: AbortSignal } = {}): Promise<RunStatus> {
    if (this.status === "failed") throw new RunError("The run has failed, so it cannot go on.");
    let turnStart = performance.now();
    while (this.status === undefined && this.t < this.tspan[1] && !signal?.aborted) {
      this.step();
      if (performance.now() - turnStart < LONGEST_TURN_MS) continue;
      await new Promise((resolve) => setTimeout(resolve));
      turnStart = performance.now();
    }
    return this.close();
  }

  /** Ends the run where it stands and completes the output. Needed only after stepping part of the way by hand. */
  close(): RunStatus {
    return this.status ?? this.finish(this.t >= this.tspan[1] ? "completed" : "interrupted");
  }

  private admit(model: Component): void {
    const dt = model.dt ?? this.dtCpl;
    const mayBeSlower = model !== this.modelSims.atmos;
    if (!Number.isSafeInteger(dt) || dt <= 0 || !(this.dtCpl % dt === 0 || (mayBeSlower && dt % this.dtCpl === 0))) {
      const remedy = `Choose one that divides it${mayBeSlower ? " or is a multiple of it" : ""}.`;
      throw new InputError(`${model.name} has a step of ${dt} s, and the coupling step is ${this.dtCpl} s. ${remedy}`);
    }
    if (model.grid !== this.grid && model !== this.modelSims.land && model !== this.modelSims.ocean) {
      throw new InputError(
        `${model.name} is on another grid, which only land and ocean can be. Build it on the context that it is given.`,
      );
    }
    model.warn = this.warn;
  }

  private stepAtmosphere(t: number): void {
    this.modelSims.atmos.step(t);
    this.modelSims.atmos.time = t;
  }

  private runCallbacks(from: number, to: number): void {
    for (const last of [false, true]) {
      for (const { callback, isDue } of this.scheduled.values())
        if ((callback.last ?? false) === last && isDue(from, to)) callback.run(this);
    }
  }

  private checkConservation(): void {
    this.fixers.update(this.dtCpl);
    if (this.conservationChecks === undefined) return;
    for (const check of [this.conservationChecks.energy, this.conservationChecks.water]) {
      const problem = check.update(this.t);
      if (problem !== undefined) this.complain(check.quantity, problem, true);
    }
    for (const { name, message, isFatal } of this.fixers.excesses())
      this.complain(
        `${name} ${isFatal}`,
        message,
        isFatal,
        " The dynamics is unstable, or far from conserving: shorten dt_atmos, or check the terrain and the planet's parameters.",
      );
  }

  /** Stops the run, or else warns once of each kind of problem. */
  private complain(kind: string, problem: string, isFatal: boolean, advice = ""): void {
    if (this.reported.has(kind)) return;
    const message = `${problem}, in the step to ${this.timeline.describe(this.t)}.${advice}`;
    if (isFatal && !this.softfail)
      throw new RunError(`${message} Set conservation_softfail = true to go on regardless.`);
    this.reported.add(kind);
    this.warn(message);
  }

  private finish(status: RunStatus): RunStatus {
    try {
      for (const finisher of this.finishers) finisher(status);
    } catch (error) {
      throw this.fail(error);
    }
    this.status = status;
    return status;
  }

  private fail(error: unknown): unknown {
    this.status = "failed";
    for (const finisher of this.finishers) {
      try {
        finisher("failed", error);
      } catch {
        // The first error is the one to report; a full disk would fail here too.
      }
    }
    return error;
  }
}
