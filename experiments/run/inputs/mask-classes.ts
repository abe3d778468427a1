// Masks of classes, read by the CF attributes flag_values and flag_meanings.
import type { Field } from "../../../src/grids/grid.js";
import type { Variable } from "../../../src/io/netcdf/variable.js";

/** Whole phrases, in the singular and without spaces. */
interface Vocabulary {
  readonly inside: RegExp;
  readonly outside: RegExp;
  /** The classes that are all of one side, so that their negation is the other side: "not_lake" could be either. */
  readonly negatable: RegExp;
  readonly example: string;
}

const LAND_ICE = "icesheet|iceshelf|iceshelve|shelfice|landice|glacier|(grounded|floating)ice(sheet|shelf)?";
const BARE_LAND = "(icefree)?land|island|continent|lake|river|inland(water|sea)";
const SEA = "(icefree)?(sea|ocean|water)|(sea|ocean)water|seaice";
const anyOf = (...phrases: string[]): RegExp => new RegExp(`^(${phrases.join("|")})$`);

const VOCABULARIES = {
  // Lakes and ice shelves count as land, as in the bundled mask.
  land_fraction: {
    inside: anyOf(BARE_LAND, LAND_ICE),
    outside: anyOf(SEA),
    negatable: anyOf("land|sea|ocean|water"),
    example: "sea and land",
  },
  ice_sheet: {
    inside: anyOf("ice|icecovered|glaciated", LAND_ICE),
    outside: anyOf("icefree|unglaciated", BARE_LAND, SEA),
    negatable: anyOf("ice|icecovered|glaciated|icesheet|landice|glacier"),
    example: "no_ice and ice",
  },
} satisfies Record<string, Vocabulary>;

/** Words that do not change a class's side. */
const FILLER = /^(is|all|open|small|dry|deep|shallow|point|cell|pixel|area|surface|)$/;
/** These say nothing of what the mask is a mask of, so its numbers stand. */
const TRUTH_VALUES = /^(false true|no yes|off on|0 1)$/i;

/** 1 for a class inside the mask, 0 for one outside, and NaN for one that is unclear. */
function sideOf(meaning: string, { inside, outside, negatable }: Vocabulary): number {
  const phrases = meaning
    .toLowerCase()
    .split(/[^a-z0-9]+/)
    .map((word) => word.replace(/(?<=\w{3})s$/, ""))
    .filter((word) => !FILLER.test(word))
    .join(" ")
    .split(/ (?:or|and) /)
    .map((phrase) => phrase.replaceAll(" ", ""));
  const plain = (phrase: string): number => (inside.test(phrase) ? 1 : outside.test(phrase) ? 0 : Number.NaN);
  const negated = phrases[0].replace(/^no[nt]?/, "");
  if (negated !== phrases[0]) return phrases.length === 1 && negatable.test(negated) ? 1 - plain(negated) : Number.NaN;
  const sides = phrases.map(plain);
  return sides.every((side) => side === sides[0]) ? sides[0] : Number.NaN;
}

/** A mask of named classes as 0 and 1, unless the variable names none. A class in use whose side is unclear is refused. */
export function maskFromClasses(name: keyof typeof VOCABULARIES, variable: Variable, field: Field): Field | undefined {
  const meanings = variable.text("flag_meanings")?.split(/[\s,]+/);
  if (!variable.isCategorical || meanings === undefined) return undefined;
  const values = String(variable.attributes.get("flag_values"))
    .trim()
    .split(/[\s,]+/)
    .map(Number.parseFloat);
  if (values.join() === "0,1" && TRUTH_VALUES.test(meanings.join(" "))) return undefined;
  const refuse = (problem: string): never =>
    variable.refuse(
      `has the flag_meanings "${meanings.join(" ")}", ${problem}. Give each of its flag_values one plain name, such as ${VOCABULARIES[name].example}, or give fractions with neither attribute.`,
    );
  if (values.length !== meanings.length) refuse(`for ${values.length} flag_values`);
  // Beside a class for the ocean, "water" may be lakes.
  const hasOcean = name === "land_fraction" && meanings.some((meaning) => /^(sea|ocean)$/i.test(meaning));
  const sides = meanings.map((meaning) =>
    hasOcean && /^water$/i.test(meaning) ? Number.NaN : sideOf(meaning, VOCABULARIES[name]),
  );
  const unclear = meanings.find((_, at) => Number.isNaN(sides[at]) && field.includes(values[at]));
  if (unclear !== undefined) refuse(`of which "${unclear}" is unclear`);
  if (!sides.includes(0) || !sides.includes(1)) refuse("which do not tell the mask's two sides apart");
  const [atZero, atOne] = [0, 1].map((value) => sides[values.indexOf(value)]);
  return field.map((value) => {
    if (Number.isNaN(value) || values.includes(value)) return sides[values.indexOf(value)] ?? value;
    // Regridding leaves shares between two classes, and keeps the attributes.
    const isShare = values.length === 2 && value > -0.01 && value < 1.01 && atZero + atOne === 1;
    return isShare ? atZero + value * (atOne - atZero) : refuse(`and holds ${value}, which is not in its flag_values`);
  });
}
