// npm run bench [-- --peer "<command>"] [--days N] [--repeats N]
// The peer's command must simulate the same number of days. It is run in turn with ours, so that both meet the same
// load on the machine.
import { execSync } from "node:child_process";
import { parseArgs } from "node:util";
import { yearsPerDay } from "../experiments/output/summary.js";
import { SECONDS_PER_DAY } from "../src/time/calendar.js";
import { machine, median, timed, timeRun } from "./support.js";

const { values } = parseArgs({
  options: {
    peer: { type: "string" },
    days: { type: "string", default: "120" },
    repeats: { type: "string", default: "3" },
  },
});
const { peer, days, repeats } = values;
const describe = (seconds: number[]): string =>
  `${median(seconds).toFixed(2)} s (${seconds.map((time) => time.toFixed(2)).join(", ")}), ` +
  `${yearsPerDay(Number(days) * SECONDS_PER_DAY, median(seconds)).toFixed(0)} simulated years per day`;

const ours: number[] = [];
const theirs: number[] = [];
let memory = 0;
for (let repeat = 0; repeat < Number(repeats); repeat++) {
  const { seconds, summary } = timeRun("amip", [`t_end=${days}days`], ["--threads", "1"]);
  ours.push(seconds);
  memory = Math.max(memory, summary.peak_memory_mb);
  if (peer) theirs.push(timed(() => execSync(peer, { stdio: ["ignore", "ignore", "inherit"] })));
}

console.log(`amip at T31 L8 for ${days} days, whole process, default output. ${machine()}`);
console.log(`Terrella, 1 thread: ${describe(ours)}, ${memory} MB`);
if (peer)
  console.log(
    `Peer: ${describe(theirs)}\nTerrella is ${(median(theirs) / median(ours)).toFixed(2)} times as fast as the peer.`,
  );
