import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { beforeAll, expect, test, vi } from "vitest";
import { calibrate } from "../../experiments/calibration/index.js";
import { lineProject } from "../support/calibrations.js";
import { readJson, scratch, sets, startTerrella, terrella } from "../support/files.js";
import { pause, waitFor } from "../support/runs.js";
import { startSlurm } from "./slurm-cluster.js";

const { path } = scratch();
beforeAll(startSlurm);

const queue = (...words) => execFileSync("squeue", ["--noheader", "--array", ...words], { encoding: "utf8" }).trim();
/** calibrate checks its answer with two more runs. */
const ANSWER_RUNS = 2;
const method = "ensemble_size = 4\niterations = 2";
const onSlurm =
  'kind = "slurm"\npartition = "short"\ntime = "5mins"\nmemory = "200M"\nconcurrency = 2\nsetup = "export FROM_SETUP=1"';
const command = ({ config, out }, settings = {}) => ["calibrate", config, "--out", out, ...sets(settings)];
const local = (body) => calibrate(lineProject(path(), { method, body }).config);

test("with odd paths, a crash and a cancelled task, Slurm gives the local result", async () => {
  const crash = "if (iteration === 1 && member === 4) process.exit(3);";
  const body = `if (!process.env.FROM_SETUP) throw new Error("no setup"); ${crash}
    if (member === 2 && !existsSync(here("waiting"))) { writeFileSync(here("waiting"), ""); await pause(1e6); }`;
  const project = lineProject(path(`it's "100%a" $(touch hit) \`touch hit\``), { method, body, backend: onSlurm });
  // A profile's defaults for squeue would hide every task.
  vi.stubEnv("SQUEUE_PARTITION", "another");
  const { ended } = startTerrella(command(project));
  vi.unstubAllEnvs();
  await waitFor(() => existsSync(join(project.folder, "waiting")));
  const [job, limit, memory] = queue("--format=%F %l %m").split("\n")[0].split(" ");
  expect([limit, memory]).toEqual(["5:00", "200M"]);
  execFileSync("scancel", [`${job}_2`]);
  expect(await ended).toMatchObject({ status: 0 });
  expect(readJson(project.out, "result.json")).toEqual(await local(crash));
  expect(project.calls().filter((call) => call === "0/2")).toHaveLength(2);
  expect(
    [...readdirSync("."), ...readdirSync(project.folder, { recursive: true })].filter((name) =>
      /(^|\/)hit$/.test(name),
    ),
  ).toEqual([]);
});

test("a job whose answer was lost is known by its script, and is not submitted again", async () => {
  const sbatch = execFileSync("sh", ["-c", "command -v sbatch"], { encoding: "utf8" }).trim();
  const wrapper = path("sbatch");
  // The delay leaves the queue as the only sign of the job.
  const script = `#!/bin/sh\n'${sbatch}' --begin=now+8 "$@" >>"$0.jobs" || exit\necho "Socket timed out" >&2\nexit 1\n`;
  writeFileSync(wrapper, script, { mode: 0o755 });
  const project = lineProject(path(`a|b ${"long".repeat(40)}`), { method, backend: onSlurm });
  vi.stubEnv("PATH", dirname(wrapper) + delimiter + process.env.PATH);
  const { ended } = startTerrella(command(project, { "method.iterations": 1 }));
  vi.unstubAllEnvs();
  expect(await ended).toMatchObject({ status: 0, stderr: expect.not.stringMatching(/Cancelling|withdrawn/) });
  expect(project.calls()).toHaveLength(4 + ANSWER_RUNS);
  // Two arrays for the members, and one for the check of the answer.
  expect(readFileSync(`${wrapper}.jobs`, "utf8").trim().split("\n")).toHaveLength(3);
});

test("with no retries, a cancelled task is a failed member", async () => {
  const project = lineProject(path(), {
    method,
    body: 'if (member === 1 && !existsSync(here("waiting"))) { writeFileSync(here("waiting"), ""); await pause(1e6); }',
    backend: `${onSlurm}\nretries = 0`,
  });
  const { ended } = startTerrella(command(project, { "method.iterations": 1 }));
  await waitFor(() => existsSync(join(project.folder, "waiting")));
  execFileSync("scancel", [`${queue("--format=%F").split("\n")[0]}_1`]);
  expect((await ended).status).toBe(0);
  expect(readJson(project.out, "result.json").failures).toEqual([
    { batch: "iteration_000", member: 1, reason: expect.stringMatching(/CANCELLED|SIGTERM/) },
  ]);
});

test("Ctrl-C cancels the jobs", async () => {
  const project = lineProject(path(), { method, body: "await pause(1e6);", backend: onSlurm });
  const { child, ended } = startTerrella(command(project));
  await waitFor(() => project.calls().length > 0);
  child.kill("SIGINT");
  expect((await ended).status).toBe(130);
  expect(queue("--states=PENDING,RUNNING")).toBe("");
  while (queue() !== "") await pause(200);
});

test("after a kill, the same command takes over the job that is running", async () => {
  const project = lineProject(path(), { method, body: "await pause(500);", backend: onSlurm });
  const { child, ended } = startTerrella(command(project));
  await waitFor(() => project.calls().length > 0);
  child.kill("SIGKILL");
  await ended;
  expect((await startTerrella(command(project)).ended).status).toBe(0);
  expect(project.calls()).toHaveLength(8 + ANSWER_RUNS);
  expect(readJson(project.out, "result.json")).toEqual(await local(""));
});

test("after a kill, another prior and --force, the old jobs are cancelled and none of their results is kept", async () => {
  const body = 'while (!existsSync(here("go"))) await pause(50);';
  const project = lineProject(path(), { method, body, backend: onSlurm });
  const { child, ended } = startTerrella(command(project));
  await waitFor(() => project.calls().length > 0);
  child.kill("SIGKILL");
  await ended;
  const changes = { parameters: { intercept: { bounds: [-2, 3] } } };
  const second = startTerrella([...command(project, { "parameters.intercept.bounds": "[-2, 3]" }), "--force"]);
  const stored = () => existsSync(join(project.out, "calibration.json")) && readJson(project.out, "calibration.json");
  await waitFor(() => JSON.stringify(stored()).includes("(-2"));
  project.write("go", "");
  expect((await second.ended).status).toBe(0);
  expect(readJson(project.out, "result.json")).toEqual(
    await calibrate(lineProject(path(), { method }).config, { changes }),
  );
});

test.each([
  [{ "backend.cpus": 64 }, /can never start.*PartitionConfig|sbatch failed/],
  [{ "backend.time": "2days" }, /can never start.*Partition/],
  [{ "backend.partition": "absent" }, /sbatch failed: .*invalid partition/],
])("a job with %j is reported, not awaited", (settings, message) => {
  const project = lineProject(path(), { method, backend: onSlurm });
  expect(terrella(command(project, settings), { timeout: 60_000 })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(message),
  });
  expect(queue("--states=PENDING")).toBe("");
});
