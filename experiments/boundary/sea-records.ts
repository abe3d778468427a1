// One record of a map of the sea, on the model's grid, with its gaps filled or refused.
import { InputError, type Warn } from "../../src/errors.js";
import type { Field, Grid } from "../../src/grids/grid.js";
import { gapFiller } from "../../src/grids/masks.js";
import type { Regridder } from "../../src/grids/regridder.js";
import { formatDate } from "../../src/time/dates.js";
import type { InputRecords } from "./boundary-data.js";

/** Shares of the sea that may lack data: with a warning, and at all. Ships leave a quarter of it unobserved. */
const GAP_LIMITS = {
  sst: { quiet: 0.05, most: 0.5 },
  sic: { quiet: 0.05, most: 0.25 },
  qflux: { quiet: 0.05, most: 0.5 },
};

export type SeaInput = keyof typeof GAP_LIMITS;

/** How many records to each side of one with no ice are searched for some. */
const NEARBY_RECORDS = 12;

interface SeaTarget {
  readonly regridder: Regridder;
  readonly grid: Grid;
  readonly seaFraction: Field;
  /** The land on the file's grid, if its gaps at sea are open water. */
  readonly coast: Field | undefined;
  /** Fits a bundled map to another coastline, on the file's grid. */
  readonly fit: ((given: Field) => Field) | undefined;
  readonly warn: Warn;
}

const lacksAHemisphere = (grid: Grid, field: Field): boolean =>
  [1, -1].some((sign) => field.every((value, cell) => Number.isNaN(value) || sign * grid.latitudeOf(cell) < 30));

const describeRecord = (file: InputRecords, record: number): string =>
  `record ${record + 1}${file.time ? ` (${formatDate(file.time.middles[record])})` : ""}`;

/** Warns, once, of a record with no ice anywhere among others that have some. A warm world can have one, so it is kept. */
function iceFreeRecordCheck(file: InputRecords, warn: Warn): (record: number, given: Field) => void {
  const hasIce = (field: Field): boolean => field.some((share) => share > 0);
  const known = new Map<number, boolean>();
  const showsIce = (record: number): boolean => {
    try {
      if (!known.has(record)) known.set(record, hasIce(file.read(record)));
    } catch (error) {
      // A bad record is refused only if the run needs it.
      if (!(error instanceof InputError)) throw error;
      known.set(record, false);
    }
    return known.get(record) === true;
  };
  let hasWarned = false;
  return (record, given) => {
    known.set(record, hasIce(given));
    if (hasWarned || known.get(record)) return;
    const icy = Array.from({ length: NEARBY_RECORDS }, (_, at) => [record - at - 1, record + at + 1])
      .flat()
      .find((other) => other >= 0 && other < file.records && showsIce(other));
    if (icy === undefined) return;
    hasWarned = true;
    warn(
      `${file.path} has no ice anywhere in ${describeRecord(file, record)}, though ${describeRecord(file, icy)} has some. It is taken as open water. If its zeros stand for missing data, fill that record.`,
    );
  };
}

export function seaRecordReader(
  file: InputRecords,
  name: SeaInput,
  { regridder, grid, seaFraction, coast, fit, warn }: SeaTarget,
): (record: number) => Field {
  const gapsAreZero = coast !== undefined;
  const fillGaps = gapFiller(grid);
  const gapShare = (field: Field): number =>
    grid.mean(field.map((value, cell) => (Number.isNaN(value) ? seaFraction[cell] : 0))) / grid.mean(seaFraction);
  const gapOnceZeroed = name === "sic" ? gapShare(regridder.apply(file.grid.newField())) : 0;
  const checkForIce = name === "sic" && !fit ? iceFreeRecordCheck(file, warn) : undefined;
  let hasWarned = false;
  return (record: number): Field => {
    const given = fit ? fit(file.read(record)) : file.read(record);
    const which = describeRecord(file, record);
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
      warn(`${file.path} ${lack} Gaps take the value of the nearest sea that has one.`);
      hasWarned = true;
    }
    checkForIce?.(record, given);
    return fillGaps(field);
  };
}
