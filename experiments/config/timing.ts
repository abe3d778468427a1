import { stableStep } from "../../components/atmosphere/dynamics/stable-step.js";
import type { Warn } from "../../src/errors.js";
import { largestDivisor } from "../../src/numerics/divisors.js";
import type { ParamDict } from "../../src/parameters/param-dict.js";
import { Calendar, SECONDS_PER_DAY } from "../../src/time/calendar.js";
import { parseDate } from "../../src/time/dates.js";
import { type Duration, formatDuration, seconds } from "../../src/time/duration.js";
import { Timeline } from "../../src/time/timeline.js";
import type { StepKey } from "../wiring/mode.js";
import type { Config } from "./config.js";
import { whyUnread } from "./mode-rules.js";
import type { ConfigKey } from "./schema.js";

/** The run's clock. Steps and the end time are in seconds. */
export interface Timing {
  readonly timeline: Timeline;
  readonly tEnd: number;
  readonly steps: Readonly<Record<StepKey, number>>;
}

const LONGEST_COUPLING_STEP = 6 * 3600;
/** Its diffusion is implicit, but the diffusivities and the updraft lag by a step. */
const COLUMN_STEP = 15;
const DEFAULT_RADIATION_STEP = 12 * 3600;
/** Land and ice surfaces answer within hours, so their fluxes cannot be predicted much further than this. */
const LONGEST_STEPS = {
  dt_land: 6 * 3600,
  dt_seaice: 6 * 3600,
  dt_ocean: 10 * SECONDS_PER_DAY,
  dt_rad: SECONDS_PER_DAY,
};

const named = (count: number): string => formatDuration(seconds(count));

/**
 * Four stable steps, or two with a daily cycle; or else the longest step below that which fits the steps that were given
 * for other components.
 */
function defaultCouplingStep({ settings }: Config, stable: number): number {
  const given = [settings.dt_land, settings.dt_ocean, settings.dt_seaice].flatMap((step) => step?.count ?? []);
  const radiation = settings.dt_rad?.count ?? SECONDS_PER_DAY;
  const fits = (step: number): boolean =>
    SECONDS_PER_DAY % step === 0 &&
    radiation % largestDivisor(step, stable) === 0 &&
    given.every((other) => other % step === 0 || step % other === 0);
  const longest = (settings.diurnal_cycle ? 2 : 4) * stable;
  for (let step = longest; step >= stable / 2; step--) if (fits(step)) return step;
  return longest;
}

/** Refuses a period whose ends would fall between coupling steps. */
export function requireWholeSteps(
  config: Config,
  key: ConfigKey,
  period: Duration,
  { timeline, steps }: Pick<Timing, "timeline" | "steps">,
): void {
  const step = steps.dt_cpl;
  if (period.unit === "months" && timeline.startDate.second % step !== 0) {
    config.refuse(
      key,
      `months would end between coupling steps of ${named(step)}. Start at midnight, or give the period in days.`,
    );
  }
  if (period.unit === "seconds" && period.count % step !== 0) {
    const nearest = named(Math.max(1, Math.round(period.count / step)) * step);
    config.refuse(
      key,
      `${formatDuration(period)} is not a whole number of coupling steps of ${named(step)}. Use "${nearest}", or change dt_cpl.`,
    );
  }
}

export function timelineOf(config: Config): Timeline {
  const { settings } = config;
  const calendar = new Calendar(settings.calendar);
  return new Timeline(
    calendar,
    config.about("start_date", () => parseDate(settings.start_date, calendar)),
  );
}

/** Works out the steps that were left out, and refuses those that do not fit together. */
export function resolveTiming(config: Config, parameters: ParamDict, warn: Warn): Timing {
  const { settings } = config;
  const timeline = timelineOf(config);
  /** The key that decides a component's step. */
  const setter = (key: StepKey): StepKey | "dt" => (settings[key] === undefined && settings.dt ? "dt" : key);

  const stable =
    settings.domain_type === "column" ? COLUMN_STEP : stableStep(settings.truncation, settings.levels, parameters);
  const givenAtmos = settings[setter("dt_atmos")]?.count;
  const dtCpl = settings.dt_cpl?.count ?? givenAtmos ?? defaultCouplingStep(config, stable);
  if (SECONDS_PER_DAY % dtCpl !== 0 || dtCpl > LONGEST_COUPLING_STEP) {
    const nearest = named(largestDivisor(SECONDS_PER_DAY, Math.min(dtCpl, LONGEST_COUPLING_STEP)));
    const rule = `The coupling step must divide a day, and be at most ${named(LONGEST_COUPLING_STEP)}`;
    config.refuse(
      settings.dt_cpl ? "dt_cpl" : setter("dt_atmos"),
      `${named(dtCpl)} is not possible. ${rule}. Use "${nearest}".`,
    );
  }
  const dtAtmos = givenAtmos ?? largestDivisor(dtCpl, stable);
  if (dtCpl % dtAtmos !== 0) {
    config.refuse(
      setter("dt_atmos"),
      `${named(dtAtmos)} does not divide dt_cpl, ${named(dtCpl)}. Use "${named(largestDivisor(dtCpl, dtAtmos))}", or change dt_cpl.`,
    );
  }
  const longest = settings.domain_type === "column" ? 4 * stable : stable;
  if (dtAtmos > longest) {
    warn(
      `${setter("dt_atmos")} of ${named(dtAtmos)} is longer than the ${named(longest)} that is known to be stable for this planet at this resolution.`,
    );
  }

  const checked = (
    key: keyof typeof LONGEST_STEPS,
    from: StepKey | "dt",
    fallback: number,
    fits: (step: number) => boolean,
    rule: string,
  ): number => {
    const step = (whyUnread(settings, key) ? undefined : settings[from]?.count) ?? fallback;
    if (!fits(step)) config.refuse(from, `${named(step)} does not fit. Give ${rule}.`);
    if (step > LONGEST_STEPS[key])
      config.refuse(from, `${named(step)} is too long. Give at most ${named(LONGEST_STEPS[key])}.`);
    return step;
  };
  const surfaceStep = (key: "dt_land" | "dt_ocean" | "dt_seaice"): number =>
    checked(
      key,
      setter(key),
      dtCpl,
      (step) => step % dtCpl === 0 || dtCpl % step === 0,
      `a divisor or a multiple of dt_cpl, ${named(dtCpl)}`,
    );
  const defaultRadiation = settings.diurnal_cycle
    ? dtCpl
    : dtAtmos * Math.max(1, Math.floor(DEFAULT_RADIATION_STEP / dtAtmos));
  const steps = {
    dt_cpl: dtCpl,
    dt_atmos: dtAtmos,
    dt_land: surfaceStep("dt_land"),
    dt_ocean: surfaceStep("dt_ocean"),
    dt_seaice: surfaceStep("dt_seaice"),
    dt_rad: checked(
      "dt_rad",
      "dt_rad",
      defaultRadiation,
      (step) => step % dtAtmos === 0,
      `a multiple of dt_atmos, ${named(dtAtmos)}`,
    ),
  };
  const tEnd = timeline.after(settings.t_end);
  requireWholeSteps(config, "t_end", seconds(tEnd), { timeline, steps });
  requireWholeSteps(config, "checkpoint_dt", settings.checkpoint_dt, { timeline, steps });
  return { timeline, tEnd, steps };
}
