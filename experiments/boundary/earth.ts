import type { ModelContext } from "../../src/coupler/model-context.js";
import type { Warn } from "../../src/errors.js";
import type { Field, Grid } from "../../src/grids/grid.js";
import { binaryMask, gapFiller } from "../../src/grids/masks.js";
import { Regridder } from "../../src/grids/regridder.js";
import type { CheckedSettings } from "../../src/io/config-keys.js";
import { formatDate } from "../../src/time/dates.js";
import type { TimeVaryingField } from "../../src/time/time-interpolation.js";
import type { BoundaryData, InputRecords } from "./boundary-data.js";
import type { BoundarySettings } from "./keys.js";
import { isEarthlike, onRemainingLand, withZeroMeanOverSea, zonalMeanOverSea } from "./other-coastline.js";
import { followRecords, mayBeStampedAtEnds } from "./records-in-time.js";

/** Shares of the sea that may lack data: with a warning, and at all. Ships leave a quarter of it unobserved. */
const GAP_LIMITS = {
  sst: { quiet: 0.05, most: 0.5 },
  sic: { quiet: 0.05, most: 0.25 },
  qflux: { quiet: 0.05, most: 0.5 },
};

/** The mean height of open sea, in m, beyond which a terrain and a coastline cannot be of one world. */
const HIGHEST_SEA = 50;

/** The records that a run needs are checked before it starts, up to this many values of each input. */
const MOST_CHECKED_VALUES = 2e8;

const lacksAHemisphere = (grid: Grid, field: Field): boolean =>
  [1, -1].some((sign) => field.every((value, cell) => Number.isNaN(value) || sign * grid.latitudeOf(cell) < 30));

/** In place. A missing value becomes the lowest. */
function clamp(field: Field, lowest: number, highest: number): Field {
  for (let cell = 0; cell < field.length; cell++)
    field[cell] = field[cell] > lowest ? Math.min(field[cell], highest) : lowest;
  return field;
}

