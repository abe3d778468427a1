import type { ModelContext } from "../../src/coupler/model-context.js";
import type { Warn } from "../../src/errors.js";
import type { Field, Grid } from "../../src/grids/grid.js";
import { binaryMask } from "../../src/grids/masks.js";
import { Regridder } from "../../src/grids/regridder.js";
import type { CheckedSettings } from "../../src/io/config-keys.js";
import type { TimeVaryingField } from "../../src/time/time-interpolation.js";
import type { BoundaryData, InputRecords } from "./boundary-data.js";
import { Coastline, type Departure } from "./coastline.js";
import type { BoundarySettings } from "./keys.js";
import { onRemainingLand, withZeroMeanOverSea, zonalMeanOverSea } from "./other-coastline.js";
import { followRecords, mayBeStampedAtEnds } from "./records-in-time.js";
import { coastalReach } from "./regions.js";
import { clamp, InputRegridders, onlyRecord } from "./regridding.js";
import { type SeaInput, seaRecordReader } from "./sea-records.js";

/** The mean height of open sea, in m, beyond which a terrain and a coastline cannot be of one world. */
const HIGHEST_SEA = 50;

/** In m per radian of a terrain's reach across a coast: high ground starts at 400 m on a grid of 1 degree, and 1200 m at T21. */
const HIGH_GROUND_SLOPE = 13_500;

/** The records that a run needs are checked before it starts, up to this many values of each input. */
const MOST_CHECKED_VALUES = 2e8;

