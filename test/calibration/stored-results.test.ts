import { copyFileSync, cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { calibrate } from "../../experiments/calibration/index.js";
import { inProcessBackend } from "../../src/calibration/backends/backend.js";
import { EnsembleRunner } from "../../src/calibration/ensemble-runner.js";
import { FunctionLink } from "../../src/calibration/model/function-link.js";
import { StoredBatch } from "../../src/calibration/storage/stored-batch.js";
import { packageFile } from "../../src/io/package-files.js";
import { scratch } from "../support/files.js";

const { path } = scratch();

async function run(root, points, scale = 1) {
  const runner = new EnsembleRunner({ backend: inProcessBackend(new FunctionLink(({ x }) => [2 * x])), seed: 1, root });
  const { outcomes } = await runner.run(
    "batch",
    0,
    () => ({ ids: [0], points }),
    ([x]) => ({ x: scale * x }),
  );
  return outcomes.map(({ outputs }) => outputs[0]);
}

test("a stored result serves only its own parameters, give or take rounding", async () => {
  const root = path();
  expect(await run(root, [[1], [2]])).toEqual([2, 4]);
  expect(await run(root, [], 1 + 1e-14)).toEqual([2, 4]);
  await expect(run(root, [], 1.001)).rejects.toThrow(/member_001.result\.json is the result of other parameters/);

  const batch = new StoredBatch(join(root, "batch"));
  copyFileSync(join(batch.memberFolder(1), "result.json"), join(batch.memberFolder(2), "result.json"));
  await expect(run(root, [])).rejects.toThrow("member_002");
  batch.readEnsemble();
  expect(() => batch.readOutcome(2)).toThrow("other parameters");

  rmSync(join(batch.folder, "ensemble.json"));
  batch.writeEnsemble({ ids: [0], points: [[5], [6]] });
  expect(await run(root, [])).toEqual([10, 12]);
});

test("a result of 0.1.0 is checked against its member's parameter file", async () => {
  const folder = path();
  cpSync(packageFile("test/fixtures/format-1-calibration"), folder, { recursive: true });
  const member = (number) => join(folder, "calibrated", "iteration_000", `member_00${number}`);
  cpSync(member(1), member(2), { recursive: true });
  await expect(calibrate(join(folder, "line.toml"), { out: join(folder, "calibrated"), warn() {} })).rejects.toThrow(
    /member_002.result\.json is the result of other parameters/,
  );
});
