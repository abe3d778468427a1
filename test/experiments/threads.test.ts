import { Worker } from "node:worker_threads";
import { expect, test } from "vitest";
import { createSimulation, stateHash } from "../../experiments/index.js";
import { workerThreads } from "../../src/io/threads.js";
import { fillValues } from "../../src/simd/arrays.js";
import { JobBoard, PAGES } from "../../src/simd/job-board.js";
import { KernelMemory } from "../../src/simd/kernel-memory.js";
import { largestGap } from "../support/arrays.js";
import { SMALL, steps } from "../support/models.js";
import { pause } from "../support/runs.js";

async function finalState(config, options) {
  const sim = steps(await createSimulation({ ...SMALL, t_end: "3days", ...config }, options), 1);
  await pause(300); // for the workers to start
  await sim.run();
  return sim;
}

test.each([{ mode_name: "slabplanet_ice" }, { FLOAT_TYPE: "Float64", land_grid: "cs5" }, { mode_name: "held_suarez" }])(
  "%j gives the same bits on any number of threads",
  async (config) => {
    const [one, ...more] = await Promise.all(
      [1, 2, 5].map(async (threads) => stateHash(await finalState(config, { threads }))),
    );
    expect(more).toEqual([one, one]);
  },
);

test("so does a scheme of the user's own", async () => {
  const schemes = {
    swirl: ({ u, v }) =>
      ([u[0], v[0]] = [u[0] * Math.cos(0.01) + v[0] * Math.sin(0.01), v[0] * Math.cos(0.01) - u[0] * Math.sin(0.01)]),
  };
  const hashes = [{ schemes }, { schemes, threads: 3 }, {}].map(async (options) =>
    stateHash(await finalState({}, options)),
  );
  const [one, three, without] = await Promise.all(hashes);
  expect(three).toBe(one);
  expect(without).not.toBe(one);
});

test("float32 follows float64 until the weather parts them", async () => {
  const [single, double] = await Promise.all(
    ["Float32", "Float64"].map((FLOAT_TYPE) => finalState({ FLOAT_TYPE, t_end: "6hours" })),
  );
  for (const [name, tolerance] of Object.entries({ ta: 0.02, ua: 0.02, rlut: 0.2, hfls: 1 })) {
    const gap = largestGap(single.readVariable(name), double.readVariable(name));
    expect(gap, name).toBeGreaterThan(0);
    expect(gap, name).toBeLessThan(tolerance);
  }
});

const fillAll = (memory, target) =>
  memory.team.forEach(64, (job) => memory.team.kernels[fillValues.kernelName](target.byteOffset + 512 * job, job, 64));

test("routines keep their own calls, follow their argument, and outnumber the board's pages", () => {
  const memory = new KernelMemory({ threads: { count: 2, launch: () => {} } });
  const fill = memory.team.kernels[fillValues.kernelName];
  const targets = Array.from({ length: PAGES + 2 }, () => memory.allocate(6));
  const routines = targets.map((target, index) =>
    memory.team.routine(3, (job, value) => fill(target.byteOffset + 16 * job, value + 10 * index + job, 2)),
  );
  for (const value of [100, 100, 300, 100]) {
    for (const target of targets) target.fill(0);
    for (const routine of routines) routine(value);
    expect(targets.map((target) => [...target])).toEqual(
      targets.map((_, index) => [0, 0, 1, 1, 2, 2].map((job) => value + 10 * index + job)),
    );
  }
});

test("a worker that dies ends the work with an error", async () => {
  let ended = Promise.resolve();
  const launch = (_order, onEnd) => {
    ended = new Promise((resolve) =>
      new Worker("process.exit(9)", { eval: true }).on("exit", (code) => resolve(onEnd(`exit code ${code}`))),
    );
  };
  const memory = new KernelMemory({ threads: { count: 2, launch } });
  const target = memory.allocate(64 * 64);
  fillAll(memory, target);
  expect(target.at(-1)).toBe(63);
  await ended;
  expect(() => fillAll(memory, target)).toThrow("A worker thread has died (exit code 9)");
});

test("so does one that dies with a job in hand", () => {
  const memory = new KernelMemory({ threads: { count: 2, launch: () => {} } });
  const { board } = memory.team;
  board.post = () => {};
  board.awaitChange = () => false;
  expect(() => fillAll(memory, memory.allocate(64 * 64))).toThrow("A worker thread has died (it does not answer)");
});

test("a thread spins for a few milliseconds, and not at all while the machine is busy", () => {
  let [time, tick] = [0, 0.01];
  const board = new JobBoard([], undefined, () => (time += tick));
  const spin = () => {
    const start = time;
    expect(board.awaitChange("open", 0, 1)).toBe(false);
    return time - start;
  };
  expect(spin()).toBeCloseTo(3, 1);
  tick = 4;
  spin();
  tick = 0.01;
  expect(spin()).toBeLessThan(0.03);
  time += 200;
  expect(spin()).toBeCloseTo(3, 1);
});

test.each([0, 17, 1.5])("%d threads are refused", (count) => {
  expect(() => workerThreads(count)).toThrow("Give a whole number from 1 to 16");
});
