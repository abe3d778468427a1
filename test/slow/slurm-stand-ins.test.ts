// The Slurm backend against stand-in commands, on a clock that jumps over every wait.
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { afterAll, afterEach, describe, expect, test, vi } from "vitest";
import { SlurmBackend } from "../../src/calibration/backends/slurm-backend.js";
import { runSlurmTask, Submission } from "../../src/calibration/backends/slurm-submission.js";
import { EnsembleRunner } from "../../src/calibration/ensemble-runner.js";
import { FolderLock } from "../../src/io/folder-lock.js";
import { scratch } from "../support/files.js";
import { isLive, startStandIns } from "../support/slurm-stand-in.js";

const { path, file } = scratch();
const standIns = await startStandIns();
afterAll(standIns.stop);
afterEach(() => vi.unstubAllEnvs());

const MINUTE = 60;
const entry = file(
  "double.cjs",
  `process.on("message", ({ tasks }) => process.send({ terrella: { outcomes: tasks?.map(({ parameters }) => ({ outputs: [2 * parameters.x] })) } }));`,
);
const taskFileOf = (task) => join(dirname(task.script), "slurm_tasks.json");

/** At each wait, `onTick` may change the cluster. Then the tasks that wait their turn, and have for `turn` seconds, run. */
function cluster({ onTick = (_state) => {}, turn = 20, folder = undefined, ...limits } = {}) {
  const [root, bin] = [path(folder), dirname(path())];
  mkdirSync(root);
  vi.stubEnv("PATH", bin + delimiter + process.env.PATH);
  const usual = { maxArraySize: 1001, maxSubmit: 1e9, otherJobs: 0, lostAnswers: 0, late: 0, down: [] };
  const state = { ...usual, ...limits, now: 0, lastJob: 100, tasks: [], calls: [], ran: 0 };
  standIns.install(bin, state);
  const [epoch, warnings] = [Date.now(), []];
  let driver = { isKilled: (_state) => false, kill: () => {} };
  const clock = {
    now: () => epoch + 1000 * state.now,
    async pause(milliseconds) {
      if (driver.isKilled(state)) return new Promise(() => driver.kill());
      state.now += milliseconds / 1000;
      if (state.now > 120 * MINUTE) throw new Error("It waits for ever.");
      onTick(state);
      for (const task of state.tasks.filter((each) => each.state === "PENDING" && each.reason === "Priority")) {
        task.since ??= state.now;
        if (state.now - task.since < turn) continue;
        task.state = await runSlurmTask(taskFileOf(task), Number(task.index) || 1).then(
          () => "COMPLETED",
          () => "FAILED",
        );
        state.ran += Number(task.state === "COMPLETED");
      }
    },
  };
  let backend: SlurmBackend;
  /** The first iteration starts a new driver, and a later one carries on with it. */
  const run = async ({
    values = [1, 2, 3],
    retries = 0,
    signal = undefined,
    name = "iteration_000",
    isKilled = (_state) => false,
    ...settings
  } = {}) => {
    if (name === "iteration_000")
      backend = new SlurmBackend(
        { entry, model: {}, takesBatches: false },
        settings,
        (text) => warnings.push(text),
        clock,
      );
    const runner = new EnsembleRunner({ backend, seed: 1, root, retries, signal });
    const killed = new Promise((kill) => {
      driver = { isKilled, kill };
    });
    const batch = runner.run(
      name,
      0,
      () => ({ ids: [0], points: values.map((x) => [x]) }),
      ([x]) => ({ x }),
      0,
    );
    return (await Promise.race([batch, killed]))?.outcomes.map(({ outputs, failure }) => outputs?.[0] ?? failure);
  };
  const calls = (name) => state.calls.filter(({ program }) => program === name);
  const skip = (seconds) => Object.assign(state, { now: state.now + seconds });
  return { root, run, state: () => structuredClone(state), skip, calls, warnings };
}

const DOUBLED = [2, 4, 6];
/** The three members ran once each, in the only tasks that were ever queued. */
async function expectEachOnce(slurm, settings = {}) {
  expect(await slurm.run(settings)).toEqual(DOUBLED);
  expect(slurm.state()).toMatchObject({ ran: 3, tasks: { length: 3 } });
}
const hasTasks = ({ tasks }) => tasks.length > 0;

