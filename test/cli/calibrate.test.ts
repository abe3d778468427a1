import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { parse } from "smol-toml";
import { expect, test } from "vitest";
import { calibrate } from "../../experiments/calibration/index.js";
import { isRunning, lineProject } from "../support/calibrations.js";
import { readJson, readVariable, scratch, sets, startTerrella, terrella } from "../support/files.js";
import { pause, waitFor } from "../support/runs.js";

const { path } = scratch();
const run = ({ config, out }, changes = {}, options = {}) =>
  calibrate(config, { out, changes, warn: () => {}, ...options });

test("the command writes its folder, and finds the line", async () => {
  const project = lineProject(path("it's <b> $HOME"), { method: "ensemble_size = 20" });
  const { status, stdout, stderr } = terrella([
    "calibrate",
    project.config,
    "--out",
    project.out,
    "--json",
    ...sets({ "method.iterations": 20 }),
  ]);
  expect([status, stderr]).toEqual([0, expect.stringContaining("iteration_001: misfit")]);
  const result = JSON.parse(stdout);
  expect(result).toEqual(readJson(project.out, "result.json"));
  expect(result).toMatchObject({ model_runs: project.calls().length, failed_runs: 0, cautions: [] });
  // Least squares gives 1.96 and 0.1 / sqrt(5).
  expect(result.parameters.slope.mean).toBeCloseTo(1.96, 1);
  expect(result.parameters.slope.sd / 0.0447).toBeCloseTo(1, 0);
  const toml = (...parts) => parse(readFileSync(join(project.out, ...parts), "utf8"));
  expect(toml("calibrated.toml").slope).toEqual({ value: result.calibrated.slope, type: "float" });
  const { values, shape } = await readVariable(join(project.out, "history.nc"), "phi");
  expect(shape).toEqual([result.steps.length + 1, 20, 2]);
  expect(values[2 * (20 + 2)]).toBe(toml("iteration_001", "member_003", "parameters.toml").slope.value);
  expect(readFileSync(join(project.out, "artifacts", "report.html"), "utf8")).toContain("Fit to the data");
});

const FAULTS = `if (iteration === 0) {
  if (member === 1) return ids.map(() => Number.NaN);
  if (member === 2) return ids.map(() => Infinity);
  if (member === 3) throw new Error("<script>no ice</script>");
  if (member === 4) { console.error("last words"); process.exit(7); }
  if (member === 5) process.kill(process.pid, "SIGSEGV");
  if (member === 6) for (;;);
  if (member === 7) return [1];
}`;

test("every kind of failure is survived and reported, alike on one worker and two", async () => {
  const projects = [1, 2].map((workers) =>
    lineProject(path(), {
      body: FAULTS,
      method: "ensemble_size = 12\niterations = 3",
      backend: `timeout = 3\nworkers = ${workers}`,
    }),
  );
  const [one, two] = await Promise.all(projects.map((project) => run(project)));
  expect(one.failures.map(({ reason }) => reason)).toEqual(
    [
      /NaN for the id "0"/,
      /Infinity/,
      /no ice.*\n.*line\.mjs:\d+/,
      /exit code 7.\nlast words/,
      /SIGSEGV/,
      /timed out after 3 s/,
      /1 values for 4 ids/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
  expect({ ...two, failures: [] }).toEqual({ ...one, failures: [] });
  expect(readFileSync(join(projects[0].out, "artifacts", "report.html"), "utf8")).toContain("&#60;script&#62;no ice");
  await waitFor(() => !projects[0].pids().some(isRunning));
});

test("a retry rescues a member that fails once", async () => {
  const project = lineProject(path(), {
    body: 'if (member === 2 && !existsSync(here("once"))) { writeFileSync(here("once"), ""); process.exit(1); }',
    backend: "retries = 1",
  });
  expect(await run(project)).toEqual(await run(lineProject(path())));
  expect(project.calls()).toHaveLength(24 + 2 + 1);
});

test("with fewer than two survivors it shows the model's error, and carries on once that is mended", () => {
  const project = lineProject(path(), {
    body: 'if (member > 1 && !existsSync(here("mended"))) throw new TypeError("no forcing file");',
  });
  const command = () => terrella(["calibrate", project.config, "--out", project.out]);
  expect(command()).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/7 of the 8 members failed.*TypeError: no forcing file/),
  });
  project.write("mended", "");
  expect(command().status).toBe(0);
  expect(project.calls().filter((call) => call === "0/1")).toHaveLength(1);
});

test("outputs that overflow the update are run again once the model is mended, with a warning of the edit", async () => {
  const project = lineProject(path(), { body: "if ( member > 1) return ids.map(() => member * 1e200);" });
  await expect(run(project)).rejects.toThrow("overflowed");
  project.write("line.mjs", readFileSync(join(project.folder, "line.mjs"), "utf8").replace("member > 1", "false"));
  const warnings = [];
  expect(await run(project, {}, { warn: (message) => warnings.push(message) })).toEqual(await run(lineProject(path())));
  expect(warnings).toEqual([expect.stringContaining("another text of line.mjs")]);
});

test("a module that prints and sets a timer as it loads spoils neither the JSON nor the exit", () => {
  const project = lineProject(path());
  project.write(
    "line.mjs",
    'console.log("hello"); setInterval(() => {}, 100); export default ({ slope }, ids) => ids.map((x) => slope * x);',
  );
  const { status, stdout } = terrella(["calibrate", project.config, "--out", project.out, "--json"], {
    timeout: 60_000,
  });
  expect([status, JSON.parse(stdout).model_runs]).toEqual([0, 24 + 2]);
});

