import type { Field, Grid } from "../../src/grids/grid.js";
import type { BoundaryData, InputRecords } from "./boundary-data.js";
import { areaOf, coastalReach, describeRegion, EARTH_KM2, newRegions, regionsOf } from "./regions.js";
import { clamp, type InputRegridders, onlyRecord } from "./regridding.js";

/** Twice Lake Victoria, the largest lake on high ground. */
const SMALLEST_COVERED_SEA = 140_000 * EARTH_KM2;
/** The share of a cell that must be sea, and be covered, for the two not to lie side by side in it. */
const NEARLY_ALL = 0.9;
/** A mask whose correlation with the Earth's is below this is the Earth's, turned round. */
const INVERTED_CORRELATION = -0.7;

/** How a coastline differs from the Earth's, beyond what its own cells explain. */
export interface Departure {
  /** Such as `sea around 25.5S 133.5E`: the largest new sea, or else the largest new land. */
  readonly description: string;
  /** The share of each cell of a grid that is in a new sea, if there is one. */
  readonly newSeaOn?: (grid: Grid) => Field;
}

interface MapInFile {
  readonly file: InputRecords;
  readonly values: Field;
}

/** The land fraction that a run was given, beside the Earth's. */
export class Coastline {
  private readonly given: MapInFile;
  private bundled: MapInFile | undefined;
  private comparison: { departure: Departure | undefined } | undefined;

  constructor(
    private readonly data: BoundaryData,
    private readonly regridders: InputRegridders,
  ) {
    const file = data.open("land_fraction");
    const values = onlyRecord(file);
    if (values.includes(Number.NaN)) file.refuse("has missing values. Give 0 over the sea.");
    this.given = { file, values: clamp(values, 0, 1) };
  }

  /** For a grid that the mask must cover. */
  covering(grid: Grid): Field {
    return this.regridders.covering(this.given.file, grid, this.given.values);
  }

  landOn(grid: Grid): Field {
    return this.regridders.from(this.given.file, grid).apply(this.given.values);
  }

  /** Undefined for a mask of today's Earth, however coarse. */
  get departure(): Departure | undefined {
    this.comparison ??= { departure: this.compareWithEarth() };
    return this.comparison.departure;
  }

  /** Whether it has land where the Earth has sea, and sea where the Earth has land. */
  isEarthInverted(grid: Grid): boolean {
    const { file, values } = this.earth;
    const [own, earth] = [this.landOn(grid), this.regridders.from(file, grid).apply(values)].map((land) => {
      const mean = grid.mean(land);
      return land.map((fraction) => fraction - mean);
    });
    const covariance = (a: Field, b: Field): number => grid.mean(a.map((value, cell) => value * b[cell]));
    const spread = Math.sqrt(covariance(own, own) * covariance(earth, earth));
    return spread > 1e-6 && covariance(own, earth) < INVERTED_CORRELATION * spread;
  }

  /**
   * The largest stretch of sea that `cover`, the share of each of a file's cells, lies over. It is sought on the coarsest
   * of the two grids and the Earth's, where a cliff shares its cell with the sea below it.
   */
  seaUnder(file: InputRecords, cover: Field): { place: string; grid: Grid; cells: number[] } | undefined {
    const [grid] = [this.earth.file.grid, this.given.file.grid, file.grid]
      .filter(({ shape }) => shape.length === 2)
      .sort((a, b) => a.size - b.size);
    const [land, covered] = [this.landOn(grid), this.regridders.from(file, grid).apply(cover)];
    const cells = regionsOf(grid, (cell) => 1 - land[cell] > NEARLY_ALL && covered[cell] > NEARLY_ALL).find(
      (region) => region.length > 1 && areaOf(grid, region) > SMALLEST_COVERED_SEA,
    );
    return cells && { place: describeRegion(grid, cells), grid, cells };
  }

  private get earth(): MapInFile {
    if (this.bundled) return this.bundled;
    const file = this.data.open("land_fraction", "land_fraction");
    this.bundled = { file, values: file.read(0) };
    return this.bundled;
  }

  private compareWithEarth(): Departure | undefined {
    const { file, values: earthLand } = this.earth;
    const { grid } = file;
    const [land, reach] = [this.landOn(grid), coastalReach(this.given.file.grid)];
    const [sea, earthSea] = [land, earthLand].map((field) => field.map((fraction) => 1 - fraction));
    const seas = newRegions(grid, sea, earthSea, reach);
    if (seas.length === 0) {
      const [largest] = newRegions(grid, land, earthLand, reach);
      return largest && { description: `land around ${describeRegion(grid, largest)}` };
    }
    const isNewSea = grid.newField();
    for (const cell of seas.flat()) isNewSea[cell] = 1;
    return {
      description: `sea around ${describeRegion(grid, seas[0])}`,
      newSeaOn: (target) => this.regridders.from(file, target).apply(isNewSea),
    };
  }
}
