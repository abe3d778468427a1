import { createSimulation } from "../../experiments/index.js";
import { median, removeFolder, scratchFolder, timeRun } from "../support.js";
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

async function outputCost(): Promise<void> {
  const bare = [
    "output_default_diagnostics=false",
    "use_coupler_diagnostics=false",
    "checkpoint_dt=100years",
    "save_cache=false",
  ];
  const shares = Array.from({ length: 3 }, () => {
    const [withOutput, without] = [[], bare].map(
      (settings) => timeRun("amip", ["t_end=181days", "report=false", ...settings], ["--threads", "1"]).seconds,
    );
    return 100 * (1 - without / withOutput);
  });
  console.log(
    `  default diagnostics and checkpoints take ${median(shares).toFixed(1)}% of the run (${shares.map((share) => share.toFixed(1)).join(", ")})`,
  );
}

export const OUTPUT_CASES = { memory: memoryGrowth, output_cost: outputCost };
