// Sunlight at the top of the atmosphere, in W m-2. Seen from the ground, the sun circles at the planet's rotation rate
// less its orbital one, so the solar day is
//
//     D = 2 pi / (Omega - 2 pi / year)
//
// It is taken to the nearest second, which makes the Earth's 86,400 s. At the start date the hour is that of the date.

import type { AtmosphereContext } from "../../../../src/coupler/model-context.js";
import type { Field } from "../../../../src/grids/grid.js";
import { RADIANS_PER_DEGREE } from "../../../../src/grids/sphere.js";
import type { ParamDict } from "../../../../src/parameters/param-dict.js";
import { SECONDS_PER_DAY } from "../../../../src/time/calendar.js";
import type { PhysicsOptions } from "../scheme.js";
import type { SunPosition } from "./orbit.js";
import { keplerOrbit, meanSunlight } from "./orbit.js";

const TROPICAL_YEAR = 365.2422 * SECONDS_PER_DAY;
/** Beyond this, in s, the air itself warms and cools by several K between noon and midnight, as the ground does sooner. */
const LONGEST_DAY_FOR_MEANS = 3 * SECONDS_PER_DAY;
/** In radians. A sun that stands still is averaged over this much. */
const SMALLEST_SWEEP = 1e-5;

/** In s. It is negative where the sun rises in the west, and infinite on a tidally locked planet. */
export function solarDay(parameters: ParamDict): number {
  const { given, rotationRate } = parameters.numbers(
    { solar_day: "given", angular_velocity_planet_rotation: "rotationRate" },
    "radiation",
  );
  return given !== 0 ? given : Math.round((2 * Math.PI) / (rotationRate - (2 * Math.PI) / TROPICAL_YEAR));
}

/** The mean sunlight of each radiation interval, and its zenith angle. */
export class Insolation {
  private readonly fields: Record<"flux" | "cosZenith", Field>;
  private readonly sunAt: (yearFraction: number) => SunPosition;
  private readonly day: number;
  private interval = Number.NaN;

  constructor(
    private readonly context: AtmosphereContext,
    private readonly options: PhysicsOptions,
  ) {
    const { grid, memory, parameters } = context;
    this.fields = memory.allocateEach(["flux", "cosZenith"], grid.size);
    this.sunAt = keplerOrbit(parameters);
    this.day = solarDay(parameters);
    if (options.hasDiurnalCycle || Math.abs(this.day) <= LONGEST_DAY_FOR_MEANS) return;
    const days = Math.abs(this.day / SECONDS_PER_DAY);
    options.warn(
      `The solar day is ${days < 1e4 ? `${Number(days.toPrecision(3))} Earth days long` : "endless"}, so daily-mean sunlight leaves out a strong contrast between day and night. Set diurnal_cycle = true.`,
    );
  }

  /** For the interval of this number, counting from 0. The arrays are valid until the next call. */
  during(interval: number): Record<"flux" | "cosZenith", Field> {
    if (interval === this.interval) return this.fields;
    this.interval = interval;
    const { grid, timeline } = this.context;
    const { radiationInterval: span, hasDiurnalCycle } = this.options;
    const start = interval * span;
    const sun = this.sunAt(timeline.yearFraction(start + span / 2));
    const turns =
      timeline.startDate.second / SECONDS_PER_DAY + ((this.day < 0 ? start + span : start) % this.day) / this.day;
    const greenwich = 2 * Math.PI * turns - Math.PI;
    const sweep = hasDiurnalCycle ? Math.max((2 * Math.PI * span) / Math.abs(this.day), SMALLEST_SWEEP) : 2 * Math.PI;
    const run = hasDiurnalCycle ? 1 : grid.columns;
    for (let cell = 0; cell < grid.size; cell += run) {
      const from = hasDiurnalCycle ? greenwich + grid.longitudeOf(cell) * RADIANS_PER_DEGREE : -Math.PI;
      const { flux, cosine } = meanSunlight(sun, grid.latitudeOf(cell) * RADIANS_PER_DEGREE, from, sweep);
      this.fields.flux.fill(flux, cell, cell + run);
      this.fields.cosZenith.fill(cosine, cell, cell + run);
    }
    return this.fields;
  }
}
