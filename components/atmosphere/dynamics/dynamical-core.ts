import type { Ledger } from "../../../src/coupler/component.js";
import type { Corrections } from "../../../src/coupler/hooks.js";
import type { ModelContext } from "../../../src/coupler/model-context.js";
import type { Field } from "../../../src/grids/grid.js";
import type { Geometry } from "./geometry.js";
import { Hyperdiffusion } from "./hyperdiffusion.js";
import type { GridState, SpectralState } from "./layout.js";
import { SemiImplicitMatrices } from "./semi-implicit.js";
import { stepWavenumber } from "./spectral-step.js";
import { DynamicalTendencies } from "./tendencies.js";
import { TimeLevel } from "./time-level.js";

/** Two steps' worth of physics on the older time level. */
export interface Physics {
  /** False while `applyRow` only repeats the last change. */
  readonly isDue: boolean;
  /** Whether this step's `applyRow` runs JavaScript, which only the main thread can. */
  readonly needsMainThread: boolean;
  /** Adds the change, spread over `leapfrogStep`, to the forcing. */
  applyRow(row: number, leapfrogStep: number): void;
  /** What the change adds to the older level's global means. Call once every row is done. */
  gain(): Record<"energy" | "water", number>;
}

/**
 * Semi-implicit leapfrog. The energy and water "now" are the means over the two time levels: a step replaces the older
 * level with one that has had two steps of physics, so the means change by exactly one step's worth.
 *
 * A step passes through the grid one ring at a time and keeps none of it. `applyFixers` brings the grids up to date.
 */
export class DynamicalCore {
  readonly previous: TimeLevel;
  readonly current: TimeLevel;
  readonly tendencies: DynamicalTendencies;

  private readonly timeLevels: readonly TimeLevel[];
  /** Each ring's southern row and its mirror image. */
  private readonly ringRows: readonly (readonly number[])[];
  private readonly matrices: SemiImplicitMatrices;
  readonly diffusion: Hyperdiffusion;
  private readonly stepWaves: (leapfrogStep: number) => void;
  private readonly synthesisePrevious: () => void;
  private readonly storeAndMeasure: () => void;
  private readonly synthesiseFixed: () => void;
  /** The rings of a step that repeats the physics. */
  private heldRings: { readonly physics: Physics; readonly run: (leapfrogStep: number) => void } | undefined;
  /** What the physics has added to the global means since the last `applyFixers`. */
  private readonly gained = { energy: 0, water: 0 };

  constructor(
    private readonly context: ModelContext,
    readonly geometry: Geometry,
    readonly surfaceGeopotential: Field,
    readonly isMoist: boolean,
  ) {
    const { parameters, thermodynamics: air, memory } = context;
    const { referenceTemperature, nu, alpha } = parameters.numbers(
      {
        semi_implicit_reference_temperature: "referenceTemperature",
        time_filter_strength: "nu",
        time_filter_williams_fraction: "alpha",
      },
      "dynamics",
    );
    const rows = { ...geometry.newVolumeRows(), logPressure: geometry.surface.newRows() };
    const [previous, current] = [0, 1].map(() => new TimeLevel(geometry, rows, air, surfaceGeopotential, isMoist));
    this.previous = previous;
    this.current = current;
    this.timeLevels = [previous, current];
    this.ringRows = Array.from({ length: geometry.volume.rings }, (_, ring) => [ring, geometry.grid.rows - 1 - ring]);
    this.tendencies = new DynamicalTendencies(
      geometry,
      air,
      rows,
      current.waves,
      surfaceGeopotential,
      referenceTemperature,
      isMoist,
    );
    this.matrices = new SemiImplicitMatrices(geometry, air, referenceTemperature);
    this.diffusion = new Hyperdiffusion(geometry, parameters);

    const { tendency, bernoulli, heatDivergence } = this.tendencies.spectral;
    const stepWave = memory.bind(stepWavenumber, {
      ...this.tendencies.spectral,
      ...this.matrices.arrays,
      ...this.diffusion.arrays,
      levelCount: geometry.levels.count,
      thickness: geometry.levels.thickness,
      lanes: geometry.volume.lanes,
      surfaceLanes: geometry.surface.lanes,
      filter: { middleShare: (alpha * nu) / 2, nextShare: ((alpha - 1) * nu) / 2 },
      previous: previous.spectral,
      current: current.spectral,
      previousLogPressure: previous.spectral.logPressure,
      currentLogPressure: current.spectral.logPressure,
      logPressureRate: tendency.logPressure,
      divergenceByLevel: tendency.divergence,
      bernoulliByLevel: bernoulli,
      heatDivergenceByLevel: heatDivergence,
    });

    const { truncation, rings } = geometry.volume;
    const { team } = memory;
    this.stepWaves = team.routine(truncation + 1, (m, leapfrogStep) => {
      this.tendencies.analyseWave(m);
      stepWave(m, truncation, leapfrogStep);
      this.prepareWave(m);
    });
    this.synthesisePrevious = team.routine(truncation + 1, (m) => previous.synthesiseWave(m));
    this.synthesiseFixed = team.routine(truncation + 1, (m) => current.synthesiseFixed(m));
    this.storeAndMeasure = team.routine(rings, (ring) => {
      for (const level of this.timeLevels) {
        level.synthesiseRing(ring);
        for (const row of this.ringRows[ring]) {
          level.storeRow(row);
          level.contents.measureRow(row);
        }
      }
    });
  }

