import { spawnSync } from "node:child_process";
import { mkdirSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { packageFile } from "../src/io/package-files.js";
import { scratch } from "./support/files.js";

const { file } = scratch();

test("for a user of the package, right field names compile and misspelt ones do not", () => {
  const source = file(
    "user.mts",
    `import { createSimulation } from "terrella";
     import { scoreRun } from "terrella";
     import { DateTime, Duration } from "luxon";
     import { type Column, defineScheme } from "terrella/components";
     import type { SimulationOptions } from "terrella";
     declare const released: Pick<Column, "temperature" | "humidity" | "u" | "v" | "pressure" | "height" | "mass" | "latitude" | "longitude" | "time" | "dt" | "surface" | "fluxes">;
     const counter = defineScheme({ state: { count: {}, memory: { hasLevels: true } }, apply({ state, parameters }) {
       state.memory[0] = state.count++;
       // @ts-expect-error
       parameters.rate;
     } });
     const options: SimulationOptions = { schemes: { counter } };
     options.schemes?.counter(released);
     import "terrella/calibration";
     declare module "terrella/components" { interface CustomFields { dust_flux: true } }
     const sim = await createSimulation({ mode_name: "slabplanet", t_end: "30days" });
     const temperature: Float64Array | undefined = sim.modelSims.ocean?.getField("surface_temperature");
     console.log(temperature, sim.fields.dust_flux, sim.modelSims.atmos.getField("dust_flux"));
     const year = Duration.fromObject({ years: 1 });
     await createSimulation({ start_date: DateTime.utc(1979), t_end: year });
     await scoreRun("run", { spinup: year });
     // @ts-expect-error
     sim.modelSims.ocean?.getField("surface_temprature");
     // @ts-expect-error
     sim.fields.dust_flix;
     // @ts-expect-error
     await createSimulation({ t_ned: "1days" });`,
  );
  mkdirSync(join(dirname(source), "node_modules"));
  symlinkSync(packageFile(), join(dirname(source), "node_modules", "terrella"), "junction");
  symlinkSync(packageFile("node_modules/@types"), join(dirname(source), "node_modules", "@types"), "junction");
  const flags = "--noEmit --strict --module nodenext --target es2022".split(" ");
  const result = spawnSync(process.execPath, [packageFile("node_modules/typescript/bin/tsc"), ...flags, source], {
    cwd: dirname(source),
    encoding: "utf8",
  });
  expect(result.stdout).toBe("");
  expect(result.status).toBe(0);
});
