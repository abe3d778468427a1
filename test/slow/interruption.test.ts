import { existsSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { readJson, scratch, sets, startTerrella, terrella } from "../support/files.js";
import { SMALL } from "../support/models.js";
import { checkpointsIn, expectSameRun, pause, waitFor } from "../support/runs.js";

const { path } = scratch();
const run = (out) => ["run", "amip", "--out", out, ...sets({ ...SMALL, t_end: "25days", checkpoint_dt: "9hours" })];
const hasStarted = (out) => () => existsSync(join(out, "summary.json"));

const whole = path();
beforeAll(() => expect(terrella(run(whole)).status).toBe(0));

test("killed at 20 random moments and resumed each time, a run gives the unbroken run's state and output", async () => {
  const out = path();
  let seen = 0;
  const span = readJson(whole, "summary.json").wall_seconds * 1000;
  for (let kill = 0; kill < 20; kill++) {
    const { child, ended } = startTerrella(kill === 0 ? run(out) : ["resume", out]);
    if (kill === 0) await waitFor(hasStarted(out));
    else
      await Promise.race([
        waitFor(() => child.exitCode !== null || readJson(out, "summary.json").wall_seconds !== seen),
        ended,
      ]);

    await pause((((kill * 0.618) % 1) * span) / 8);
    child.kill("SIGKILL");
    const { status, stderr } = await ended;
    expect([status ?? 0, stderr]).toEqual([0, expect.not.stringMatching(/Warning|Error/)]);
    seen = readJson(out, "summary.json").wall_seconds;
  }
  expect(terrella(["resume", out]).status).toBe(0);
  await expectSameRun(out, whole);
});

test.each([
  ["SIGINT", 130],
  ["SIGTERM", 143],
])("%s stops a run at a checkpoint", async (signal, status) => {
  const out = path();
  const { child, ended } = startTerrella(run(out));
  await waitFor(hasStarted(out));
  await pause(200);
  child.kill(signal);
  expect(await ended).toMatchObject({ status, stderr: expect.stringContaining("terrella resume") });
  const summary = readJson(out, "summary.json");
  expect(summary.status).toBe("interrupted");
  expect(Number(checkpointsIn(out).at(-1).match(/\d+/)[0])).toBe(summary.simulated_days * 86400);
  expect(terrella(["resume", out]).status).toBe(0);
  await expectSameRun(out, whole);
});

test("a second process cannot write a folder that is in use, even with --force", async () => {
  const out = path();
  const { child, ended } = startTerrella(run(out));
  await waitFor(hasStarted(out));
  child.kill("SIGSTOP");
  const rivals = [terrella(["resume", out]), terrella([...run(out), "--force"])];
  child.kill("SIGCONT");
  for (const rival of rivals)
    expect(rival).toMatchObject({ status: 2, stderr: expect.stringContaining(`in use by process ${child.pid}`) });
  expect((await ended).status).toBe(0);
  await expectSameRun(out, whole);
});
