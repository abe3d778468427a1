import { InputError, type Warn, warnOnConsole } from "../errors.js";
import type { Field, Grid } from "../grids/grid.js";
import { didYouMean } from "../suggest.js";
import type { FieldDefinition, FieldName } from "./fields.js";
import type { Corrections, Parent } from "./hooks.js";
import { ADAPT, BOUNDARY, CAN_START_AFRESH, CORRECTIONS, SOURCE_NAME, SURFACE_RADIATION } from "./hooks.js";
import type { ModelContext } from "./model-context.js";
import type { DiagnosticVariable } from "./variable.js";

/** Live arrays by name. A checkpoint saves them, and a restart writes into them. */
export type NamedArrays = Readonly<Record<string, Float64Array>>;

export interface ComponentOptions {
  readonly name: string;
  /** The component's own step in seconds. By default it takes one step per coupling step. */
  readonly dt?: number;
  /** Fields that it gives out, with their first values. */
  readonly provides?: Partial<Record<FieldName, Field | number>>;
  /** Fields that it keeps when they are updated. It can name any exchange field. */
  readonly takes?: readonly FieldName[];
  /** Updates that it drops without a warning. */
  readonly ignores?: readonly FieldName[];
  /** Fields of its own that it provides and adds to the exchange, for other components to take. */
  readonly adds?: Partial<Record<FieldName, FieldDefinition>>;
}

/** Sums since the start of the run, as global means in J m-2 and kg m-2. */
export interface Ledger {
  /** What the component received from outside the coupled system, other than by radiation. */
  energyInput: number;
  waterInput: number;
  /** What its fixers put back. */
  energyFixer: number;
  waterFixer: number;
}

/** One model in a coupled simulation. A subclass overrides `advance`, `state`, `energy` and `water`. */
export abstract class Component {
  readonly name: string;
  readonly grid: Grid;
  readonly dt: number | undefined;
  readonly provides: readonly FieldName[];
  readonly takes: readonly FieldName[];
  readonly adds: Partial<Record<FieldName, FieldDefinition>>;
  /** Seconds since the start date. */
  time = 0;
  readonly ledger: Ledger = { energyInput: 0, waterInput: 0, energyFixer: 0, waterFixer: 0 };
  /** @internal */
  readonly [CORRECTIONS]: Corrections = { energyWithMass: 0, pressure: 0, stormDamping: 0, rounding: 0 };
  /**
   * What the summary calls the inputs in its ledger.
   * @internal
   */
  readonly [SOURCE_NAME]: string | undefined;
  warn: Warn = warnOnConsole;

  private readonly fields = new Map<FieldName, Field>();
  private readonly silenced: Set<FieldName>;

  constructor(
    readonly context: ModelContext,
    { name, dt, provides = {}, takes = [], ignores = [], adds = {} }: ComponentOptions,
  ) {
    const { grid, memory } = context;
    this.name = name;
    this.grid = grid;
    this.dt = dt;
    this.provides = Object.keys({ ...provides, ...adds }).filter(
      (field) => provides[field as FieldName] !== undefined || field in adds,
    ) as FieldName[];
    this.takes = takes;
    this.adds = adds;
    this.silenced = new Set(ignores);
    for (const field of [...takes, ...(Object.keys(adds) as FieldName[])])
      this.fields.set(field, memory.allocate(grid.size));
    for (const [field, value] of Object.entries(provides) as [FieldName, Field | number | undefined][]) {
      if (value === undefined) continue;
      if (typeof value !== "number") this.requireGridSize(field, value);
      this.fields.set(field, memory.copyOf(typeof value === "number" ? grid.newField(value) : value));
    }
  }

  fieldNames(): FieldName[] {
    return [...this.fields.keys()];
  }

  hasField(name: FieldName): boolean {
    return this.fields.has(name);
  }

  /** The live array, not a copy. */
  getField(name: FieldName): Field {
    const field = this.fields.get(name);
    if (field) return field;
    const remedy = didYouMean(name, this.fields.keys()) || ` It has ${this.fieldNames().join(", ")}.`;
    throw new InputError(`${this.name} has no field "${name}".${remedy}`);
  }

  /** Copies the values in. An update that the component does not take changes nothing, and warns the first time. */
  updateField(name: FieldName, field: Field): void {
    if (this.takes.includes(name)) {
      this.requireGridSize(name, field);
      this.context.math.copy(this.fields.get(name) as Field, field);
    } else if (!this.silenced.has(name)) {
      this.silenced.add(name);
      this.warn(`${this.name} does not take "${name}", so the update is dropped. List it under takes or ignores.`);
    }
  }

  /** Advances to time `t`, in as many of its own steps as fit. */
  step(t: number): void {
    const dt = this.dt ?? t - this.time;
    while (dt > 0 && this.time + dt <= t) {
      this.advance(dt);
      this.time += dt;
    }
  }

  /** One step of `dt` seconds, from `this.time`. */
  protected advance(_dt: number): void {}

  /** The prognostic variables. */
  state(): NamedArrays {
    return {};
  }

  /**
   * Whether this part of the state keeps its first values in a branch from a run that lacked it.
   * @internal
   */
  [CAN_START_AFRESH](_name: string): boolean {
    return false;
  }

  /** Whatever else an exact restart needs, beyond the state and the fields. */
  cache(): NamedArrays {
    return {};
  }

  /** Called after a restart has written the state, to derive the provided fields, and the cache if there was none. */
  restored(_withCache: boolean): void {}

  /**
   * Fixed fields that the state is in balance with. A checkpoint keeps them for `ADAPT`.
   * @internal
   */
  [BOUNDARY](): NamedArrays {
    return {};
  }

  /**
   * Called in a branch after `restored`, to fit the state to what differs from the parent.
   * @internal
   */
  [ADAPT](_parent: Parent): void {}

  /**
   * An atmosphere's own account of the last step's net upward radiation at the surface: its global mean, W m-2.
   * @internal
   */
  [SURFACE_RADIATION](): number | undefined {
    return undefined;
  }

  /** Energy content in J per m2 of the whole planet. A prescribed component has none, and lies outside the budget. */
  energy(): number | undefined {
    return undefined;
  }

  /** Water content in kg per m2 of the whole planet, or nothing for a prescribed component. */
  water(): number | undefined {
    return undefined;
  }

  /** Output variables beyond its fields. */
  diagnostics(): DiagnosticVariable[] {
    return [];
  }

  /** The global mean of a field times a fraction, for `energy` and `water`. NaN under a zero fraction is ignored. */
  protected globalMean(field: Field, fraction?: Field): number {
    return this.context.math.mean(field, fraction);
  }

  private requireGridSize(name: string, field: Field): void {
    if (field.length === this.grid.size) return;
    throw new InputError(
      `${this.name}: "${name}" has ${field.length} values. Give one for each of the ${this.grid.size} cells.`,
    );
  }
}
