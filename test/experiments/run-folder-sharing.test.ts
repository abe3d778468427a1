// A run's folder is shared with viewers, which on Windows keep a file from being replaced, and with other machines.
import fs, {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { createSimulation, resumeSimulation } from "../../experiments/index.js";
import { replaceTextFile } from "../../src/io/atomic-file.js";
import { readCheckpoint, writeCheckpoint } from "../../src/io/checkpoint-file.js";
import { FolderLock } from "../../src/io/folder-lock.js";
import { loadHdf5 } from "../../src/io/hdf5.js";
import { largestGap } from "../support/arrays.js";
import { readJson, readVariable, scratch } from "../support/files.js";
import { SMALL } from "../support/models.js";
import { checkpointsIn } from "../support/runs.js";

afterEach(() => {
  vi.restoreAllMocks();
  syncBuiltinESMExports();
  vi.unstubAllEnvs();
});

const { path } = scratch();
const diagnostics = ["average", "inst"].map((reduction) => ({
  short_name: ["ta", "ps"],
  period: "6hours",
  reduction,
  vertical: "model",
}));
const start = (out, more = {}, options = {}) =>
  createSimulation(
    {
      ...SMALL,
      mode_name: "held_suarez",
      dt_cpl: "3hours",
      t_end: "12hours",
      report: false,
      diagnostics,
      coupler_output_dir: out,
      ...more,
    },
    options,
  );
const whole = path();
await (await start(whole)).run();

async function expectSameRun(folder, reference) {
  const contents = async (root) => [
    readdirSync(join(root, "atmos")),
    ...["status", "state_hash"].map((key) => readJson(root, "summary.json")[key]),
    ...(await Promise.all(
      ["average", "inst"].flatMap((reduction) =>
        ["time", "ta", "ps"].map(async (name) =>
          (await readVariable(join(root, "atmos", `ta_6h_${reduction}.nc`), name)).values.join(),
        ),
      ),
    )),
  ];
  expect(await contents(folder)).toEqual(await contents(reference));
}

describe("output on model levels", () => {
  test.each(["average", "inst"])("has the terms of its formula, as the %s of the same times", async (reduction) => {
    const read = (file, name) => readVariable(join(whole, "atmos", `${file}_6h_${reduction}.nc`), name);
    expect((await read("ta", "lev")).attributes).toMatchObject({
      standard_name: "atmosphere_sigma_coordinate",
      formula_terms: "sigma: lev ps: ps ptop: ptop",
    });
    expect((await read("ta", "ptop")).values).toBe(0);
    expect(largestGap((await read("ta", "ps")).values, (await read("ps", "ps")).values)).toBe(0);
  });

  test("resumes within a period", async () => {
    const out = path();
    await (await start(out, { t_end: "9hours" })).run();
    await (await resumeSimulation(out, { t_end: "12hours" })).run();
    await expectSameRun(out, whole);
  });

  test("goes on without them from a checkpoint that has none, as those of 0.1.0", async () => {
    const [out, hdf5] = [path(), await loadHdf5()];
    await (await start(out, { t_end: "3hours" }, { warn() {} })).run();
    const newest = join(out, "checkpoints", checkpointsIn(out).at(-1));
    const checkpoint = readCheckpoint(hdf5, newest);
    const arrays = new Map([...checkpoint.arrays].filter(([name]) => !name.startsWith("formula_terms/")));
    writeCheckpoint(hdf5, newest, { ...checkpoint, arrays }, "");
    for (const t_end of ["9hours", "12hours"]) await (await resumeSimulation(out, { t_end })).run();
    const read = (folder, name) => readVariable(join(folder, "atmos", "ta_6h_average.nc"), name);
    expect(largestGap((await read(out, "ta")).values, (await read(whole, "ta")).values)).toBe(0);
    expect((await read(out, "lev")).attributes.formula_terms).toBeUndefined();
  });
});

describe("a file that a viewer holds open", () => {
  const viewer = { refusals: 0 };
  const hold = (holds, refusals) => {
    const { renameSync } = fs;
    viewer.refusals = refusals;
    vi.spyOn(fs, "renameSync").mockImplementation((from, to) => {
      if (holds.test(to) && viewer.refusals-- > 0) throw Object.assign(new Error("EPERM"), { code: "EPERM" });
      renameSync(from, to);
    });
    syncBuiltinESMExports();
    vi.spyOn(Atomics, "wait").mockReturnValue("timed-out");
  };

  test.each([
    [/\.(nc|h5|json)$/, 5],
    [/summary\.json$/, 1e9],
  ])("%s, for %d attempts, changes nothing", async (holds, refusals) => {
    const out = path();
    hold(holds, refusals);
    await (await start(out)).run();
    expect(viewer.refusals).toBeLessThan(refusals);
    await expectSameRun(out, whole);
  });

  test("for the whole run stops nothing, and is completed by resuming", async () => {
    const [out, warn] = [path(), vi.fn()];
    const sim = await start(out, {}, { warn });
    hold(/ta_6h_inst\.nc$/, 1e9);
    const now = performance.now();
    vi.spyOn(performance, "now").mockImplementation(() => now + 10 * sim.t);
    await expect(sim.run()).rejects.toThrow(/ta_6h_inst\.nc: another program has it open.*terrella resume/);
    expect(sim.t).toBe(12 * 3600);
    expect(warn.mock.calls).toEqual([[expect.stringContaining("The run goes on")]]);
    viewer.refusals = 0;
    await (await resumeSimulation(out)).run();
    await expectSameRun(out, whole);
  });
});

describe("the lock", () => {
  const locksIn = (folder) => readdirSync(folder).filter((name) => name.startsWith(".lock-"));
  function lockedElsewhere(secondsAgo, more = {}) {
    const folder = path();
    mkdirSync(folder);
    const [lock, time] = [join(folder, ".lock-other"), Date.now() / 1000 - secondsAgo];
    writeFileSync(lock, JSON.stringify({ host: "another-node", pid: 1, folder, ...more }));
    utimesSync(lock, time, time);
    return folder;
  }

  test("of another machine lapses before Slurm would start a requeued job", async () => {
    (await FolderLock.acquire(lockedElsewhere(115))).release();
    await expect(FolderLock.acquire(lockedElsewhere(10))).rejects.toThrow("in use by process 1 on another-node");
  });

  test("passes at once to the same job when it is requeued, and to no other", async () => {
    for (const [name, value] of Object.entries({ CLUSTER_NAME: "c", JOB_ID: "7", RESTART_COUNT: "1" }))
      vi.stubEnv(`SLURM_${name}`, value);
    const folder = lockedElsewhere(0, { job: "c/7", restarts: 0 });
    const lock = await FolderLock.acquire(folder);
    expect(readJson(folder, locksIn(folder)[0])).toMatchObject({ job: "c/7", restarts: 1 });
    lock.release();
    for (const holder of [
      { job: "c/8", restarts: 0 },
      { job: "c/7", restarts: 1 },
    ])
      await expect(FolderLock.acquire(lockedElsewhere(0, holder))).rejects.toThrow("in use");
  });

  test.each([0, 1, 3])("lost after %d steps stops the run before it writes again", async (steps) => {
    const [out, before] = [path(), path()];
    const sim = await start(out, { checkpoint_dt: "3hours" });
    for (let step = 0; step < steps; step++) sim.step();
    rmSync(join(out, locksIn(out)[0]));
    cpSync(out, before, { recursive: true });
    await expect(sim.run()).rejects.toThrow("Lost the lock");
    const contents = (folder) =>
      readdirSync(folder, { recursive: true })
        .filter((name) => name.includes("."))
        .map((name) => [name, readFileSync(join(folder, name), "base64")]);
    expect(contents(out)).toEqual(contents(before));
  });

  test("once lost keeps any file in its folder from being replaced", async () => {
    const folder = lockedElsewhere(1000);
    const lock = await FolderLock.acquire(folder);
    rmSync(join(folder, locksIn(folder)[0]));
    expect(() => replaceTextFile(join(folder, "result.json"), "{}")).toThrow("Lost the lock");
    expect(existsSync(join(folder, "result.json"))).toBe(false);
    lock.release();
  });
});