describe("after a killed driver", () => {
  test("the same work takes over its jobs, even if it never heard their number", async () => {
    for (const lostAnswers of [0, 1]) {
      const slurm = cluster({ lostAnswers });
      await slurm.run({ isKilled: hasTasks });
      await expectEachOnce(slurm);
    }
  });

  test.each([
    ["the batch", ""],
    ["its ensemble alone", "ensemble.json"],
  ])("other work, with %s deleted, cancels them and takes none of their results", async (_, name) => {
    const slurm = cluster();
    await slurm.run({ isKilled: hasTasks });
    const [old] = slurm.state().tasks;
    await runSlurmTask(taskFileOf(old), 1);
    rmSync(join(slurm.root, "iteration_000", name), { recursive: true });
    expect(await slurm.run({ values: [10, 20, 30] })).toEqual([20, 40, 60]);
    expect(slurm.state().tasks.filter(({ job }) => job === old.job)).toMatchObject(
      Array(3).fill({ state: "CANCELLED" }),
    );
    await expect(runSlurmTask(taskFileOf(old), 2)).rejects.toThrow();
  });

  test("tasks that were cancelled meanwhile are submitted again, and are no failures", async () => {
    const slurm = cluster({ onTick: ({ tasks }) => Object.assign(tasks[0], { state: "CANCELLED" }) });
    await slurm.run({ isKilled: ({ now }) => now > 0 });
    expect(await slurm.run()).toEqual(DOUBLED);
  });
});

describe("an outage", () => {
  const outage = (programs, from, to) => ({
    down: from === 0 ? programs : [],
    onTick: (state) => Object.assign(state, { down: state.now >= from && state.now < to ? programs : [] }),
  });

  test.each([
    [["sbatch", "squeue", "scancel"], 0],
    [["sbatch"], 0],
    [["sbatch", "squeue", "scancel"], 5],
  ])("of %j for 15 minutes from %d s is ridden out", async (programs, from) => {
    const slurm = cluster({ ...outage(programs, from, from + 15 * MINUTE), turn: from && 17 * MINUTE });
    await expectEachOnce(slurm);
    expect(slurm.warnings).toEqual([expect.stringContaining("Socket timed out")]);
  });

  test("that lasts ends the command, and leaves the jobs for the next", async () => {
    const slurm = cluster({ ...outage(["squeue"], 5, 25 * MINUTE), turn: 26 * MINUTE });
    await expect(slurm.run()).rejects.toThrow("give the same command again");
    await expectEachOnce(slurm);
  });

  test("that swallows sbatch's answer leads to no second job, even if the first is purged unseen", async () => {
    await expectEachOnce(cluster({ lostAnswers: 1, turn: 5 * MINUTE }));
    const onTick = ({ tasks }) => tasks.map((task, at) => Object.assign(task, { isPurged: true, since: at ? 0 : -99 }));
    await expectEachOnce(cluster({ lostAnswers: 1, onTick }));
  });
});

describe("a job whose submission was not answered", () => {
  const cancelled = (slurm) => slurm.state().tasks.filter(({ state }) => state === "CANCELLED");

  test.each([
    { lostAnswers: 2, late: 20, turn: 40 },
    { lostAnswers: 4, late: 20, turn: 40 },
    { lostAnswers: 1e9, late: 45, turn: 5 * MINUTE },
  ])("is not mistaken for one that was withdrawn, with %j", async (settings) => {
    const slurm = cluster(settings);
    expect(await slurm.run()).toEqual(DOUBLED);
    expect(slurm.state().ran).toBe(3);
    expect(slurm.warnings.join()).toContain("job 101 showed only after it was withdrawn");
    expect(slurm.warnings.join()).not.toContain("earlier work");
  });

  test("is found whatever its path holds", () => expectEachOnce(cluster({ lostAnswers: 1, folder: "a|b\nc %o" })));

  test("is kept if it starts before it is listed", async () => {
    const onTick = ({ tasks }) => Object.assign(tasks[0], { since: -99 });
    const slurm = cluster({ lostAnswers: 1, late: 20, turn: 90, onTick });
    await expectEachOnce(slurm);
    expect(cancelled(slurm)).toEqual([]);
  });

  test("is cancelled and replaced if a wrapper hides its script", async () => {
    const slurm = cluster({
      lostAnswers: 1,
      onTick: ({ tasks }) => tasks.map((task) => Object.assign(task, { command: "(null)" })),
    });
    expect(await slurm.run()).toEqual(DOUBLED);
    expect(slurm.state().ran).toBe(3);
    expect(cancelled(slurm)).toMatchObject(Array(3).fill({ job: "101" }));
  });

  test("either starts or is withdrawn, never both", async () => {
    const slurm = cluster();
    const submit = (name) => {
      const folder = join(slurm.root, name);
      mkdirSync(folder);
      const order = { name, isArray: true, setup: { entry }, ids: [0], tasks: [{ member: 1, parameters: { x: 1 } }] };
      return Submission.create(folder, order, []);
    };
    const [first, second] = [submit("first"), submit("second")];
    const running = runSlurmTask(taskFileOf(first), 1);
    expect([first.withdrawUnlessStarted(), second.withdrawUnlessStarted()]).toEqual([false, true]);
    await running;
    expect(first.outcomes(() => true)).toEqual([[1, { outputs: [2] }]]);
    await expect(runSlurmTask(taskFileOf(second), 1)).rejects.toThrow();
  });
});