  /** Has `fill` write a grid state (all but `pressure`), and sets both time levels to its resolved part. */
  initialise(fill: (state: GridState) => void): void {
    fill(this.current.grid);
    for (const { spectral } of this.timeLevels) this.analyse(this.current.grid, spectral);
    this.resume(false);
  }

  /** Has `change` alter each time level on the grid (all but `pressure`), and keeps the resolved part of the result. */
  rewrite(change: (state: GridState) => void): void {
    this.resume(false);
    for (const { grid, spectral, contents } of this.timeLevels) {
      change(grid);
      this.analyse(grid, spectral);
      contents.clear();
    }
    this.resume(false);
  }

  /**
   * Call when the spectral state and the totals have been set, and perhaps the grids. Totals that are off by more than
   * rounding belong to other constants, and are replaced.
   */
  resume(hasGrids: boolean): void {
    const saved = this.timeLevels.map(({ contents }) => contents.totals.slice());
    const means = (): number[] => [this.total("mass"), this.total("energy"), this.total("water")];
    const [mass, energy, water] = means();
    const waveCount = this.geometry.volume.truncation + 1;
    for (let m = 0; m < waveCount; m++) this.prepareWave(m);
    if (hasGrids) this.measure();
    else this.updateGrids();
    const agreesTo = (share: number): boolean =>
      [mass, energy, water].every((value, index) => Math.abs(means()[index] - value) <= share * value);
    if (hasGrids && agreesTo(1e-13))
      for (const [index, { contents }] of this.timeLevels.entries()) contents.totals.set(saved[index]);
    else if (agreesTo(1e-5)) this.restore(mass, energy, water);
  }

  /** The mean over the two time levels. */
  total(quantity: "mass" | "dryEnergy" | "energy" | "water"): number {
    return (this.previous.contents[quantity] + this.current.contents[quantity]) / 2;
  }

  /** `leapfrogStep` is two steps; or one at the start, when the two time levels are the same. */
  step(leapfrogStep: number, physics: Physics): void {
    const { previous, tendencies } = this;
    this.formTendencies(leapfrogStep, physics);
    const gain = physics.gain();
    this.gained.energy += gain.energy / 2;
    this.gained.water += gain.water / 2;

    tendencies.collectPeaks();
    this.matrices.setLeapfrogStep(leapfrogStep);
    // The first coefficient of each level is its global mean.
    this.diffusion.update(leapfrogStep, tendencies.peakSpeeds, previous.spectral.temperature);
    this.stepWaves(leapfrogStep);
  }

