// npm run bench:validate [-- NAME... [--set key=value]...]
// The long runs behind docs/validation.md. With no names it runs them all. `--set` applies to the climate cases and the other worlds.
import { parseArgs } from "node:util";
import { setOptions } from "../cli/set-option.js";
import type { RunConfig } from "../experiments/index.js";
import { CLIMATE_CASES } from "./validation/climate.js";
import { DYNAMICS_CASES } from "./validation/dynamics.js";
import { LONG_RUNS } from "./validation/long-runs.js";
import { OTHER_WORLDS } from "./validation/other-worlds.js";
import { OUTPUT_CASES } from "./validation/output-cost.js";
import { REGRID_CASES } from "./validation/regridding.js";

const cases: Record<string, (changes: RunConfig) => Promise<void>> = {
  ...DYNAMICS_CASES,
  ...CLIMATE_CASES,
  ...LONG_RUNS,
  ...OTHER_WORLDS,
  ...OUTPUT_CASES,
  ...REGRID_CASES,
};
const { values, positionals } = parseArgs({
  options: { set: { type: "string", multiple: true } },
  allowPositionals: true,
});
for (const name of positionals.length > 0 ? positionals : Object.keys(cases)) {
  if (!Object.hasOwn(cases, name))
    throw new Error(`There is no case "${name}". The cases are ${Object.keys(cases).join(", ")}.`);
  console.log(`\n${name}`);
  await cases[name](setOptions(values.set ?? []).values as RunConfig);
}
