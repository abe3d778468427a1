import { Session } from "node:inspector/promises";
import { createSimulation } from "../../experiments/index.js";
import { removeFolder, scratchFolder } from "../support.js";
import { describeBudgets } from "./sampling.js";

/** The process's peak memory after each of ten years, with the default output and checkpoints. */
async function memoryGrowth(): Promise<void> {
  const folder = scratchFolder();
  const sim = await createSimulation({ mode_name: "amip", t_end: "10years", coupler_output_dir: folder });
  const peaks: number[] = [];
  sim.addCallback("memory", { schedule: "1years", run: () => peaks.push(process.resourceUsage().maxRSS / 1024) });
  await sim.run();
  const atEnd = process.resourceUsage().maxRSS / 1024;
  console.log(
    `  MB after each year: ${peaks.map((peak) => peak.toFixed(0)).join(", ")}; at the end ${(atEnd / peaks[0]).toFixed(2)} times the first`,
  );
  console.log(`  ${describeBudgets(sim)}`);
  removeFolder(folder);
}

/** From a profile of one run: on a shared machine, two runs differ by more than the output costs. */
async function outputCost(): Promise<void> {
  const folder = scratchFolder();
  const session = new Session();
  session.connect();
  await session.post("Profiler.enable");
  await session.post("Profiler.start");
  await (await createSimulation({ t_end: "181days", coupler_output_dir: folder, report: false })).run();
  const { nodes } = (await session.post("Profiler.stop")).profile;
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const hitsUnder = (id: number, isCounted: boolean): number => {
    const { callFrame, hitCount = 0, children = [] } = byId.get(id) as (typeof nodes)[0];
    const counts = isCounted || /\/(diagnostics|output)\//.test(callFrame.url);
    return children.reduce((sum, child) => sum + hitsUnder(child, counts), counts ? hitCount : 0);
  };
  const share = hitsUnder(nodes[0].id, false) / hitsUnder(nodes[0].id, true);
  console.log(`  default diagnostics and checkpoints take ${(100 * share).toFixed(1)}% of the run`);
  removeFolder(folder);
}

export const OUTPUT_CASES = { memory: memoryGrowth, output_cost: outputCost };
