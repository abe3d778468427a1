import type { AtmosphereContext } from "../../../src/coupler/model-context.js";
import { BadValueError } from "../../../src/coupler/non-finite.js";
import type { Int, Real } from "../../../src/simd/lanes.js";
import { float32Kernel, kernel, LANES } from "../../../src/simd/lanes.js";
import { Contents, measureWorkingRow } from "../dynamics/contents.js";
import type { DynamicalCore, Physics } from "../dynamics/dynamical-core.js";
import type { GridState, VolumeRows } from "../dynamics/layout.js";
import { gridShift, scratchRow, workingRow } from "../dynamics/layout.js";
import type { BoundScheme } from "./bound-scheme.js";
import { bindScheme } from "./bound-scheme.js";
import { type Columns, updateHeights } from "./columns.js";
import type { PhysicsOptions, Scheme } from "./scheme.js";

const STATE_NAMES = ["temperature", "humidity", "u", "v"] as const;

/**
 * Runs the schemes in order on each row of the older time level. Each sees what the ones before it did. Their changes
 * span two steps or four, and are kept, so one call serves both of leapfrog's alternating sequences.
 */
export class PhysicsDriver implements Physics {
  readonly schemes: readonly BoundScheme[];
  isDue = false;
  private readonly contents: Contents;
  private readonly load: (row: number) => void;
  private readonly massWeightHumidity: (row: number) => void;
  private readonly takeChanges: (row: number) => void;
  private readonly addChanges: (row: number, perStep: number) => void;
  private readonly lastGain = { energy: 0, water: 0 };

  constructor(
    private readonly context: AtmosphereContext,
    private readonly core: DynamicalCore,
    readonly columns: Columns,
    schemes: readonly Scheme[],
    options: PhysicsOptions,
    /** The share of the changes that one leapfrog step receives. */
    private readonly share: number,
  ) {
    const volume = (): Float64Array => context.memory.allocateFloats(core.previous.grid.u.length);
    const changes = { u: volume(), v: volume(), temperature: volume(), vapour: volume() };
    const link = { columns, changes, state: core.previous.grid, forcing: core.tendencies.onGrid.forcing };
    const { u, v, temperature, humidity } = columns;
    this.schemes = schemes.map((scheme) => bindScheme(scheme, context, columns, options));
    this.load = context.memory.bind(loadColumns, link);
    this.massWeightHumidity = context.memory.bind(massWeightHumidity, link);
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
    return this.isDue && this.schemes.some(({ needsMainThread }) => needsMainThread);
  }

  /** Has the next step compute new changes. Any other step repeats the last. */
  prepare(time: number, co2: number): void {
    this.isDue = true;
    this.contents.clear();
    for (const scheme of this.schemes) scheme.prepare?.(time, co2);
  }

  applyRow(row: number, leapfrogStep: number): void {
    if (this.isDue) {
      this.load(row);
      for (const scheme of this.schemes) scheme.applyRow(row);
      this.massWeightHumidity(row);
      this.contents.measureRow(row);
      this.takeChanges(row);
    }
    this.addChanges(row, this.share / leapfrogStep);
  }

  gain(): Record<"energy" | "water", number> {
    if (this.isDue) {
      const before = this.core.previous.contents;
      if (!Number.isFinite(this.contents.energy)) this.locateNonFinite();
      const filledWater = this.context.math.mean(this.columns.filledWater);
      this.lastGain.energy =
        this.share * (this.contents.energy - before.energy - this.columns.air.vaporisationHeat * filledWater);
      this.lastGain.water = this.share * (this.contents.water - before.water - filledWater);
      this.isDue = false;
    }
    return this.lastGain;
  }

  /** Repeats the physics scheme by scheme, to name the one that made a NaN before the transforms spread it everywhere. */
  private locateNonFinite(): void {
    const { geometry } = this.core;
    const stages = [
      { when: "", apply: this.load },
      ...this.schemes.map((scheme) => ({
        when: `, after ${scheme.name.replaceAll("_", " ")},`,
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
    const nonFiniteRows = rows.filter((row) => !this.contents.isFinite(row));
    for (const row of nonFiniteRows) {
      for (const { when, apply } of stages) {
        apply(row);
        check(when, row);
      }
    }
    const place = `the latitude of ${geometry.grid.describeCell((nonFiniteRows[0] ?? 0) * geometry.longitudeCount)}`;
    throw new BadValueError("the energy of the atmosphere, after the physics,", this.contents.energy, place);
  }
}

interface PhysicsLink {
  readonly columns: Columns;
  /** The time level that the physics starts from. */
  readonly state: GridState;
  /** What the physics has changed, on the whole grid. */
  readonly changes: VolumeRows;
  readonly forcing: VolumeRows;
}

const loadColumns = kernel("loadColumns", ({ columns: target, state }: PhysicsLink, row: Int): void => {
  const { layout } = target;
  const { levels, longitudeCount } = layout;
  const shift = gridShift(layout, row);
  for (let i = 0; i < longitudeCount; i += LANES) {
    const perPressure = 1 / state.pressure[row * longitudeCount + i];
    target.surfacePressure[row * longitudeCount + i] = state.pressure[row * longitudeCount + i];
    for (let k = 0, at = workingRow(layout) + i; k < levels.count; k++, at += longitudeCount) {
      target.u[at] = state.u[at + shift];
      target.v[at] = state.v[at + shift];
      target.temperature[at] = state.temperature[at + shift];
      target.humidity[at] = state.vapour[at + shift] * perPressure;
    }
  }
  updateHeights(target);
});

/** Turns `humidity` back into vapour, so that the result can be measured and compared with the state. */
const massWeightHumidity = kernel(
  "massWeightHumidity",
  ({ columns: { layout, humidity, surfacePressure } }: PhysicsLink, row: Int): void => {
    const { levels, longitudeCount } = layout;
    for (let k = 0; k < levels.count; k++) {
      for (let i = 0; i < longitudeCount; i += LANES)
        humidity[workingRow(layout) + k * longitudeCount + i] *= surfacePressure[row * longitudeCount + i];
    }
  },
);

const takeChanges = float32Kernel(
  "takeChanges",
  ({ columns: { layout, u, v, temperature, humidity }, state, changes }: PhysicsLink, row: Int): void => {
    const start = workingRow(layout);
    const shift = gridShift(layout, row);
    for (let at = start; at < start + layout.levels.count * layout.longitudeCount; at += LANES) {
      changes.u[at + shift] = u[at] - state.u[at + shift];
      changes.v[at + shift] = v[at] - state.v[at + shift];
      changes.temperature[at + shift] = temperature[at] - state.temperature[at + shift];
      changes.vapour[at + shift] = humidity[at] - state.vapour[at + shift];
    }
  },
);

const addChanges = float32Kernel(
  "addChanges",
  ({ columns: { layout }, changes, forcing }: PhysicsLink, row: Int, perStep: Real): void => {
    const start = row * layout.rowStride;
    const shift = scratchRow(layout, row) * layout.scratchStride - start;
    for (let at = start; at < start + layout.levels.count * layout.longitudeCount; at += LANES) {
      forcing.u[at + shift] += changes.u[at] * perStep;
      forcing.v[at + shift] += changes.v[at] * perStep;
      forcing.temperature[at + shift] += changes.temperature[at] * perStep;
      forcing.vapour[at + shift] += changes.vapour[at] * perStep;
    }
  },
);