  /** Call before the physics is next computed. Updates the grids, and restores what the dynamics has lost. */
  applyFixers(ledger: Ledger, corrections: Corrections): void {
    // The targets are measured on the state that the physics left, never inferred from its fluxes. So the fixers
    // restore only what the dynamics loses, and cannot hide a leak in a scheme.
    const mass = this.total("mass");
    const energy = this.total("energy") + this.gained.energy;
    const water = this.total("water") + this.gained.water;
    this.gained.energy = this.gained.water = 0;
    this.updateGrids();
    const { gravity, heatCapacity } = this.context.thermodynamics;
    const lost = energy - this.total("energy");
    ledger.energyFixer += lost;
    ledger.waterFixer += water - this.total("water");
    corrections.pressure += gravity * (mass - this.total("mass"));
    corrections.energyWithMass += lost - heatCapacity * mass * this.restore(mass, energy, water);
  }

  updateGrids(): void {
    for (const { contents } of this.timeLevels) contents.clear();
    this.synthesisePrevious();
    this.storeAndMeasure();
  }

  private analyse(grid: GridState, spectral: SpectralState): void {
    const { volume, surface } = this.geometry;
    volume.toDivergence(grid.u, grid.v, spectral.divergence, spectral.vorticity);
    volume.toSpectral(grid.temperature, spectral.temperature);
    volume.toSpectral(grid.vapour, spectral.vapour);
    surface.toSpectral(grid.logPressure, spectral.logPressure);
  }

  private measure(): void {
    for (const { contents } of this.timeLevels) {
      contents.clear();
      for (let row = 0; row < this.geometry.grid.rows; row++) contents.measureRow(row);
    }
  }

  private formTendencies(leapfrogStep: number, physics: Physics): void {
    const { team } = this.context.memory;
    const { rings } = this.geometry.volume;
    if (physics.needsMainThread) {
      for (let ring = 0; ring < rings; ring++) this.formRing(ring, leapfrogStep, physics);
    } else if (physics.isDue) {
      team.forEach(rings, (ring) => this.formRing(ring, leapfrogStep, physics));
    } else {
      if (this.heldRings?.physics !== physics)
        this.heldRings = { physics, run: team.routine(rings, (ring, span) => this.formRing(ring, span, physics)) };
      this.heldRings.run(leapfrogStep);
    }
  }

  private formRing(ring: number, leapfrogStep: number, physics: Physics): void {
    const { tendencies } = this;
    this.current.synthesiseRing(ring);
    tendencies.openRing(ring);
    for (const row of this.ringRows[ring]) {
      tendencies.computeRow(row);
      physics.applyRow(row, leapfrogStep);
    }
    tendencies.closeRing(ring);
  }

  private prepareWave(m: number): void {
    this.current.synthesiseWave(m);
    this.tendencies.prepareWave(m, this.current.spectral);
  }

  /** Returns the uniform warming, K. */
  private restore(mass: number, energy: number, water: number): number {
    const { heatCapacity, vaporisationHeat } = this.context.thermodynamics;
    const massFactor = mass / this.total("mass");
    const logMassFactor = Math.log(massFactor);
    const waterFactor = this.total("water") > 0 ? water / this.total("water") : 1;
    const warming = (energy - vaporisationHeat * water - massFactor * this.total("dryEnergy")) / (heatCapacity * mass);
    for (const { spectral } of this.timeLevels) {
      spectral.logPressure[0] += logMassFactor;
      for (let k = 0; k < this.geometry.levels.count; k++) spectral.temperature[k] += warming;
      this.context.math.combine(spectral.vapour, waterFactor, spectral.vapour);
    }
    this.context.memory.team.forEach(this.ringRows.length, (ring) => {
      for (const row of this.ringRows[ring])
        for (const { contents } of this.timeLevels)
          contents.fixRow(row, massFactor, logMassFactor, waterFactor, warming);
    });
    this.synthesiseFixed();
    for (const { contents } of this.timeLevels) contents.fixTotals(massFactor, waterFactor, warming);
    return warming;
  }
}