test("killed again and again, it repeats no finished member and ends the same", async () => {
  const method = 'process = "inversion"\nensemble_size = 8\niterations = 5\naccelerator = "nesterov"';
  const project = lineProject(path(), { method, body: "await pause(25);", backend: "workers = 2" });
  const finished = () =>
    (existsSync(project.out) ? readdirSync(project.out, { recursive: true }) : []).flatMap(
      (name) => /(\d+).member_(\d+).result.json$/.exec(name)?.slice(1).map(Number).join("/") ?? [],
    );
  for (const [round, signal] of ["SIGKILL", "SIGKILL", "SIGINT", "SIGKILL", "SIGKILL"].entries()) {
    const [saved, before] = [finished(), project.calls().length];
    const { child, ended } = startTerrella(["calibrate", project.config, "--out", project.out]);
    await (round === 0
      ? waitFor(() => existsSync(project.out))
      : waitFor(() => project.calls().length > before + 5).then(() => pause(7 * round)));
    child.kill(signal);
    expect((await ended).status).toBe(signal === "SIGINT" ? 130 : null);
    expect(
      project
        .calls()
        .slice(before)
        .filter((call) => saved.includes(call)),
    ).toEqual([]);
  }
  expect(await run(project)).toEqual(await run(lineProject(path(), { method })));
});

test("a model that hangs does not outlive a killed calibration", async () => {
  const project = lineProject(path(), { body: "for (;;);", backend: "workers = 1" });
  const { child } = startTerrella(["calibrate", project.config, "--out", project.out]);
  await waitFor(() => project.pids().length > 0);
  expect(isRunning(project.pids()[0])).toBe(true);
  child.kill("SIGKILL");
  await waitFor(() => !isRunning(project.pids()[0]));
});

test("more iterations carry on; another model, prior, method or data is refused", async () => {
  const project = lineProject(path());
  expect((await run(project, { method: { iterations: 1 } })).cautions[0]).toContain("Raise iterations");
  expect(await run(project)).toEqual(await run(lineProject(path())));
  expect(project.calls()).toHaveLength(24 + 2 * 2);
  project.write("other.csv", "id,value,sd\n0,1,1\n");
  for (const [changes, message] of [
    [{ model: { name: "curve" } }, 'the model "line.mjs", not "curve"'],
    [{ seed: 2 }, "the seed 1, not 2"],
    [{ parameters: { intercept: { bounds: [0, 1] } } }, "other priors (bounds)"],
    [{ method: { ensemble_size: 9 } }, "other method (ensemble_size)"],
    [{ method: { accelerator: "nesterov" } }, "other method (accelerator)"],
    [{ observations: { file: "other.csv" } }, "other observations"],
  ])
    await expect(run(project, changes)).rejects.toThrow(message);
  project.write("out/notes.txt", "mine");
  await run(project, { seed: 2 }, { force: true });
  expect(existsSync(join(project.out, "notes.txt"))).toBe(true);
});

test("a command gets its arguments as text, and is matched by id", async () => {
  const odd = "a b'; touch hit #$(touch hit)";
  const project = lineProject(path('say "hi" {seed}'), {
    method: "ensemble_size = 4\niterations = 2",
    model: `command = ${JSON.stringify([process.execPath, "model.cjs", "{parameters}", "--to={output}", odd])}\nname = "line.mjs"`,
  });
  project.write(
    "model.cjs",
    `const fs = require("fs");
const [from, to, odd] = process.argv.slice(2);
if (odd !== ${JSON.stringify(odd)}) process.exit(1);
const [slope, intercept] = [...fs.readFileSync(from, "utf8").matchAll(/value = (.*)/g)].map((match) => Number(match[1]));
fs.writeFileSync(to.slice(5), "id,value\\n" + [3, 1, 0, 2].map((x) => x.toFixed(1) + "," + (slope * x + intercept)).join("\\n"));`,
  );
  expect(await run(project)).toEqual(await run(lineProject(path(), { method: "ensemble_size = 4\niterations = 2" })));
  expect(existsSync(join(project.folder, "hit"))).toBe(false);
  rmSync(join(project.folder, "model.cjs"));
  const warnings = [];
  await run(project, {}, { warn: (message) => warnings.push(message) });
  expect(warnings).toEqual([expect.stringContaining("another text")]);
  await expect(run(project, {}, { force: true })).rejects.toThrow(/exit code 1.*Cannot find module/s);
});

test.each([
  [{ model: { run: "amip" } }, "model: it has module and run"],
  [{ model: { module: "absent.mjs" } }, "model.module: "],
  [{ model: { spinup: "1days" } }, "model.spinup: it has no effect"],
  [{ method: { proces: "x" } }, 'Did you mean "process"'],
  [{ method: { process: "unscented" } }, "has 5 members here"],
  [{ method: { process: "sampler", ensemble_size: 3 } }, "at least 4 members"],
  [{ method: { process: "sparse_inversion" } }, "method.sparsity_limit: is missing"],
  [{ method: { perturb_data: false } }, "no effect on transform_inversion"],
  [{ method: { step: 1, terminate_at: 2 } }, "method.terminate_at"],
  [{ parameters: { slope: { prior: "Normal(1)" } } }, "calibration.toml: parameters.slope: prior:"],
  [{ observations: { file: "absent.csv" } }, "observations.file: "],
  [{ method: { process: "gauss_newton", step: 2 } }, "method.step"],
  [{ method: { additive_inflation: 2 } }, "inflation times the step"],
  [{ sed: 1 }, 'Did you mean "seed"'],
])("%j is refused before anything is written", async (changes, message) => {
  const project = lineProject(path());
  await expect(run(project, changes)).rejects.toThrow(message);
  expect(existsSync(project.out)).toBe(false);
});