describe("a member is not run twice", () => {
  const unlisted = ({ tasks }) => tasks.map((task) => Object.assign(task, { isPurged: task.job === "101" }));

  test("by a task that was given up, and that scancel did not reach", async () => {
    const slurm = cluster({ down: ["scancel"], onTick: unlisted });
    await slurm.run({ isKilled: ({ now }) => now > 0 });
    expect(await slurm.run()).toEqual(DOUBLED);
    expect(slurm.state().ran).toBe(3);
  });

  test.each(["0", "f"])("after two killed drivers, whichever submission is read first (%s)", async (digit) => {
    const slurm = cluster({ onTick: unlisted });
    await slurm.run({ isKilled: ({ now }) => now > 0 });
    await slurm.run({ isKilled: ({ tasks }) => tasks.length > 3 });
    const old = dirname(slurm.state().tasks[0].script);
    renameSync(old, join(dirname(old), `slurm_${digit.repeat(36)}`));
    expect(await slurm.run()).toEqual(DOUBLED);
    expect(slurm.state()).toMatchObject({ ran: 3, tasks: { length: 6 } });
  });
});

test("a job is not mistaken for another cluster's of the same number", async () => {
  const other = { state: "FAILED", script: `/slurm_${"0".repeat(36)}/job.sh` };
  const slurm = cluster({ onTick: ({ tasks }) => tasks.length === 3 && tasks.push({ ...tasks[0], ...other }) });
  expect(await slurm.run()).toEqual(DOUBLED);
});

describe("the 20 minutes of an outage", () => {
  const [SILENCE, FULL, POLICY] = ["Connection refused", "QOSMaxSubmitJobPerUserLimit", "job submit limit"];
  /** sbatch fails with each message until its minute. */
  const failing = (spells) => ({
    refusal: spells[0][0],
    onTick: (state) => Object.assign(state, { refusal: spells.find(([, end]) => state.now < end * MINUTE)?.[0] }),
  });

  test.each([
    ["Socket timed out", FULL, 21],
    [SILENCE, POLICY, 19],
    [POLICY, FULL, 21],
  ])("start again if between two spells of %s there is one of %s", async (outer, inner, end) => {
    await expectEachOnce(
      cluster(
        failing([
          [outer, 0.1],
          [inner, end],
          [outer, 23],
        ]),
      ),
    );
  });

  test.each([SILENCE, POLICY])("of %s do run out", async (message) => {
    await expect(cluster(failing([[message, 30]])).run()).rejects.toThrow("gone on for 20 minutes");
  });

  test("start again if an unanswered job ends before squeue is asked", async () => {
    const slurm = cluster({ lostAnswers: 2, turn: 0 });
    await expectEachOnce(slurm);
    expect(slurm.calls("squeue")).toHaveLength(1);
    slurm.skip(21 * MINUTE);
    expect(await slurm.run({ name: "iteration_001" })).toEqual(DOUBLED);
  });
});

describe("tasks are followed and cancelled", () => {
  test.each([
    [{ SQUEUE_PARTITION: "other", SCANCEL_PARTITION: "other" }, {}],
    [{}, { partition: "hidden" }],
    [{}, { options: ["--clusters=far"] }],
    [{}, { options: ["-M", "far"] }],
    [{ SBATCH_CLUSTERS: "far" }, {}],
  ])("with %j and %j", async (environment, settings) => {
    for (const [name, value] of Object.entries(environment)) vi.stubEnv(name, value);
    const stop = new AbortController();
    const slurm = cluster({ turn: 1e9, onTick: ({ now }) => now > 3 * MINUTE && stop.abort(new Error("stopped")) });
    await expect(slurm.run({ ...settings, signal: stop.signal })).rejects.toThrow("stopped");
    expect(slurm.state().tasks).toMatchObject(Array(3).fill({ state: "CANCELLED" }));
    expect(slurm.state().calls.filter(({ leadsGroup }) => !leadsGroup)).toEqual([]);
  });

  test("when squeue does not list them: by their heartbeat, and as lost when that stops", async () => {
    const onTick = ({ tasks, now }) => {
      for (const task of tasks) task.isPurged = true;
      Object.assign(tasks[2], { state: tasks[2].state.replace("PENDING", "RUNNING") });
      for (const task of tasks.slice(0, 2)) writeFileSync(join(dirname(task.script), `${task.index}_alive`), `${now}`);
    };
    const slurm = cluster({ onTick, turn: 5 * MINUTE });
    expect(await slurm.run()).toEqual([2, 4, expect.stringContaining("it left the queue")]);
    expect(slurm.state().tasks[2].state).toBe("CANCELLED");
  });

  test("with at most six calls of squeue in the first minute, and then one a minute", async () => {
    const slurm = cluster({ turn: 10 * MINUTE });
    await expectEachOnce(slurm);
    expect(slurm.calls("squeue").filter(({ at }) => at <= MINUTE).length).toBeLessThanOrEqual(6);
    expect(slurm.calls("squeue").length).toBeLessThanOrEqual(16);
  });

  test("but not by a driver that has lost its folder", async () => {
    const onTick = () =>
      readdirSync(slurm.root).map((name) => name.startsWith(".lock") && rmSync(join(slurm.root, name)));
    const slurm = cluster({ onTick });
    const lock = await FolderLock.acquire(slurm.root);
    await expect(slurm.run()).rejects.toThrow("Lost the lock");
    lock.release();
    await expectEachOnce(slurm);
  });
});

