import type { AtmosphereContext } from "../../../src/coupler/model-context.js";
import type { Field } from "../../../src/grids/grid.js";
import type { LatLonGrid } from "../../../src/grids/lat-lon-grid.js";
import { SpectralTransform, type Waves } from "../../../src/numerics/spectral-transform.js";
import type { KernelMemory } from "../../../src/simd/kernel-memory.js";
import type { GridState, Layout, SpectralState, VolumeRows, Volumes } from "./layout.js";
import type { SigmaLevels } from "./sigma-levels.js";

/** The planet and its discretisation. */
export class Geometry implements Layout {
  readonly grid: LatLonGrid;
  readonly memory: KernelMemory;
  readonly radius: number;
  readonly coriolis: Field;
  readonly volume: SpectralTransform;
  /** Transforms of a single level, whose grids are padded like a volume's. */
  readonly surface: SpectralTransform;
  readonly longitudeCount: number;
  readonly rowStride: number;
  readonly surfaceStride: number;
  readonly scratchStride: number;
  readonly surfaceScratchStride: number;

  constructor(
    { grid, memory, parameters }: AtmosphereContext,
    truncation: number,
    readonly levels: SigmaLevels,
  ) {
    const { radius, rotationRate } = parameters.numbers(
      { planet_radius: "radius", angular_velocity_planet_rotation: "rotationRate" },
      "dynamics",
    );
    this.grid = grid;
    this.memory = memory;
    this.radius = radius;
    this.coriolis = memory.copyOf(grid.evaluate((latitude) => 2 * rotationRate * Math.sin(latitude)));
    this.volume = new SpectralTransform(memory, truncation, levels.count, radius);
    this.surface = new SpectralTransform(memory, truncation, 1, radius);
    this.longitudeCount = grid.columns;
    this.rowStride = this.volume.lanes * grid.columns;
    this.surfaceStride = this.surface.lanes * grid.columns;
    this.scratchStride = this.volume.scratchStride;
    this.surfaceScratchStride = this.surface.scratchStride;
  }

  newVolumes(): Volumes {
    const { volume } = this;
    return { u: volume.newGrid(), v: volume.newGrid(), temperature: volume.newGrid(), vapour: volume.newGrid() };
  }

  newVolumeRows(): VolumeRows {
    const { volume } = this;
    return { u: volume.newRows(), v: volume.newRows(), temperature: volume.newRows(), vapour: volume.newRows() };
  }

  newVolumeWaves(): Record<keyof Volumes, Waves> {
    const { volume } = this;
    return {
      u: volume.newWaves("vector"),
      v: volume.newWaves("vector"),
      temperature: volume.newWaves(),
      vapour: volume.newWaves(),
    };
  }

  newGridState(): GridState {
    return {
      ...this.newVolumes(),
      logPressure: this.surface.newGrid(),
      pressure: this.memory.allocate(this.grid.size),
    };
  }

  newSpectralState(): SpectralState {
    const { volume } = this;
    return {
      vorticity: volume.newSpectral(),
      divergence: volume.newSpectral(),
      temperature: volume.newSpectral(),
      vapour: volume.newSpectral(),
      logPressure: this.surface.newSpectral(),
    };
  }

  /** Where a cell's value on a level lies in a volume. */
  volumeIndex(level: number, cell: number): number {
    return (
      Math.floor(cell / this.longitudeCount) * this.rowStride +
      level * this.longitudeCount +
      (cell % this.longitudeCount)
    );
  }

  /** Where a cell's value lies in a grid of the `surface` transform. */
  surfaceIndex(cell: number): number {
    return Math.floor(cell / this.longitudeCount) * this.surfaceStride + (cell % this.longitudeCount);
  }

  /** Copies a volume to [level][cell] order. */
  stackLevels(volume: Float64Array, stack: Float64Array): Float64Array {
    const { rows, columns, size } = this.grid;
    for (let k = 0; k < this.levels.count; k++) {
      for (let row = 0; row < rows; row++) {
        const from = row * this.rowStride + k * columns;
        const to = k * size + row * columns;
        for (let i = 0; i < columns; i++) stack[to + i] = volume[from + i];
      }
    }
    return stack;
  }

  /** Such as `46.4N 7.5E, level 3`, for an index in a volume. */
  describe(at: number): string {
    const cell = Math.floor(at / this.rowStride) * this.longitudeCount + (at % this.longitudeCount);
    return `${this.grid.describeCell(cell)}, level ${Math.floor((at % this.rowStride) / this.longitudeCount) + 1}`;
  }
}
