import type { Field } from "../../../src/grids/grid.js";
import type { Air } from "../../../src/kernels/air.js";
import { type GridDynamics, gridTendencies } from "../../../src/kernels/dynamics/grid-tendencies.js";
import type { GridState, SpectralState } from "../../../src/kernels/dynamics/layout.js";
import type { Geometry } from "./geometry.js";

const VOLUMES = [
  "vorticity",
  "divergence",
  "bernoulli",
  "heatFluxEast",
  "heatFluxNorth",
  "vapourFluxEast",
  "vapourFluxNorth",
] as const;

/** The explicit tendencies: formed on the grid by `gridTendencies`, then transformed. */
export class DynamicalTendencies {
  readonly onGrid: GridDynamics;
  readonly spectral: Record<"bernoulli" | "heatDivergence" | "vapourDivergence", Float64Array> & {
    tendency: SpectralState;
  };
  /** The fastest wind on each level. */
  readonly peakSpeeds: Float64Array;
  readonly computeRow: (row: number) => void;

  constructor(
    private readonly geometry: Geometry,
    air: Air,
    state: GridState,
    surfaceGeopotential: Field,
    referenceTemperature: number,
    private readonly isMoist: boolean,
  ) {
    const { memory, volume, levels, grid, rowStride, surfaceStride } = geometry;
    this.onGrid = {
      air,
      layout: geometry,
      referenceTemperature,
      state,
      surfaceGeopotential,
      coriolis: geometry.coriolis,
      forcing: geometry.newVolumes(),
      peaks: memory.allocate(grid.rows * levels.count),
      ...memory.allocateEach(VOLUMES, grid.rows * rowStride),
      ...memory.allocateEach(["slopeEast", "slopeNorth", "logPressureRate"], grid.rows * surfaceStride),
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

  /** Call before the rows are computed. */
  prepare({ vorticity, divergence, logPressure }: SpectralState): void {
    const { onGrid } = this;
    const { volume, surface } = this.geometry;
    volume.toGrid(vorticity, onGrid.vorticity);
    volume.toGrid(divergence, onGrid.divergence);
    surface.toGradient(logPressure, onGrid.slopeEast, onGrid.slopeNorth);
    onGrid.peaks.fill(0);
  }

  /** Call after the rows are computed. */
  transform(): void {
    const { onGrid, spectral, peakSpeeds } = this;
    const { volume, surface } = this.geometry;
    const { forcing, peaks } = onGrid;
    const { tendency } = spectral;
    volume.toDivergence(forcing.u, forcing.v, tendency.divergence, tendency.vorticity);
    volume.toSpectral(onGrid.bernoulli, spectral.bernoulli);
    volume.toSpectral(forcing.temperature, tendency.temperature);
    volume.toDivergence(onGrid.heatFluxEast, onGrid.heatFluxNorth, spectral.heatDivergence);
    surface.toSpectral(onGrid.logPressureRate, tendency.logPressure);
    if (this.isMoist) {
      volume.toSpectral(forcing.vapour, tendency.vapour);
      volume.toDivergence(onGrid.vapourFluxEast, onGrid.vapourFluxNorth, spectral.vapourDivergence);
    }
    for (let k = 0; k < peakSpeeds.length; k++) {
      let squared = 0;
      for (let at = k; at < peaks.length; at += peakSpeeds.length) squared = Math.max(squared, peaks[at]);
      peakSpeeds[k] = Math.sqrt(squared);
    }
  }
}