describe("limits", () => {
  const values = [1, 2, 3, 4, 5, 6, 7];

  test.each([{ maxArraySize: 4 }, { maxArraySize: 0 }, { maxSubmit: 2 }, { maxArraySize: 3, maxSubmit: 3 }])(
    "of %j split the batch",
    async (limits) => {
      const slurm = cluster(limits);
      expect(await slurm.run({ values })).toEqual(values.map((x) => 2 * x));
      expect(slurm.state().tasks).toHaveLength(7);
    },
  );

  test("that other jobs fill are waited out", async () => {
    const slurm = cluster({
      maxSubmit: 4,
      otherJobs: 4,
      onTick: (state) => state.now > 25 * MINUTE && Object.assign(state, { otherJobs: 0 }),
    });
    await expectEachOnce(slurm);
    expect(slurm.warnings).toEqual([expect.stringContaining("make room")]);
  });

  test("on concurrency hold over all the arrays", async () => {
    let most = 0;
    const onTick = ({ tasks }) => {
      const live = tasks.filter(isLive);
      const inJob = (job) => live.filter((task) => task.job === job);
      const running = [...new Set(live.map(({ job }) => job))]
        .map(inJob)
        .map((own) => Math.min(own.length, own[0].throttle));
      most = Math.max(
        most,
        running.reduce((a, b) => a + b, 0),
      );
    };
    expect(await cluster({ maxArraySize: 4, onTick }).run({ values, concurrency: 2 })).toHaveLength(7);
    expect(most).toBe(2);
  });

  test("that cannot be met are reported at once", async () => {
    await expect(cluster().run({ partition: "absent" })).rejects.toThrow("invalid partition");
    const slurm = cluster({ onTick: ({ tasks }) => Object.assign(tasks[0], { reason: "PartitionTimeLimit" }) });
    await expect(slurm.run()).rejects.toThrow("can never start");
    expect(slurm.state().tasks.filter(isLive)).toEqual([]);
  });
});

describe("a task that waits", () => {
  const second = (change, until = 1e9) => ({
    onTick: ({ tasks, now }) =>
      isLive(tasks[1]) && Object.assign(tasks[1], now < until ? change : { reason: "Priority" }),
  });

  test.each([
    ["PartitionNodeLimit", 30 * MINUTE],
    ["JobHeldUser", 5 * MINUTE],
  ])("with %s is waited for, with a warning", async (reason, until) => {
    const slurm = cluster(second({ reason }, until));
    await expectEachOnce(slurm);
    expect(slurm.warnings).toEqual([expect.stringContaining(reason)]);
  });

  test.each([{ reason: "launch failed requeued held" }, { reason: "JobHoldMaxRequeue" }, { state: "SPECIAL_EXIT" }])(
    "with %j is alone cancelled and run again",
    async (change) => {
      const slurm = cluster(second(change));
      expect(await slurm.run({ retries: 1 })).toEqual(DOUBLED);
      expect(slurm.state().tasks.map(({ state }) => state)).toEqual([
        "COMPLETED",
        "CANCELLED",
        "COMPLETED",
        "COMPLETED",
      ]);
    },
  );

  test("on an administrator's hold ends the command in time, and is taken up once it is released", async () => {
    const slurm = cluster(second({ reason: "JobHeldAdmin" }, 20 * MINUTE));
    await expect(slurm.run()).rejects.toThrow("scontrol release 101");
    await expectEachOnce(slurm);
    expect(readFileSync(join(slurm.root, "iteration_000", "member_002", "result.json"), "utf8")).toContain('"x":2');
  });
});
