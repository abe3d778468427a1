// npm run bench:scaling
// The table in docs/performance.md. Each case is a process of its own, which this file starts with the case as arguments.
import { execFileSync } from "node:child_process";
import type { Profiler } from "node:inspector";
import { Session } from "node:inspector/promises";
import { createSimulation } from "../experiments/index.js";
import { yearsPerDay } from "../experiments/run/summary.js";
import { longitudeCount } from "../src/numerics/spectral-transform.js";
import { KernelMemory } from "../src/simd/kernel-memory.js";
import { multiplyAndAdd, OPERATIONS_PER_TURN } from "../src/simd/peak.js";
import { machine, removeFolder, scratchFolder, timed } from "./support.js";

/** The kernels of each part of the step, by name. The rest is the coupler, the surfaces and the diagnostics. */
const PARTS = {
  transforms: /\/(fft|fourier|legendre|matrix-product|spectral-stencil)\//,
  dynamics: /\/(gridTendencies|stepWavenumber|storeRow|updatePressure|measureRow|measureWorkingRow|fixRow)$/,
  radiation: /\/(solveBands|balanceRadiation|applyRadiation)$/,
  physics:
    /\/(relaxToParcel|mixMomentum|condense|updateSaturation|mixBoundaryLayer|dragOnTerrain|dampTop|fillNegativeHumidity|loadColumns|weighHumidity|takeChanges|addChanges)$/,
};
/** Radiation is solved this often. */
const CYCLE_SECONDS = 12 * 3600;

interface Measurement {
  readonly yearsPerDay: number;
  readonly megabytes: number;
  readonly shares: number[];
  readonly gigaflops: number;
}

/**
 * 15 fields on levels, of which two need no Legendre sum, and 4 at the surface. The sums cover one hemisphere; an FFT is
 * 5 n log2 n for a ring.
 */
function transformOperations(truncation: number, levels: number): number {
  const longitudes = longitudeCount(truncation);
  const legendre = (13 * levels + 4) * 2 * (truncation + 1) * (truncation + 2);
  const fourier = (15 * levels + 4) * 5 * longitudes * Math.log2(longitudes);
  return ((legendre + fourier) * longitudes) / 4;
}

function sharesOf({ nodes }: Profiler.Profile): number[] {
  const hits = (pattern: RegExp): number =>
    nodes.reduce((sum, { callFrame, hitCount = 0 }) => sum + (pattern.test(callFrame.functionName) ? hitCount : 0), 0);
  const shares = Object.values(PARTS).map((pattern) => hits(pattern) / hits(/^(?!post$|dispatch$|\(program\))/));
  return [...shares, 1 - shares.reduce((a, b) => a + b)];
}

async function measure(truncation: number, levels: number, threads: number): Promise<Measurement> {
  const folder = scratchFolder();
  const sim = await createSimulation({ truncation, levels, t_end: "1years", coupler_output_dir: folder }, { threads });
  for (const end = performance.now() + 1500; performance.now() < end; ) sim.step();
  const session = new Session();
  session.connect();
  await session.post("Profiler.enable");
  await session.post("Profiler.setSamplingInterval", { interval: 2000 });
  await session.post("Profiler.start");
  const start = sim.t;
  const seconds = timed(() => {
    for (const end = performance.now() + 2500; performance.now() < end || (sim.t - start) % CYCLE_SECONDS !== 0; )
      sim.step();
  });
  const shares = sharesOf((await session.post("Profiler.stop")).profile);
  const steps = (sim.t - start) / (sim.modelSims.atmos.dt ?? sim.dtCpl);
  const speed = yearsPerDay(sim.t - start, seconds);
  sim.close();
  removeFolder(folder);
  return {
    yearsPerDay: speed,
    megabytes: process.resourceUsage().maxRSS / 1024,
    shares,
    gigaflops: (steps * transformOperations(truncation, levels)) / (shares[0] * seconds * 1e9),
  };
}

function peakGigaflops(): number {
  const memory = new KernelMemory({ floatType: "Float32" });
  const [kernel, values, turns] = [memory.compiled(multiplyAndAdd), memory.allocate(28).fill(1), 1e7];
  const times = Array.from({ length: 20 }, () => timed(() => kernel(values, 1, turns)));
  return (4 * OPERATIONS_PER_TURN * turns) / (Math.min(...times) * 1e9);
}

if (process.argv.length > 2) {
  const [truncation, levels, threads] = process.argv.slice(2).map(Number);
  console.log(JSON.stringify(await measure(truncation, levels, threads)));
} else {
  const row = (cells: string[]): void => console.log(`| ${cells.join(" | ")} |`);
  console.log(machine());
  row(["Grid", "1 thread", "2 threads", "MB", ...Object.keys(PARTS), "the rest", "GFlop/s", "SIMD peak"]);
  for (const truncation of [21, 31, 42, 63, 85]) {
    for (const levels of [8, 20]) {
      const [one, two]: Measurement[] = [1, 2].map((threads) =>
        JSON.parse(
          execFileSync(process.execPath, [process.argv[1], ...[truncation, levels, threads].map(String)], {
            encoding: "utf8",
          }),
        ),
      );
      const peak = peakGigaflops();
      row([
        `T${truncation} L${levels}`,
        ...[one.yearsPerDay, two.yearsPerDay, Math.max(one.megabytes, two.megabytes)].map((value) => value.toFixed(0)),
        ...one.shares.map((share) => `${(100 * share).toFixed(0)}%`),
        one.gigaflops.toFixed(1),
        peak.toFixed(0),
      ]);
    }
  }
}