/** The boundary data, from the user's files or the bundled ones, on any grid. */
export class Earth {
  private land: Field | undefined;
  private readonly warned = new Set<string>();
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
      return ofLand(this.covering(file, grid, clamp(this.onlyRecord(file), 0, 1)));
    }
    const [ice, land] = ["ice_sheet_fraction", "land_fraction"].map((name) => this.data.open("land_fraction", name));
    const shares = this.regridder(ice, grid)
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
    const coast = gapsAreZero ? this.landOn(file.grid) : undefined;
    const fillGaps = gapFiller(grid);
    const fit = this.fitOverSea(name, file.grid, grid, seaFraction);
    const gapShare = (field: Field): number =>
      grid.mean(field.map((value, cell) => (Number.isNaN(value) ? seaFraction[cell] : 0))) / grid.mean(seaFraction);
    const gapOnceZeroed = name === "sic" ? gapShare(regridder.apply(file.grid.newField())) : 0;
    let hasWarned = false;
    const read = (record: number): Field => {
      const given = fit ? fit(file.read(record)) : file.read(record);
      const which = `record ${record + 1}${file.time ? ` (${formatDate(file.time.middles[record])})` : ""}`;
      if (given.every(Number.isNaN) && !(gapsAreZero && file.records === 1))
        file.refuse(`has no values at all in ${which}. Fill that record, or keep the run clear of it.`);
      // A file that stores open water as 0 does not mean it by its gaps.
      const storesZero = name === "sic" && given.includes(0);
      if (gapsAreZero && storesZero && lacksAHemisphere(file.grid, given))
        file.refuse(`has values for only one hemisphere in ${which}. Give a global field.`);
      // A gap on land is no open water, and must not dilute the ice beside it.
      const zeroed = coast && given.map((value, cell) => (Number.isNaN(value) && !(coast[cell] > 0) ? 0 : value));
      if (zeroed?.includes(Number.NaN))
        file.note?.("its gaps on land are left out, and those at sea are open water", true);
      const field = regridder.apply(zeroed?.every(Number.isNaN) ? file.grid.newField() : (zeroed ?? given));
      const gap = gapsAreZero ? gapOnceZeroed : gapShare(field);
      const lack = `has no values for ${Math.round(100 * gap)}% of the sea in ${which}.`;
      if (gap > GAP_LIMITS[name].most) {
        const couldBeWater = name === "sic" && !gapsAreZero && !storesZero && gapOnceZeroed <= GAP_LIMITS.sic.quiet;
        file.refuse(
          `${lack} Give a global field${couldBeWater ? ", or set sic_missing_is_zero = true if gaps mean open water" : ""}.`,
        );
      }
      if (gap > GAP_LIMITS[name].quiet && !hasWarned) {
        this.warn(`${file.path} ${lack} Gaps take the value of the nearest sea that has one.`);
        hasWarned = true;
      }
      const filled = clamp(fillGaps(field), ...limits);
      return fit && name === "qflux" ? withZeroMeanOverSea(grid, filled, seaFraction) : filled;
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

  /** Gives a bundled map the zonal mean of the Earth's sea under the Earth's land. An aquaplanet has it everywhere. */
  private fitOverSea(
    name: keyof typeof GAP_LIMITS,
    source: Grid,
    grid: Grid,
    seaFraction: Field,
  ): ((given: Field) => Field) | undefined {
    const { settings } = this.config;
    if (settings[`${name}_file`] !== undefined || settings.fit_bundled_maps === false) return undefined;
    const isAquaplanet = grid.size > 1 && seaFraction.every((sea) => sea > 1 - 1e-9);
    if (!isAquaplanet && !this.isOtherWorld()) return undefined;
    const balanced = name === "qflux" ? ", and a mean of zero over the sea" : "";
    this.warnOfFit(`the bundled ${name} takes its zonal mean where the Earth has land${balanced}`, `${name}_file`);
    const earthLand = this.earthLand(source);
    return (given) =>
      zonalMeanOverSea(source, given, earthLand).map((mean, cell) =>
        isAquaplanet || earthLand[cell] >= 0.5 || Number.isNaN(given[cell]) ? mean : given[cell],
      );
  }

  private givenLand(): Field {
    if (this.land) return this.land;
    const file = this.data.open("land_fraction");
    const given = this.onlyRecord(file);
    if (given.includes(Number.NaN)) file.refuse("has missing values. Give 0 over the sea.");
    this.land = this.covering(file, this.context.grid, clamp(given, 0, 1));
    return this.land;
  }

  /** From the land fraction's own file, which may be finer than the atmosphere's grid. */
  private landOn(grid: Grid): Field {
    const file = this.data.open("land_fraction");
    return this.regridder(file, grid)
      .apply(file.read(0))
      .map((fraction) => (fraction > 1e-6 ? fraction : 0));
  }

  private earthLand(grid: Grid): Field {
    const file = this.data.open("land_fraction", "land_fraction");
    return this.regridder(file, grid).apply(file.read(0));
  }

  /** Only a mode that has a coastline asks for it, and it does so before any other map. */
  private fitsToCoastline(): boolean {
    const { land_fraction_file, fit_bundled_maps } = this.config.settings;
    return this.land !== undefined && land_fraction_file !== undefined && fit_bundled_maps !== false;
  }

  private isOtherWorld(): boolean {
    const { grid } = this.context;
    return this.fitsToCoastline() && !isEarthlike(grid, this.givenLand(), this.earthLand(grid));
  }

  private warnOfFit(what: string, key: string): void {
    if (this.isOtherWorld())
      this.warnOnce(`land_fraction_file is not the Earth's coastline: ${what}. Set ${key} for your own.`);
  }

  private warnOnce(message: string): void {
    if (!this.warned.has(message)) this.warn(message);
    this.warned.add(message);
  }

  /** The cell mean of the height, or of its square, with the sea at sea level. */
  private terrainMoment(grid: Grid, power: 1 | 2): Field {
    const { file, heights } = this.heightsAboveSea();
    const moment = this.covering(file, grid, power === 1 ? heights : heights.map((metres) => metres * metres));
    const isBundled = this.config.settings.orography_file === undefined;
    if (this.land === undefined || (isBundled && !this.fitsToCoastline())) return moment;
    const land = new Regridder(this.context.grid, grid).apply(this.landFraction());
    if (isBundled) {
      this.warnOfFit("the Earth's terrain is kept only where both worlds have land", "orography_file");
      return onRemainingLand(moment, land, this.earthLand(grid));
    }
    const openSea = land.map((fraction) => Number(fraction < 1e-9));
    const seaHeight =
      grid.mean(this.covering(file, grid, heights).map((metres, cell) => metres * openSea[cell])) / grid.mean(openSea);
    if (!(seaHeight > HIGHEST_SEA)) return moment;
    const isLowered = this.fitsToCoastline();
    if (grid === this.context.grid)
      this.warnOnce(
        `orography_file puts the open sea at a mean height of ${Math.round(seaHeight)} m${isLowered ? ", so it is lowered to sea level" : ""}. Give a land_fraction_file that matches it.`,
      );
    return isLowered ? moment.map((value, cell) => value * land[cell]) : moment;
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
