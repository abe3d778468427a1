import { execFileSync } from "node:child_process";
import { mkdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { packageFile } from "../../src/io/package-files.js";
import { scratch } from "../support/files.js";

const { path } = scratch();
// The settings that npm hands to a script would send the install into this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local)/i.test(name)),
);
const run = (cwd, program, ...words) => execFileSync(program, words, { cwd, env, encoding: "utf8", stdio: "pipe" });

function tarball(folder) {
  const [{ filename }] = JSON.parse(run(packageFile(), "npm", "pack", "--json", "--pack-destination", folder));
  expect(statSync(join(folder, filename)).size).toBeLessThan(10e6);
  return join(folder, filename);
}

test.each([
  ["a tarball", tarball],
  ["the last commit", () => `git+${pathToFileURL(packageFile())}`],
])("installed from %s, it runs, calibrates and has its types", { timeout: 600_000 }, (_how, source) => {
  const folder = path("my project");
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  run(folder, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", source(folder));
  const terrella = (...words) => JSON.parse(run(folder, "npx", "--no", "terrella", ...words, "--json"));

  const [one, two] = ["1", "2"].map((threads) => terrella("run", "amip", "--set", "t_end=2days", "--threads", threads));
  expect(two).toMatchObject({ status: "completed", state_hash: one.state_hash });
  const { misfit } = terrella("calibrate", "calibrate_edmf", "--set", "method.ensemble_size=10");
  expect(misfit.at(-1)).toBeLessThan(misfit[0] / 5);
  for (const example of ["gaussian", "sir"]) {
    const { waves } = terrella("match", `node_modules/terrella/examples/${example}/calibration.toml`, "--out", example);
    expect(waves.at(-1).plausible_fraction).toSatisfy((share) => share > 0 && share < 0.1);
  }

  writeFileSync(
    join(folder, "user.ts"),
    `import { createSimulation } from "terrella";
     import { Prior, uniformPrior } from "terrella/calibration";
     import { SlabOcean } from "terrella/components";
     const sim = await createSimulation({ mode_name: "slabplanet", t_end: "1days" });
     const rows: number = new Prior([uniformPrior("a", 0, 1)]).sample(3).rows;
     // @ts-expect-error
     const wrong: string = sim.t;
     console.log(sim.modelSims.ocean instanceof SlabOcean, rows, wrong);`,
  );
  const tsc = packageFile("node_modules/typescript/bin/tsc");
  run(folder, process.execPath, tsc, ..."--strict --module nodenext --target es2022 user.ts".split(" "));
  expect(run(folder, process.execPath, "user.js")).toBe("true 3 0\n");
});
