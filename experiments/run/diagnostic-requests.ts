import { isDeepStrictEqual } from "node:util";
import type { CatalogueEntry } from "../../src/coupler/catalogue.js";
import type { DiagnosticRequest } from "../../src/diagnostics/plans.js";
import type { Warn } from "../../src/errors.js";
import { SECONDS_PER_DAY } from "../../src/time/calendar.js";
import { type Duration, formatDuration, seconds } from "../../src/time/duration.js";
import type { Config } from "../config/config.js";
import { diagnosticSchema } from "../config/schema.js";
import { requireWholeSteps, type Timing } from "../config/timing.js";
import type { Restart } from "./restart.js";

const SURFACE_VARIABLES = "tas ts ps pr evspsbl clt uas vas hfls hfss rsdt rsut rlut rsds rlds hfds".split(" ");
/** These change slowly and cost time to derive, so the default list samples them less often. */
const SLOW_VARIABLES = "psl prw siconc ta ua va hus zg".split(" ");
const COLUMN_VARIABLES = "thetal qt ql ua va tke cloud_fraction lwp clt cloud_base cloud_top ts hfss hfls pr".split(
  " ",
);
const SHORTEST_MONTHLY_RUN = 60 * SECONDS_PER_DAY;

const aboutAnHour = ({ steps }: Timing): Duration => seconds(steps.dt_cpl * Math.ceil(3600 / steps.dt_cpl));

function defaultRequests(
  length: number,
  hasDailyCycle: boolean,
  timing: Timing,
  catalogue: ReadonlyMap<string, CatalogueEntry>,
): DiagnosticRequest[] {
  const { steps } = timing;
  if (catalogue.get("thetal")?.variable.heights) {
    const hourly = seconds(Math.min(length, aboutAnHour(timing).count));
    return [
      {
        short_name: COLUMN_VARIABLES.filter((name) => catalogue.has(name)),
        period: hourly,
        reduction: "average",
        vertical: "model",
      },
    ];
  }
  const period: Duration =
    length >= SHORTEST_MONTHLY_RUN
      ? { unit: "months", count: 1 }
      : seconds(Math.max(steps.dt_cpl, Math.min(length, SECONDS_PER_DAY)));
  const common = { period, reduction: "average", vertical: "pressure" } as const;
  const sampling = (period.unit === "months" && !hasDailyCycle ? 24 : 6) * 3600;
  const canThin = length >= SECONDS_PER_DAY && sampling % steps.dt_cpl === 0;
  return [
    { ...common, short_name: SURFACE_VARIABLES.filter((name) => catalogue.has(name)) },
    {
      ...common,
      short_name: SLOW_VARIABLES.filter((name) => catalogue.has(name)),
      compute_every: canThin ? seconds(sampling) : undefined,
    },
  ].filter(({ short_name }) => short_name.length > 0);
}

/** A q-flux is diagnosed from `hfdsi`, so each file of `hfds` brings one of that. */
function withHeatFluxIntoIce(requests: readonly DiagnosticRequest[]): DiagnosticRequest[] {
  const isMatched = ({ period, reduction }: DiagnosticRequest): boolean =>
    requests.some(
      (other) =>
        other.short_name.includes("hfdsi") && other.reduction === reduction && isDeepStrictEqual(other.period, period),
    );
  return requests.map((request) =>
    request.short_name.includes("hfds") && !isMatched(request)
      ? { ...request, short_name: [...request.short_name, "hfdsi"] }
      : request,
  );
}

/** Whether this resumes a run that was begun when `hfds` held what is now `hfdsi`: it writes the one alone. */
function hasReleasedHeatFlux(restart: Restart | undefined): boolean {
  if (restart?.how !== "resume") return false;
  const names = diagnosticSchema
    .array()
    .parse(restart.savedConfig.diagnostics)
    .flatMap(({ short_name }) => short_name);
  return names.includes("hfds") && !names.includes("hfdsi");
}

/** The variables by name. A resumed run's files keep the meaning that they began with. */
export function outputVariables(
  catalogue: ReadonlyMap<string, CatalogueEntry>,
  restart: Restart | undefined,
): ReadonlyMap<string, CatalogueEntry> {
  const withIce = catalogue.get("hfdsi");
  if (withIce === undefined || !hasReleasedHeatFlux(restart)) return catalogue;
  return new Map(catalogue).set("hfds", { ...withIce, variable: { ...withIce.variable, shortName: "hfds" } });
}

/** The user's list of diagnostics or else the default one, checked against the clock. A resumed run keeps its own. */
export function diagnosticRequests(
  config: Config,
  timing: Timing,
  catalogue: ReadonlyMap<string, CatalogueEntry>,
  restart: Restart | undefined,
  warn: Warn,
): DiagnosticRequest[] {
  const { diagnostics, output_default_diagnostics, diurnal_cycle } = config.settings;
  const start = restart?.checkpoint.t ?? 0;
  const saved = restart?.how === "resume" ? diagnosticSchema.array().parse(restart.savedConfig.diagnostics) : undefined;
  const usual: Duration = config.settings.domain_type === "column" ? aboutAnHour(timing) : { unit: "months", count: 1 };
  const asked =
    (diagnostics ?? saved)?.map(({ short_name, period = usual, ...rest }) => ({ short_name, period, ...rest })) ??
    (output_default_diagnostics ? defaultRequests(timing.tEnd - start, diurnal_cycle, timing, catalogue) : []);
  const requests = catalogue.has("siconc") && !hasReleasedHeatFlux(restart) ? withHeatFluxIntoIce(asked) : asked;
  for (const { period, compute_every, short_name, vertical, pressure_levels } of requests) {
    requireWholeSteps(config, "diagnostics", period, timing);
    if (compute_every) requireWholeSteps(config, "diagnostics", compute_every, timing);
    if (compute_every && compute_every.count > period.count * (period.unit === "months" ? 28 * SECONDS_PER_DAY : 1)) {
      config.refuse("diagnostics", `compute_every is longer than the period, ${formatDuration(period)}. Shorten it.`);
    }
    if (vertical === "model" && pressure_levels)
      config.refuse("diagnostics", 'pressure_levels contradicts vertical = "model". Remove one.');
    if (!saved && start < timing.tEnd && !timing.timeline.crosses(period, start, timing.tEnd)) {
      warn(
        `The run ends before the first period of ${formatDuration(period)} does, so nothing will be written for ${short_name.join(", ")}.`,
      );
    }
  }
  return requests;
}
