import { yearsPerDay } from "../experiments/run/summary.js";
import type { CoupledSimulation } from "../src/coupler/coupled-simulation.js";
import { formatDate } from "../src/time/dates.js";
import { CLEAR_LINE } from "./terminal.js";

const BAR_WIDTH = 24;
const BAR_INTERVAL_MS = 200;
const LINE_INTERVAL_MS = 5000;

function clock(totalSeconds: number): string {
  const whole = Math.round(totalSeconds);
  const pad = (value: number): string => String(Math.floor(value)).padStart(2, "0");
  return `${Math.floor(whole / 3600)}:${pad((whole / 60) % 60)}:${pad(whole % 60)}`;
}

/** Shows the date, speed and time left on stderr: as a bar on a terminal, and as plain lines otherwise. */
export function showProgress(sim: CoupledSimulation): void {
  const { isTTY } = process.stderr;
  const [firstTime, end] = [sim.t, sim.tspan[1]];
  const startedAt = performance.now();
  let shownAt = startedAt;
  /** The first step shows that the run has begun, but is too slow to judge its speed by. */
  const isFirst = (t: number): boolean => t === firstTime + sim.dtCpl;
  const show = (): void => {
    shownAt = performance.now();
    const wall = (shownAt - startedAt) / 1000;
    const simulated = sim.t - firstTime;
    const share = sim.t / end;
    const bar = isTTY ? `[${"#".repeat(Math.floor(share * BAR_WIDTH)).padEnd(BAR_WIDTH, ".")}] ` : "";
    const speed = `${yearsPerDay(simulated, wall).toFixed(0)} years/day`;
    const outlook =
      isFirst(sim.t) && sim.t < end ? "" : `  ${speed}  ${clock((wall * (end - sim.t)) / simulated)} left`;
    const line = `${bar}${(100 * share).toFixed(0).padStart(3)}%  ${formatDate(sim.date, false)}${outlook}`;
    process.stderr.write(isTTY ? CLEAR_LINE + line : `${line}\n`);
  };
  const interval = isTTY ? BAR_INTERVAL_MS : LINE_INTERVAL_MS;
  sim.addCallback("progress", {
    schedule: (t) => isFirst(t) || t === end || performance.now() - shownAt > interval,
    run: show,
  });
  if (isTTY) sim.onFinish(() => process.stderr.write(CLEAR_LINE));
}
