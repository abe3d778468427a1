import type { Quantity } from "../../src/coupler/conservation.js";
import type { CoupledSimulation, RunStatus } from "../../src/coupler/coupled-simulation.js";
import type { FixerSizes } from "../../src/coupler/fixer-monitor.js";
import { readJson } from "../../src/io/json-file.js";
import { packageVersion } from "../../src/io/package-files.js";
import { SECONDS_PER_DAY } from "../../src/time/calendar.js";
import { stateHash } from "./state-hash.js";

const SUMMARY_FORMAT_VERSION = 1;
const DAYS_PER_YEAR = 365.25;

/** The contents of summary.json. */
export interface RunSummary {
  readonly format_version: number;
  readonly terrella_version: string;
  readonly status: RunStatus | "running";
  readonly error?: string;
  readonly start_date: string;
  readonly end_date: string;
  readonly simulated_days: number;
  readonly wall_seconds: number;
  /** Simulated years per day of wall time. */
  readonly sypd: number;
  /** The most memory that the process has held. */
  readonly peak_memory_mb: number;
  readonly state_hash: string;
  readonly conservation?: Record<Quantity, { residual: number; fixer: number; units: string }>;
  /** Each fixer at the size at which it acts. Absent from the summaries of runs that did not record them. */
  readonly fixers?: FixerSizes;
  /** What enters from outside the system, by name, in the units of `conservation`. */
  readonly sources?: Record<Quantity, Record<string, number>>;
  readonly global_means: Record<string, number>;
}

export function yearsPerDay(simulatedSeconds: number, wallSeconds: number): number {
  return wallSeconds > 0 ? simulatedSeconds / DAYS_PER_YEAR / wallSeconds : 0;
}

export type RunCost = Pick<RunSummary, "wall_seconds" | "sypd" | "peak_memory_mb">;

/** What an existing summary says that its run cost; nothing if it is missing or damaged. */
export function recordedCost(path: string): RunCost | undefined {
  try {
    const { wall_seconds, sypd, peak_memory_mb } = readJson<RunSummary>(path, "It is written again.");
    return sypd > 0 ? { wall_seconds, sypd, peak_memory_mb } : undefined;
  } catch {
    return undefined;
  }
}

/** `work` is what this process has simulated, and how long it took. */
export function summarise(
  sim: CoupledSimulation,
  status: RunSummary["status"],
  work: { simulated: number; wall: number },
  error?: string,
): RunSummary {
  const checks = sim.conservationChecks;
  const budget = (quantity: Quantity) =>
    checks && { residual: checks[quantity].residual, fixer: checks[quantity].fixer, units: checks[quantity].units };
  const [energy, water] = [budget("energy"), budget("water")];
  return {
    format_version: SUMMARY_FORMAT_VERSION,
    terrella_version: packageVersion(),
    status,
    error,
    start_date: sim.timeline.describe(0),
    end_date: sim.timeline.describe(sim.t),
    simulated_days: sim.t / SECONDS_PER_DAY,
    wall_seconds: work.wall,
    sypd: yearsPerDay(work.simulated, work.wall),
    peak_memory_mb: Math.round(process.resourceUsage().maxRSS / 1024),
    state_hash: stateHash(sim),
    conservation: energy && water && { energy, water },
    fixers: sim.fixers.sizes(),
    sources: checks && { energy: checks.energy.sources(sim.fixers.rounding), water: checks.water.sources() },
    global_means: sim.diagnosticsHandler?.globalMeans.values() ?? {},
  };
}

/** Name, value and units, for people to read. */
export function globalMeanRows({
  global_means: { tas, pr, evspsbl, rsdt, rsut, rlut, ps, clt },
}: RunSummary): string[][] {
  const rows: [string, number, string][] = [
    ["near-surface temperature", tas, "K"],
    ["precipitation", pr * SECONDS_PER_DAY, "mm/day"],
    ["evaporation", evspsbl * SECONDS_PER_DAY, "mm/day"],
    ["absorbed sunlight", rsdt - rsut, "W m-2"],
    ["outgoing longwave", rlut, "W m-2"],
    ["net flux in at the top", rsdt - rsut - rlut, "W m-2"],
    ["cloud cover", clt, "%"],
    ["surface pressure", ps / 100, "hPa"],
  ];
  return rows
    .filter(([, value]) => Number.isFinite(value))
    .map(([name, value, units]) => [name, value.toFixed(2), units]);
}

/** Likewise: the residuals, the fixers, and the sources outside the system. */
export function budgetRows({ conservation, fixers, sources }: RunSummary): string[][] {
  const quantities = Object.entries(conservation ?? {}) as [
    Quantity,
    { residual: number; fixer: number; units: string },
  ][];
  const ofFixers: [string, number, string][] = fixers
    ? [
        ["energy fixer's warming", fixers.warming, "W m-2"],
        ["water fixer", fixers.water, "mm/day"],
        ["mass fixer", fixers.mass, "Pa/day"],
        ["storm damping acts", 100 * fixers.storm_damping_fraction, "% of steps"],
      ]
    : quantities.map(([name, { fixer, units }]) => [`${name} fixer, net`, fixer, units]);
  const rows = [
    ...quantities.map(([name, { residual, units }]): [string, number, string] => [`${name} residual`, residual, units]),
    ...ofFixers,
    ...quantities.flatMap(([name, { units }]) =>
      Object.entries(sources?.[name] ?? {}).map(([source, rate]): [string, number, string] => [
        `${name} in: ${source.replaceAll("_", " ").replace("q flux", "q-flux")}`,
        rate,
        units,
      ]),
    ),
  ];
  const format = (value: number): string =>
    value !== 0 && Math.abs(value) < 1e-3 ? value.toExponential(1) : String(Number(value.toPrecision(3)));
  return rows.map(([name, value, units]) => [name, format(value), units]);
}
