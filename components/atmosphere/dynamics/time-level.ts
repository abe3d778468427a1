import type { Field } from "../../../src/grids/grid.js";
import type { Waves } from "../../../src/numerics/spectral-transform.js";
import { exp, float32Kernel, type Int, kernel, LANES } from "../../../src/simd/lanes.js";
import type { Air } from "../../../src/thermodynamics/saturation.js";
import { Contents } from "./contents.js";
import type { Geometry } from "./geometry.js";
import type { GridState, SpectralState, StateRows } from "./layout.js";
import { type Layout, scratchRow } from "./layout.js";

/** One of leapfrog's two states, and its stages on the way from spherical harmonics to the grid. */
export class TimeLevel {
  readonly spectral: SpectralState;
  readonly grid: GridState;
  readonly contents: Contents;
  readonly waves: Record<keyof StateRows, Waves>;
  private readonly copyRow: (row: number) => void;
  private readonly updatePressure: (row: number) => void;

  /** `rows` receives the two rows of a ring. */
  constructor(
    private readonly geometry: Geometry,
    private readonly rows: StateRows,
    air: Air,
    surfaceGeopotential: Field,
    private readonly isMoist: boolean,
  ) {
    this.spectral = geometry.newSpectralState();
    this.grid = geometry.newGridState();
    this.contents = new Contents(geometry, air, this.grid, surfaceGeopotential);
    this.waves = { ...geometry.newVolumeWaves(), logPressure: geometry.surface.newWaves() };
    const store = { layout: geometry, rows, state: this.grid };
    this.copyRow = geometry.memory.bind(storeRow, store);
    this.updatePressure = geometry.memory.bind(updatePressure, store);
  }

  synthesiseWave(m: number): void {
    const { spectral, waves } = this;
    this.geometry.volume.synthesiseWinds(m, spectral.vorticity, spectral.divergence, waves.u, waves.v);
    this.synthesiseScalars(m);
  }

  /** The part of `synthesiseWave` that the fixers make stale: all the vapour, and the global means. */
  synthesiseFixed(m: number): void {
    if (m === 0) this.synthesiseScalars(m);
    else if (this.isMoist) this.geometry.volume.synthesiseWave(m, this.spectral.vapour, this.waves.vapour);
  }

  synthesiseRing(ring: number): void {
    const { waves, rows } = this;
    const { volume, surface } = this.geometry;
    volume.synthesiseRing(ring, waves.u, rows.u);
    volume.synthesiseRing(ring, waves.v, rows.v);
    volume.synthesiseRing(ring, waves.temperature, rows.temperature);
    if (this.isMoist) volume.synthesiseRing(ring, waves.vapour, rows.vapour);
    surface.synthesiseRing(ring, waves.logPressure, rows.logPressure);
  }

  /** Call after `synthesiseRing`, for each of the ring's rows. */
  storeRow(row: number): void {
    this.copyRow(row);
    this.updatePressure(row);
  }

  private synthesiseScalars(m: number): void {
    const { spectral, waves } = this;
    const { volume, surface } = this.geometry;
    volume.synthesiseWave(m, spectral.temperature, waves.temperature);
    if (this.isMoist) volume.synthesiseWave(m, spectral.vapour, waves.vapour);
    surface.synthesiseWave(m, spectral.logPressure, waves.logPressure);
  }
}

export interface RowStore {
  readonly layout: Layout;
  readonly rows: StateRows;
  readonly state: GridState;
}

/**
 * Copies a row that has just been transformed into the whole grid.
 */
export const storeRow = float32Kernel("storeRow", ({ layout, rows, state }: RowStore, row: Int): void => {
  const start = row * layout.rowStride;
  const shift = scratchRow(layout, row) * layout.scratchStride - start;
  const surface = scratchRow(layout, row) * layout.surfaceScratchStride;
  for (let at = start; at < start + layout.levels.count * layout.longitudeCount; at += LANES) {
    state.u[at] = rows.u[at + shift];
    state.v[at] = rows.v[at + shift];
    state.temperature[at] = rows.temperature[at + shift];
    state.vapour[at] = rows.vapour[at + shift];
  }
  for (let i = 0; i < layout.longitudeCount; i += LANES)
    state.logPressure[row * layout.surfaceStride + i] = rows.logPressure[surface + i];
});

export const updatePressure = kernel("updatePressure", ({ layout, state }: RowStore, row: Int): void => {
  for (let i = 0; i < layout.longitudeCount; i += LANES)
    state.pressure[row * layout.longitudeCount + i] = exp(state.logPressure[row * layout.surfaceStride + i]);
});