/** The boundary data, from the user's files or the bundled ones, on any grid. */
export class Earth {
  private given: { coastline: Coastline; land: Field } | undefined;
  private readonly warned = new Set<string>();
  private terrain: { file: InputRecords; heights: Field } | undefined;
  private hasSoughtHighSea = false;
  private readonly regridders = new InputRegridders();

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
    const threshold = this.config.settings.land_fraction_threshold;
    return threshold === undefined ? this.givenLand() : binaryMask(this.givenLand(), threshold);
  }

  /** In m. The sea floor, and anything missing, is taken to be at sea level. */
  orography(grid: Grid): Field {
    return this.terrainMoment(grid, 1);
  }

  /** The standard deviation of the terrain within each cell, m. */
  terrainRoughness(grid: Grid): Field {
    const mean = this.orography(grid);
    return this.terrainMoment(grid, 2).map((square, cell) => Math.sqrt(Math.max(0, square - mean[cell] ** 2)));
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

  /** The share of the land that is ice sheet. A file gives the share of the whole cell, as CMIP's sftgif does. */
  iceSheetFraction(grid: Grid, landFraction: Field): Field {
    const ofLand = (cover: Field): Field =>
      cover.map((share, cell) => (landFraction[cell] > 0 ? Math.min(1, share / landFraction[cell]) : 0));
    const { ice_sheet_file, ice_sheet_variable, ice_sheet_units } = this.config.settings;
    if (ice_sheet_file ?? ice_sheet_variable ?? ice_sheet_units) {
      const file = this.data.open("ice_sheet");
      const cover = clamp(onlyRecord(file), 0, 1);
      const shares = ofLand(this.regridders.covering(file, grid, cover));
      const sea = this.given?.coastline.seaUnder(file, cover);
      if (sea)
        this.warnOnce(
          `ice_sheet_file has an ice sheet over the sea around ${sea.place}, where it is left out. To keep it, give a land_fraction_file with land there.`,
        );
      return shares;
    }
    const [ice, land] = ["ice_sheet_fraction", "land_fraction"].map((name) => this.data.open("land_fraction", name));
    const shares = this.regridders
      .from(ice, grid)
      .apply(ice.read(0), { mask: land.read(0) })
      .map((share) => share || 0);
    if (!this.fitsToCoastline()) return shares;
    this.warnOfFit("the Earth's ice sheets are kept only where both worlds have land", "ice_sheet_file");
    const earthLand = this.earthLand(grid);
    return ofLand(shares.map((share, cell) => share * Math.min(earthLand[cell], landFraction[cell])));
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
    name: SeaInput,
    grid: Grid,
    seaFraction: Field,
    limits: [number, number],
    span: readonly [number, number],
  ): TimeVaryingField {
    const { settings } = this.config;
    const file = this.data.open(name);
    const fit = this.fitOverSea(name, file.grid, grid, seaFraction);
    const filled = seaRecordReader(file, name, {
      regridder: this.regridders.from(file, grid),
      grid,
      seaFraction,
      coast: name === "sic" && settings.sic_missing_is_zero ? this.landOn(file.grid) : undefined,
      fit,
      warn: this.warn,
    });
    const read = (record: number): Field => {
      const field = clamp(filled(record), ...limits);
      return fit && name === "qflux" ? withZeroMeanOverSea(grid, field, seaFraction) : field;
    };
    if (file.records === 1 && file.time) this.warn(`${file.path} has one record, which is used for every date.`);
    if (mayBeStampedAtEnds(file.time))
      this.warn(
        `${file.path} has whole years of stamps from 1 February to 1 January, and no bounds. Each is taken for the month that it begins. If they end their months, as CESM's do, give the file time bounds.`,
      );
    return followRecords(file, read, {
      timeline: this.context.timeline,
      span,
      limits,
      isClimatology: settings[`${name}_climatology`],
      announce: (records, description) => {
        if (settings[`${name}_file`] === undefined) return;
        for (const record of records.slice(0, Math.max(5, MOST_CHECKED_VALUES / file.grid.size))) read(record);
        file.note?.(description);
      },
    });
  }

  /** Gives a bundled map the zonal mean of the Earth's sea in any new sea. An aquaplanet has it everywhere. */
  private fitOverSea(
    name: SeaInput,
    source: Grid,
    grid: Grid,
    seaFraction: Field,
  ): ((given: Field) => Field) | undefined {
    const { settings } = this.config;
    if (settings[`${name}_file`] !== undefined || settings.fit_bundled_maps === false) return undefined;
    const isAquaplanet = grid.size > 1 && seaFraction.every((sea) => sea > 1 - 1e-9);
    const departure = this.departure();
    const newSea = departure?.newSeaOn?.(source);
    if (!isAquaplanet && !(name === "qflux" ? departure : newSea)) return undefined;
    const changes = [
      ...(newSea ? ["its zonal mean in the new sea"] : []),
      ...(name === "qflux" ? ["a mean of zero over the sea"] : []),
    ];
    this.warnOfFit(`the bundled ${name} takes ${changes.join(", and ")}`, `${name}_file`);
    const earthLand = this.earthLand(source);
    const isNew = (cell: number, value: number): boolean => (newSea?.[cell] ?? 0) > (Number.isNaN(value) ? 0 : 0.5);
    return (given) =>
      zonalMeanOverSea(source, given, earthLand).map((mean, cell) =>
        isAquaplanet || isNew(cell, given[cell]) ? mean : given[cell],
      );
  }

  private givenLand(): Field {
    if (this.given) return this.given.land;
    const { grid } = this.context;
    const coastline = new Coastline(this.data, this.regridders);
    this.given = { coastline, land: coastline.covering(grid) };
    if (this.config.settings.land_fraction_file !== undefined && coastline.isEarthInverted(grid))
      this.warn(
        `land_fraction_file is the Earth's mask turned round, with ${Math.round(100 * grid.mean(this.given.land))}% land: it seems to have 1 for sea. If so, give its variable the standard_name sea_area_fraction.`,
      );
    return this.given.land;
  }

  /** From the land fraction's own file, which may be finer than the atmosphere's grid. */
  private landOn(grid: Grid): Field {
    const file = this.data.open("land_fraction");
    return this.regridders
      .from(file, grid)
      .apply(file.read(0))
      .map((fraction) => (fraction > 1e-6 ? fraction : 0));
  }

  private earthLand(grid: Grid): Field {
    const file = this.data.open("land_fraction", "land_fraction");
    return this.regridders.from(file, grid).apply(file.read(0));
  }

  /** Only a mode that has a coastline asks for it, and it does so before any other map. */
  private fitsToCoastline(): boolean {
    const { land_fraction_file, fit_bundled_maps } = this.config.settings;
    return this.given !== undefined && land_fraction_file !== undefined && fit_bundled_maps !== false;
  }

  private departure(): Departure | undefined {
    return this.fitsToCoastline() ? this.given?.coastline.departure : undefined;
  }

  private warnOfFit(what: string, key: string): void {
    const departure = this.departure();
    if (departure)
      this.warnOnce(
        `land_fraction_file is not the Earth's coastline, with ${departure.description}: ${what}. Set ${key} for your own.`,
      );
  }

  private warnOnce(message: string): void {
    if (!this.warned.has(message)) this.warn(message);
    this.warned.add(message);
  }

  /** The cell mean of the height, or of its square, with the sea at sea level. */
  private terrainMoment(grid: Grid, power: 1 | 2): Field {
    const { file, heights } = this.heightsAboveSea();
    const moment = this.regridders.covering(
      file,
      grid,
      power === 1 ? heights : heights.map((metres) => metres * metres),
    );
    const isBundled = this.config.settings.orography_file === undefined;
    if (this.given === undefined || (isBundled && !this.fitsToCoastline())) return moment;
    const land = new Regridder(this.context.grid, grid).apply(this.landFraction());
    if (isBundled) {
      this.warnOfFit("the Earth's terrain is kept only where both worlds have land", "orography_file");
      return onRemainingLand(moment, land, this.earthLand(grid));
    }
    const openSea = land.map((fraction) => Number(fraction < 1e-9));
    const seaHeight =
      grid.mean(this.regridders.covering(file, grid, heights).map((metres, cell) => metres * openSea[cell])) /
      grid.mean(openSea);
    if (!(seaHeight > HIGHEST_SEA)) {
      if (!this.hasSoughtHighSea) this.warnOfHighSea(this.given.coastline);
      return moment;
    }
    const isLowered = this.fitsToCoastline();
    if (grid === this.context.grid)
      this.warnOnce(
        `orography_file puts the open sea at a mean height of ${Math.round(seaHeight)} m${isLowered ? ", so it is lowered to sea level" : ""}. Give a land_fraction_file that matches it.`,
      );
    return isLowered ? moment.map((value, cell) => value * land[cell]) : moment;
  }

  private warnOfHighSea(coastline: Coastline): void {
    this.hasSoughtHighSea = true;
    const { file, heights } = this.heightsAboveSea();
    const lowest = HIGH_GROUND_SLOPE * coastalReach(file.grid);
    const sea = coastline.seaUnder(
      file,
      heights.map((metres) => Number(metres > lowest)),
    );
    if (sea === undefined) return;
    const onGrid = this.regridders.from(file, sea.grid).apply(heights);
    const mean = sea.cells.reduce((sum, cell) => sum + onGrid[cell], 0) / sea.cells.length;
    this.warn(
      `orography_file puts the sea around ${sea.place} at a height of ${Math.round(mean)} m. Give a land_fraction_file with land there, or lower the terrain.`,
    );
  }

  private heightsAboveSea(): { file: InputRecords; heights: Field } {
    if (this.terrain) return this.terrain;
    const file = this.data.open("orography");
    this.terrain = { file, heights: clamp(onlyRecord(file), 0, Number.POSITIVE_INFINITY) };
    return this.terrain;
  }
}
