import type { Quantity } from "../../src/coupler/conservation.js";
import type { CoupledSimulation, RunStatus } from "../../src/coupler/coupled-simulation.js";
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
