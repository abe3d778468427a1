// npm run bench:validate [-- NAME...]
// The long runs behind docs/validation.md. With no names it runs them all.

import { DYNAMICS_CASES } from "./validation/dynamics.js";
import { LONG_RUNS } from "./validation/long-runs.js";
import { OUTPUT_CASES } from "./validation/output-cost.js";
import { REGRID_CASES } from "./validation/regridding.js";

const cases: Record<string, () => Promise<void>> = {
  ...DYNAMICS_CASES,
  ...LONG_RUNS,
  ...OUTPUT_CASES,
  ...REGRID_CASES,
};
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(cases);
for (const name of names) {
  if (!Object.hasOwn(cases, name))
    throw new Error(`There is no case "${name}". The cases are ${Object.keys(cases).join(", ")}.`);
  console.log(`\n${name}`);
  await cases[name]();
}
