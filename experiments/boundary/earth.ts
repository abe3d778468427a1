import type { ModelContext } from "../../src/coupler/model-context.js";
import type { Warn } from "../../src/errors.js";
import type { Field, Grid } from "../../src/grids/grid.js";
import { binaryMask, gapFiller } from "../../src/grids/masks.js";
import { Regridder } from "../../src/grids/regridder.js";
import type { CheckedSettings } from "../../src/io/config-keys.js";
import type { TimeVaryingField } from "../../src/time/time-interpolation.js";
import type { BoundaryData, InputRecords } from "./boundary-data.js";
import type { BoundarySettings } from "./keys.js";
import { followRecords } from "./records-in-time.js";

/** Shares of the sea that may lack data: with a warning, and at all. Ships leave a quarter of it unobserved. */
const GAP_LIMITS = {
  sst: { quiet: 0.05, most: 0.5 },
  sic: { quiet: 0.05, most: 0.25 },
  qflux: { quiet: 0.05, most: 0.5 },
};

/** In place. A missing value becomes the lowest. */
function clamp(field: Field, lowest: number, highest: number): Field {
  for (let cell = 0; cell < field.length; cell++)
    field[cell] = field[cell] > lowest ? Math.min(field[cell], highest) : lowest;
  return field;
}

/** The boundary data, from the user's files or the bundled ones, on any grid. */
export class Earth {
  private land: Field | undefined;
  private terrain: { file: InputRecords; heights: Field } | undefined;
  /** By source and target: most inputs share a grid. */
  private readonly regridders = new Map<string, Map<Grid, Regridder>>();

  /** `context` has the atmosphere's grid. `span` is the time that the run covers. */
  constructor(
    private readonly context: ModelContext,
    private readonly config: CheckedSettings<BoundarySettings>,
    private readonly data: BoundaryData,
    private readonly span: readonly [number, number],
    private readonly warn: Warn,
  ) {}

  /** On the atmosphere's grid, which decides the coastline for every component. */
  landFraction(): Field {
    if (this.land) return this.land;
    const file = this.data.open("land_fraction");
    const given = this.onlyRecord(file);
    if (given.includes(Number.NaN)) file.refuse("has missing values. Give 0 over the sea.");
    const fraction = this.covering(file, this.context.grid, clamp(given, 0, 1));
    const threshold = this.config.settings.land_fraction_threshold;
    this.land = threshold === undefined ? fraction : binaryMask(fraction, threshold);
    return this.land;
  }

  /** In m. The sea floor, and anything missing, is taken to be at sea level. */
  orography(grid: Grid): Field {
    const { file, heights } = this.heightsAboveSea();
    return this.covering(file, grid, heights);
  }

  /** The standard deviation of the terrain within each cell, m. */
  terrainRoughness(grid: Grid): Field {
    const mean = this.orography(grid);
    const { file, heights } = this.heightsAboveSea();
    return this.covering(
      file,
      grid,
      heights.map((metres) => metres * metres),
    ).map((square, cell) => Math.sqrt(Math.max(0, square - mean[cell] ** 2)));
  }

  /** In ppm. */
  co2(): (t: number) => number {
    const { co2, co2_file } = this.config.settings;
    if (co2_file === undefined) return () => co2;
    if (this.config.isSet("co2")) this.config.refuse("co2", "co2_file is set too. Keep one of them.");
    return this.config.about("co2_file", () => this.data.co2Series(this.context.timeline, this.span[1]));
  }

  /** In W per m2 of sea. */
  qFlux(grid: Grid, seaFraction: Field): TimeVaryingField {
    return this.overSea("qflux", grid, seaFraction, [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY], this.span);
  }

  /** The share of the land that is ice sheet. */
  iceSheetFraction(grid: Grid): Field {
    const [ice, land] = ["ice_sheet_fraction", "land_fraction"].map((name) => this.data.open("land_fraction", name));
    return this.regridder(ice, grid)
      .apply(ice.read(0), { mask: land.read(0) })
      .map((share) => share || 0);
  }

  /** In K, and no colder than freezing sea water. With `atStart`, only the run's first moment is needed. */
  seaTemperature(grid: Grid, seaFraction: Field, atStart = false): TimeVaryingField {
    const { freezing } = this.context.parameters.numbers({ sea_water_freezing_temperature: "freezing" }, "ocean");
    return this.overSea("sst", grid, seaFraction, [freezing, Number.POSITIVE_INFINITY], atStart ? [0, 0] : this.span);
  }

  /** The share of the sea that ice covers. */
  iceConcentration(grid: Grid, seaFraction: Field, atStart = false): TimeVaryingField {
    return this.overSea("sic", grid, seaFraction, [0, 1], atStart ? [0, 0] : this.span);
  }

  private overSea(
    name: keyof typeof GAP_LIMITS,
    grid: Grid,
    seaFraction: Field,
    limits: [number, number],
    span: readonly [number, number],
  ): TimeVaryingField {
    const { settings } = this.config;
    const file = this.data.open(name);
    const regridder = this.regridder(file, grid);
    const gapsAreZero = name === "sic" && settings.sic_missing_is_zero;
    const fillGaps = gapFiller(grid);
    let hasWarned = false;
    const read = (record: number): Field => {
      const given = file.read(record);
      const field = regridder.apply(gapsAreZero ? given.map((value) => value || 0) : given);
      const gap =
        grid.mean(field.map((value, cell) => (Number.isNaN(value) ? seaFraction[cell] : 0))) / grid.mean(seaFraction);
      const lack = `has no values for ${Math.round(100 * gap)}% of the sea in record ${record + 1}.`;
      if (gap > GAP_LIMITS[name].most)
        file.refuse(
          `${lack} Give a global field${name === "sic" ? ", or set sic_missing_is_zero = true if gaps mean open water" : ""}.`,
        );
      if (gap > GAP_LIMITS[name].quiet && !hasWarned) {
        this.warn(`${file.path} ${lack} Gaps take the value of the nearest sea that has one.`);
        hasWarned = true;
      }
      return clamp(fillGaps(field), ...limits);
    };
    if (file.records === 1 && file.time) this.warn(`${file.path} has one record, which is used for every date.`);
    return followRecords(file, read, {
      timeline: this.context.timeline,
      span,
      limits,
      isClimatology: settings[`${name}_climatology`],
    });
  }

  private heightsAboveSea(): { file: InputRecords; heights: Field } {
    if (this.terrain) return this.terrain;
    const file = this.data.open("orography");
    this.terrain = { file, heights: clamp(this.onlyRecord(file), 0, Number.POSITIVE_INFINITY) };
    return this.terrain;
  }

  private regridder({ path, grid: source }: InputRecords, grid: Grid): Regridder {
    const key = `${path} ${source.shape}`;
    const byTarget = this.regridders.get(key) ?? new Map<Grid, Regridder>();
    const regridder = byTarget.get(grid) ?? new Regridder(source, grid);
    this.regridders.set(key, byTarget.set(grid, regridder));
    return regridder;
  }

  private onlyRecord(file: InputRecords): Field {
    return file.records === 1 ? file.read(0) : file.refuse(`has ${file.records} records. Give a file with one.`);
  }

  private covering(file: InputRecords, grid: Grid, given: Field): Field {
    const field = this.regridder(file, grid).apply(given);
    const hole = field.findIndex(Number.isNaN);
    return hole < 0 ? field : file.refuse(`does not reach ${grid.describeCell(hole)}. Give a global field.`);
  }
}
