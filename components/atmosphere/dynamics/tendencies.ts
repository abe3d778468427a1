import type { Field } from "../../../src/grids/grid.js";
import type { SpectralTransform, Waves } from "../../../src/numerics/spectral-transform.js";
import type { Air } from "../../../src/thermodynamics/saturation.js";
import type { Geometry } from "./geometry.js";
import { type GridDynamics, gridTendencies } from "./grid-tendencies.js";
import type { SpectralState, StateRows, Volumes } from "./layout.js";

/**
 * The fields that pass through a transform, beside the forcing and the eastward fluxes: whether each has levels, its
 * kind, and any input whose waves it overwrites, to spare the cache.
 */
const INPUTS = {
  vorticity: ["volume", "scalar"],
  divergence: ["volume", "scalar"],
  slopeEast: ["surface", "vector"],
  slopeNorth: ["surface", "vector"],
} as const;
const OUTPUTS = {
  bernoulli: ["volume", "scalar", "vorticity"],
  heatFluxNorth: ["volume", "vector", "divergence"],
  vapourFluxNorth: ["volume", "vector"],
  logPressureRate: ["surface", "scalar", "slopeEast"],
} as const;
type Shape = "volume" | "surface";
type FieldName = keyof typeof INPUTS | keyof typeof OUTPUTS;

interface Passage {
  readonly transform: SpectralTransform;
  readonly waves: Waves;
  readonly rows: Float64Array;
}

/** The explicit tendencies: formed on the grid by `gridTendencies`, then transformed. The methods are in order. */
export class DynamicalTendencies {
  readonly onGrid: GridDynamics;
  readonly spectral: Record<"bernoulli" | "heatDivergence" | "vapourDivergence", Float64Array> & {
    tendency: SpectralState;
  };
  /** The fastest wind on each level. */
  readonly peakSpeeds: Float64Array;
  readonly computeRow: (row: number) => void;
  private readonly waves: Record<FieldName | keyof Volumes, Waves>;
  private readonly inputs: readonly Passage[];
  private readonly outputs: readonly Passage[];

  constructor(
    private readonly geometry: Geometry,
    air: Air,
    state: StateRows,
    /** The current time level's. A ring is read before it is written, so the forcing takes their place. */
    forcingWaves: Record<keyof Volumes, Waves>,
    surfaceGeopotential: Field,
    referenceTemperature: number,
    private readonly isMoist: boolean,
  ) {
    const { memory, volume, levels, grid } = geometry;
    const fields: (Passage & { name: string })[] = [];
    for (const [name, [shape, kind, spent]] of Object.entries<readonly [Shape, Waves["kind"], string?]>({
      ...INPUTS,
      ...OUTPUTS,
    })) {
      const transform = geometry[shape];
      const { address } = fields.find((field) => field.name === spent)?.waves ?? transform.newWaves(kind);
      fields.push({ name, transform, waves: { address, kind }, rows: transform.newRows() });
    }
    const forcing = geometry.newVolumeRows();
    const forcingFields = (Object.keys(forcing) as (keyof Volumes)[]).map((name) => ({
      name,
      transform: volume,
      waves: forcingWaves[name],
      rows: forcing[name],
    }));
    this.inputs = fields.filter(({ name }) => name in INPUTS);
    this.outputs = [...fields, ...forcingFields].filter(
      ({ name }) => !(name in INPUTS) && (isMoist || !name.startsWith("vapour")),
    );
    this.waves = {
      ...forcingWaves,
      ...(Object.fromEntries(fields.map(({ name, waves }) => [name, waves])) as Record<FieldName, Waves>),
    };
    this.onGrid = {
      air,
      layout: geometry,
      referenceTemperature,
      state,
      surfaceGeopotential,
      coriolis: geometry.coriolis,
      forcing,
      peaks: memory.allocate(grid.rows * levels.count),
      heatFluxEast: volume.newRows(),
      vapourFluxEast: volume.newRows(),
      ...(Object.fromEntries(fields.map(({ name, rows }) => [name, rows])) as Record<FieldName, Float64Array>),
    };
    this.spectral = {
      tendency: geometry.newSpectralState(),
      bernoulli: volume.newSpectral(),
      heatDivergence: volume.newSpectral(),
      vapourDivergence: volume.newSpectral(),
    };
    this.peakSpeeds = new Float64Array(levels.count);
    this.computeRow = memory.bind(gridTendencies, this.onGrid);
  }

  /** Call whenever the current time level has changed by more than its global means. */
  prepareWave(m: number, { vorticity, divergence, logPressure }: SpectralState): void {
    const { waves } = this;
    const { volume, surface } = this.geometry;
    volume.synthesiseWave(m, vorticity, waves.vorticity);
    volume.synthesiseWave(m, divergence, waves.divergence);
    surface.synthesiseGradient(m, logPressure, waves.slopeEast, waves.slopeNorth);
  }

  /** Call before the ring's rows are computed. */
  openRing(ring: number): void {
    for (const { transform, waves, rows } of this.inputs) transform.synthesiseRing(ring, waves, rows);
  }

  closeRing(ring: number): void {
    for (const { transform, waves, rows } of this.outputs) transform.analyseRing(ring, rows, waves);
    const { volume } = this.geometry;
    volume.addEastwardConvergence(ring, this.onGrid.heatFluxEast, this.waves.temperature);
    if (this.isMoist) volume.addEastwardConvergence(ring, this.onGrid.vapourFluxEast, this.waves.vapour);
  }

  collectPeaks(): void {
    const { peakSpeeds } = this;
    const { peaks } = this.onGrid;
    for (let k = 0; k < peakSpeeds.length; k++) {
      let squared = 0;
      for (let at = k; at < peaks.length; at += peakSpeeds.length) squared = Math.max(squared, peaks[at]);
      peakSpeeds[k] = Math.sqrt(squared);
    }
    peaks.fill(0);
  }

  analyseWave(m: number): void {
    const { waves, spectral } = this;
    const { volume, surface } = this.geometry;
    const { tendency } = spectral;
    volume.analyseDivergence(m, waves.u, waves.v, tendency.divergence, tendency.vorticity);
    volume.analyseWave(m, waves.bernoulli, spectral.bernoulli);
    volume.analyseWave(m, waves.temperature, tendency.temperature);
    volume.analyseNorthwardDivergence(m, waves.heatFluxNorth, spectral.heatDivergence);
    surface.analyseWave(m, waves.logPressureRate, tendency.logPressure);
    if (!this.isMoist) return;
    volume.analyseWave(m, waves.vapour, tendency.vapour);
    volume.analyseNorthwardDivergence(m, waves.vapourFluxNorth, spectral.vapourDivergence);
  }
}
