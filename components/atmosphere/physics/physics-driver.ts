import type { AtmosphereContext } from "../../../src/coupler/model-context.js";
import { BadValueError } from "../../../src/coupler/non-finite.js";
import { Contents, measureWorkingRow } from "../dynamics/contents.js";
import type { DynamicalCore, Physics } from "../dynamics/dynamical-core.js";
import type { PhysicsScheme, SchemeFactory } from "./columns.js";
import { addChanges, type Columns, loadColumns, takeChanges, weighHumidity } from "./columns.js";

const STATE_NAMES = ["temperature", "humidity", "u", "v"] as const;

/**
 * Runs the schemes in order on each row of the older time level. Each sees what the ones before it did. Their changes
 * span two steps or four, and are kept, so one call serves both of leapfrog's alternating sequences.
 */
export class PhysicsDriver implements Physics {
  readonly schemes: readonly PhysicsScheme[];
  readonly radiation: PhysicsScheme["radiation"];
  isDue = false;
  private readonly contents: Contents;
  private readonly load: (row: number) => void;
  private readonly weighHumidity: (row: number) => void;
  private readonly takeChanges: (row: number) => void;
  private readonly addChanges: (row: number, perLeap: number) => void;
  private readonly lastGain = { energy: 0, water: 0 };

  constructor(
    private readonly context: AtmosphereContext,
    private readonly core: DynamicalCore,
    readonly columns: Columns,
    factories: readonly SchemeFactory[],
    /** The share of the changes that one leap receives. */
    private readonly share: number,
  ) {
    const volume = (): Float64Array => context.memory.allocateFloats(core.previous.grid.u.length);
    const changes = { u: volume(), v: volume(), temperature: volume(), vapour: volume() };
    const link = { columns, changes, state: core.previous.grid, forcing: core.tendencies.onGrid.forcing };
    const { u, v, temperature, humidity } = columns;
    this.schemes = factories.map((factory) => factory(context, columns));
    this.radiation = this.schemes.find((scheme) => scheme.radiation)?.radiation;
    this.load = context.memory.bind(loadColumns, link);
    this.weighHumidity = context.memory.bind(weighHumidity, link);
    this.takeChanges = context.memory.bind(takeChanges, link);
    this.addChanges = context.memory.bind(addChanges, link);
    this.contents = new Contents(
      core.geometry,
      columns.air,
      { ...link.state, u, v, temperature, vapour: humidity },
      core.surfaceGeopotential,
      measureWorkingRow,
    );
  }

  get needsMainThread(): boolean {
    return this.isDue && this.schemes.some(({ isScript }) => isScript);
  }

  /** Has the next step compute new changes. Any other step repeats the last. */
  prepare(time: number, co2: number): void {
    this.isDue = true;
    this.contents.clear();
    for (const scheme of this.schemes) scheme.prepare?.(time, co2);
  }

  applyRow(row: number, leap: number): void {
    if (this.isDue) {
      this.load(row);
      for (const scheme of this.schemes) scheme.applyRow(row);
      this.weighHumidity(row);
      this.contents.measureRow(row);
      this.takeChanges(row);
    }
    this.addChanges(row, this.share / leap);
  }

  gain(): Record<"energy" | "water", number> {
    if (this.isDue) {
      const before = this.core.previous.contents;
      if (!Number.isFinite(this.contents.energy)) this.blame();
      const borrowed = this.context.math.mean(this.columns.borrowed);
      this.lastGain.energy =
        this.share * (this.contents.energy - before.energy - this.columns.air.vaporisationHeat * borrowed);
      this.lastGain.water = this.share * (this.contents.water - before.water - borrowed);
      this.isDue = false;
    }
    return this.lastGain;
  }

  /** Repeats the physics scheme by scheme, to name the one that made a NaN before the transforms spread it everywhere. */
  private blame(): void {
    const { geometry } = this.core;
    const stages = [
      { when: "", apply: this.load },
      ...this.schemes.map((scheme) => ({
        when: `, after ${scheme.name},`,
        apply: (row: number) => scheme.applyRow(row),
      })),
    ];
    const check = (when: string, row: number): void => {
      for (const name of STATE_NAMES) {
        // This is the main thread, whose working row comes first.
        const at = this.columns[name].subarray(0, geometry.rowStride).findIndex((value) => !Number.isFinite(value));
        if (at < 0) continue;
        const place = geometry.describe(row * geometry.rowStride + at);
        throw new BadValueError(`${name} of the atmosphere${when}`, this.columns[name][at], place);
      }
    };
    const rows = Array.from({ length: geometry.grid.rows }, (_, row) => row);
    const spoilt = rows.filter((row) => !this.contents.isFinite(row));
    for (const row of spoilt) {
      for (const { when, apply } of stages) {
        apply(row);
        check(when, row);
      }
    }
    const place = `the latitude of ${geometry.grid.describeCell((spoilt[0] ?? 0) * geometry.columns)}`;
    throw new BadValueError("the energy of the atmosphere, after the physics,", this.contents.energy, place);
  }
}
