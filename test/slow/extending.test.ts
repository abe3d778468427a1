import { spawnSync } from "node:child_process";
import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packageFile } from "../../src/io/package-files.js";
import { scratch } from "../support/files.js";
import { textOf } from "../support/manual.js";

const tree = scratch().path();
const node = (...words) => spawnSync(process.execPath, words, { cwd: tree, encoding: "utf8" });
const edit = (path, change) => writeFileSync(join(tree, path), change(readFileSync(join(tree, path), "utf8")));

test("the scheme and the mode of docs/architecture.md work, each with its own file and one list changed", () => {
  for (const name of "src components experiments cli config data scripts package.json tsconfig.json".split(" "))
    cpSync(packageFile(name), join(tree, name), { recursive: true });
  symlinkSync(packageFile("node_modules"), join(tree, "node_modules"), "junction");
  const page = textOf("docs/architecture.md");
  for (const [, path, code] of page.matchAll(/```ts\n\/\/ (\S+\.ts)\n([\s\S]*?)```/g))
    writeFileSync(join(tree, path), code);
  edit("config/parameters.toml", (text) => `${text}\n${page.match(/```ini\n([\s\S]*?)```/)[1]}`);
  const list = (path, name, file, before) =>
    edit(
      path,
      (text) => `import { ${name} } from "${file}";\n${text.replace(`  ${before},\n`, `  ${name},\n  ${before},\n`)}`,
    );
  list("components/atmosphere/schemes.ts", "topHeating", "./physics/top-heating.js", "bandRadiation");
  list("experiments/modes/list.ts", "fixedSea", "./fixed-sea.js", "heldSuarez");
  expect(node("scripts/build.mjs")).toMatchObject({ status: 0, stderr: "" });

  const program = `
    import { createSimulation } from "./dist/experiments/index.js";
    const config = { mode_name: "fixed_sea", sea_temperature: 290, sst_adjustment: 1, t_end: "1days", truncation: 21 };
    const sim = await createSimulation({ ...config, parameters: { top_heating_flux: 2 } }, { threads: 2 });
    await sim.run();
    const mean = (name) => sim.grid.mean(sim.readVariable(name));
    console.log(JSON.stringify([mean("tos"), mean("top_warming"), sim.conservationChecks.energy.sources(sim.fixers.rounding).external_heating, mean("clt") > 0]));`;
  const { stdout, stderr } = node("--input-type=module", "-e", program);
  expect(stderr).toBe("Warning: config: sst_adjustment has no effect in mode fixed_sea.\n");
  const [sea, warming, input, hasClouds] = JSON.parse(stdout);
  expect([sea, input, hasClouds]).toEqual([expect.closeTo(16.85, 8), expect.closeTo(2, 8), true]);
  expect(warming / ((2 * 9.81) / (1004.5 * 0.0664 * 101325))).toBeCloseTo(1, 1);
  expect(node("dist/cli/main.js", "run", "--help").stdout).toMatch(/sea_temperature .*Only in fixed_sea/);
});
