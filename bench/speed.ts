// npm run bench [-- --peer "<command>"] [--days N] [--repeats N]
// The peer's command must simulate the same number of days. It is run in turn with ours, so that both meet the same
// load on the machine.
import { execSync, spawn } from "node:child_process";
import { once } from "node:events";
import { parseArgs } from "node:util";
import { yearsPerDay } from "../experiments/run/summary.js";
import { SECONDS_PER_DAY } from "../src/time/calendar.js";
import { CLI, machine, median, removeFolder, scratchFolder, timed, timeRun } from "./support.js";

const { values } = parseArgs({
  options: {
    peer: { type: "string" },
    days: { type: "string", default: "120" },
    repeats: { type: "string", default: "3" },
  },
});
const { peer, days, repeats } = values;
const list = (seconds: number[]): string =>
  `${median(seconds).toFixed(2)} s (${seconds.map((time) => time.toFixed(2)).join(", ")})`;
const describe = (seconds: number[]): string =>
  `${list(seconds)}, ${yearsPerDay(Number(days) * SECONDS_PER_DAY, median(seconds)).toFixed(0)} simulated years per day`;

/** The first line of progress follows the first coupling step. */
async function secondsToFirstStep(): Promise<number> {
  const folder = scratchFolder();
  const start = performance.now();
  const child = spawn(process.execPath, [CLI, "run", "amip", "--out", folder], { stdio: ["ignore", "ignore", "pipe"] });
  await once(child.stderr, "data");
  const seconds = (performance.now() - start) / 1000;
  child.kill();
  await once(child, "exit");
  removeFolder(folder);
  return seconds;
}

const ours = [1, 2].map((threads) => ({ threads, times: [] as number[], memory: 0 }));
const theirs: number[] = [];
const firstSteps: number[] = [];
for (let repeat = 0; repeat < Number(repeats); repeat++) {
  for (const run of ours) {
    const { seconds, summary } = timeRun("amip", [`t_end=${days}days`], ["--threads", String(run.threads)]);
    run.times.push(seconds);
    run.memory = Math.max(run.memory, summary.peak_memory_mb);
  }
  if (peer) theirs.push(timed(() => execSync(peer, { stdio: ["ignore", "ignore", "inherit"] })));
  firstSteps.push(await secondsToFirstStep());
}

console.log(`amip at T31 L8 for ${days} days, whole process, default output. ${machine()}`);
if (peer) console.log(`Peer: ${describe(theirs)}`);
for (const { threads, times, memory } of ours) {
  const ratio = peer ? `, ${(median(theirs) / median(times)).toFixed(2)} times as fast as the peer` : "";
  console.log(`Terrella on ${threads}: ${describe(times)}, ${memory} MB${ratio}`);
}
console.log(`First step done after ${list(firstSteps)}`);
