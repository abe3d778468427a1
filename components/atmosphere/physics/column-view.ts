// The parts of a user's column that stand for arrays of the whole grid.

import type { NamedArrays } from "../../../src/coupler/component.js";
import type { Warn } from "../../../src/errors.js";
import { InputError } from "../../../src/errors.js";
import { didYouMean } from "../../../src/suggest.js";
import type { Layout } from "../dynamics/layout.js";
import type { COLUMN_FLUXES, Columns } from "./columns.js";
import type { States } from "./scheme.js";

/** The same object, on which using a name that it lacks is an error. */
export function guarded<Values extends object>(owner: string, values: Values): Values {
  const refuse = (name: string): never => {
    const known = Object.keys(values);
    throw new InputError(
      `${owner} has no "${name}".${didYouMean(name, known) || ` It has ${known.join(", ") || "nothing declared"}.`}`,
    );
  };
  return new Proxy(values, {
    get: (target, name) =>
      typeof name === "symbol" || name in target || name === "toJSON" ? Reflect.get(target, name) : refuse(name),
    set: (target, name: string, value) =>
      Object.hasOwn(target, name) ? Reflect.set(target, name, value) : refuse(name),
  });
}

/** One column of a scheme's diagnostics or state: a number for each, or an array for one with levels. */
export class ColumnView {
  readonly values: Record<string, number | Float64Array>;
  private readonly entries: { name: string; array: Float64Array; profile?: Float64Array }[];

  constructor(
    private readonly owner: string,
    declared: States,
    arrays: NamedArrays,
    private readonly layout: Layout,
  ) {
    this.entries = Object.entries(declared).map(([name, { hasLevels }]) => ({
      name,
      array: arrays[name],
      profile: hasLevels ? new Float64Array(layout.levels.count) : undefined,
    }));
    const values = Object.fromEntries(this.entries.map(({ name, profile }) => [name, profile ?? 0]));
    this.values = guarded(owner, values);
  }

  clear(): void {
    for (const { name, profile } of this.entries) this.values[name] = profile?.fill(0) ?? 0;
  }

  load(row: number, i: number): void {
    const { rowStride, longitudeCount } = this.layout;
    for (const { name, array, profile } of this.entries) {
      for (let k = 0; profile && k < profile.length; k++) profile[k] = array[row * rowStride + k * longitudeCount + i];
      this.values[name] = profile ?? array[row * longitudeCount + i];
    }
  }

  store(row: number, i: number): void {
    const { rowStride, longitudeCount, levels } = this.layout;
    for (const { name, array, profile } of this.entries) {
      const value = this.values[name];
      if (profile === undefined && typeof value === "number") array[row * longitudeCount + i] = value;
      else if (profile && typeof value === "object" && value?.length === levels.count)
        for (let k = 0; k < levels.count; k++) array[row * rowStride + k * longitudeCount + i] = value[k];
      else
        throw new InputError(
          `${this.owner}: ${name} must be ${profile ? `an array of ${levels.count} values, one for each level` : "a number, or be declared with hasLevels"}.`,
        );
    }
  }
}

/** A column's `convection`, which any scheme can read, and which the one that replaces convection sets. */
export class ConvectionLink {
  readonly convection: { rain: number; top: number };
  private readonly isConvection: boolean;
  private hasWarned = false;

  constructor(
    private readonly name: string,
    private readonly columns: Columns,
    private readonly fluxes: Record<(typeof COLUMN_FLUXES)[number], number>,
    private readonly warn: Warn,
  ) {
    this.isConvection = name === "convection";
    const own = {
      top: 0,
      get rain(): number {
        return fluxes.convective_precipitation;
      },
      set rain(rain: number) {
        fluxes.convective_precipitation = rain;
      },
    };
    this.convection = Object.seal(this.isConvection ? own : { top: 0, rain: 0 });
  }

  load(cell: number): void {
    const { convection, columns } = this;
    convection.top = this.isConvection ? Number.NaN : columns.convectiveTop[cell];
    if (!this.isConvection) convection.rain = columns.convectiveRain[cell];
  }

  store(cell: number): void {
    const { convectiveRain, convectiveTop, layout } = this.columns;
    const { rain, top } = this.convection;
    if (!this.isConvection) {
      if (rain === convectiveRain[cell] && top === convectiveTop[cell]) return;
      throw new InputError(`schemes: ${this.name} sets column.convection. Only a scheme named convection can.`);
    }
    const lowest = layout.levels.count - 1;
    const hasTop = !Number.isNaN(top);
    if (hasTop && !(Number.isInteger(top) && top >= 0 && top <= lowest))
      throw new InputError(
        `schemes: convection sets convection.top to ${top}. Give a level's index, from 0 at the top to ${lowest}.`,
      );
    if (hasTop && !(rain >= 0 && Number.isFinite(rain)))
      throw new InputError(`schemes: convection sets convection.rain to ${rain}. Give zero or more, in kg m-2 s-1.`);
    convectiveRain[cell] = hasTop ? rain : 0;
    convectiveTop[cell] = hasTop ? top : lowest;
    const falls = this.fluxes.liquid_precipitation + this.fluxes.snow_precipitation;
    if (hasTop && rain > falls * (1 + 1e-9))
      throw new InputError(
        `schemes: convection sets convection.rain to ${rain}, but only ${falls} falls. Report it in fluxes.liquid_precipitation or snow_precipitation too.`,
      );
    if (this.hasWarned || !(falls > 0) || convectiveRain[cell] > 0) return;
    this.hasWarned = true;
    this.warn(
      "schemes: convection rains without setting column.convection.rain and .top, so it makes no convective cloud and no cumulus friction. Set both.",
    );
  }
}
