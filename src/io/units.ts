import { InputError } from "../errors.js";

/** A value in SI is `factor` times the value, plus `offset`. `powers` are those of kg, m, s and K. */
interface Unit {
  readonly factor: number;
  readonly offset: number;
  readonly powers: readonly number[];
}

const unit = (factor: number, kg: number, m: number, s: number, kelvin = 0, offset = 0): Unit => ({
  factor,
  offset,
  powers: [kg, m, s, kelvin],
});
const ONE = unit(1, 0, 0, 0);

/** Whole units, spelt without spaces or underscores. Files ignore letter case, and so does this. */
const WHOLE_UNITS: [RegExp, Unit][] = [
  [/^(deg(rees?)?|°)?(k|kelvins?)$/, unit(1, 0, 0, 0, 1)],
  [/^((deg(rees?)?|°|º)?(c|celsius|celcius|centigrade)|℃)$/, unit(1, 0, 0, 0, 1, 273.15)],
  [/^(deg(rees?)?|°|º)?(f|fahrenheit)$/, unit(5 / 9, 0, 0, 0, 1, (459.67 * 5) / 9)],
  [/^(1|-|none|unitless|dimensionless|nondimensional|fraction(of\w+)?|\(?0-1\)?)$/, ONE],
  [/^(%|percent(age)?)$/, unit(0.01, 0, 0, 0)],
  [/^(gpm|geopotentialmet(er|re)s?)$/, unit(1, 0, 1, 0)],
  // A misspelling of kg m-2 s-1 that circulates with GPCP's rain.
  [/^kg\/m-2\*\/s-1$/, unit(1, 1, -2, -1)],
];

const SYMBOLS: [RegExp, Unit][] = [
  [/^(kg|kilograms?)$/, unit(1, 1, 0, 0)],
  [/^(g|gr|grams?)$/, unit(1e-3, 1, 0, 0)],
  [/^(m|met(er|re)s?)$/, unit(1, 0, 1, 0)],
  [/^(km|kilomet(er|re)s?)$/, unit(1e3, 0, 1, 0)],
  [/^(cm|centimet(er|re)s?)$/, unit(0.01, 0, 1, 0)],
  [/^(mm|millimet(er|re)s?)$/, unit(1e-3, 0, 1, 0)],
  [/^(ft|feet|foot)$/, unit(0.3048, 0, 1, 0)],
  [/^(s|secs?|seconds?)$/, unit(1, 0, 0, 1)],
  [/^(mins?|minutes?)$/, unit(60, 0, 0, 1)],
  [/^(h|hrs?|hours?)$/, unit(3600, 0, 0, 1)],
  [/^(d|days?)$/, unit(86400, 0, 0, 1)],
  [/^(k|kelvins?)$/, unit(1, 0, 0, 0, 1)],
  [/^(w|watts?)$/, unit(1, 1, 2, -3)],
  [/^(j|joules?)$/, unit(1, 1, 2, -2)],
  [/^(n|newtons?)$/, unit(1, 1, 1, -2)],
  [/^(pa|pascals?)$/, unit(1, 1, -1, -2)],
  [/^(hpa|hectopascals?|mb|mbar|millibars?)$/, unit(100, 1, -1, -2)],
  [/^kpa$/, unit(1e3, 1, -1, -2)],
];

const WATER_DENSITY = unit(1000, 1, -3, 0);
const STANDARD_GRAVITY = unit(9.80665, 0, 1, -2);
const LONGEST_TEXT = 100;

const times = (a: Unit, b: Unit, power: number): Unit => ({
  factor: a.factor * b.factor ** power,
  offset: 0,
  powers: a.powers.map((own, index) => own + power * b.powers[index]),
});

/** A product such as `kg m-2 s-1`, `W/M2`, `m s**-1` or `kg/(m^2 s)`. */
function parseProduct(text: string): Unit | undefined {
  const tidy = text
    .replace(/\*\*|\^/g, "")
    .replaceAll("\u2212", "-")
    .replace(/\sper\s/g, "/");
  const term = /[\s.*·]*(\/)?\s*(?:([a-z]+|1(?!\d))([+-]?\d)?|\(([^()]+)\))\s*/y;
  let total = ONE;
  let hasDivided = false;
  while (term.lastIndex < tidy.length) {
    const match = term.exec(tidy);
    if (!match) return undefined;
    const [, slash, symbol, power = "1", group] = match;
    const found = group
      ? parseProduct(group)
      : symbol === "1"
        ? ONE
        : SYMBOLS.find(([spelling]) => spelling.test(symbol))?.[1];
    // `kg/m2 s` and `W/m-2` could each mean two things.
    if (!found || (slash ? Number(power) < 0 : hasDivided)) return undefined;
    hasDivided ||= slash !== undefined;
    total = times(total, found, slash ? -Number(power) : Number(power));
  }
  return total;
}

/** A product, a positive number such as `1.0`, or a product after a number, such as `1e-3 kg m-2`. */
function parseScaled(text: string): Unit | undefined {
  const number = /^\+?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?(?=$|[\s*/])/.exec(text)?.[0] ?? "";
  const factor = Number(number || 1);
  const product = parseProduct(text.slice(number.length));
  return product && factor > 0 && Number.isFinite(factor) ? { ...product, factor: factor * product.factor } : undefined;
}

function findUnits(text: string): Unit | undefined {
  const lower = text.trim().toLowerCase();
  const whole = WHOLE_UNITS.find(([spelling]) => spelling.test(lower.replace(/[\s_]|(?<=deg)\./g, "")))?.[1];
  return whole ?? (lower !== "" && lower.length <= LONGEST_TEXT ? parseScaled(lower.normalize("NFKC")) : undefined);
}

export const areKnownUnits = (text: string): boolean => findUnits(text) !== undefined;

function parseUnits(text: string): Unit {
  const found = findUnits(text);
  if (found === undefined) throw new InputError(`the units "${text}" are not understood.`);
  return found;
}

/** Converts between units of one quantity. A depth of water also converts to its mass, and geopotential to height. */
export function unitConverter(from: string, to: string): (value: number) => number {
  const [source, target] = [parseUnits(from), parseUnits(to)];
  const isAreal = (candidate: Unit): boolean => candidate.powers[0] === 1 && candidate.powers[1] === -2;
  const readings = [
    source,
    ...(isAreal(target) ? [times(source, WATER_DENSITY, 1)] : []),
    ...(isAreal(source) ? [times(source, WATER_DENSITY, -1)] : []),
    ...(source.powers.join() === "0,2,-2,0" ? [times(source, STANDARD_GRAVITY, -1)] : []),
  ];
  const reading = readings.find(({ powers }) => powers.every((power, index) => power === target.powers[index]));
  if (reading === undefined) throw new InputError(`the units "${from}" cannot be converted to ${to}.`);
  const [scale, shift] = [reading.factor / target.factor, (reading.offset - target.offset) / target.factor];
  return (value) => value * scale + shift;
}

export function convertsTo(from: string, to: string): boolean {
  try {
    unitConverter(from, to);
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}
