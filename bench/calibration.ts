// npm run bench:calibration [-- NAME...]

import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { COLUMN_CASES } from "./calibration/column.js";
import { EMULATOR_CASES } from "./calibration/emulators.js";
import { ENSEMBLE_CASES } from "./calibration/ensembles.js";
import { MATCHING_CASES } from "./calibration/matching.js";
import { NIST_CASES } from "./calibration/nist.js";
import { POSTERIOR_CASES } from "./calibration/posteriors.js";
import { machine } from "./support.js";

const cases: Record<string, () => Promise<void> | void> = {
  ...ENSEMBLE_CASES,
  ...EMULATOR_CASES,
  ...MATCHING_CASES,
  ...COLUMN_CASES,
  ...NIST_CASES,
  ...POSTERIOR_CASES,
};
const names = process.argv.slice(2);
const unknown = names.find((name) => !Object.hasOwn(cases, name));
if (unknown) throw new Error(`There is no case "${unknown}". The cases are ${Object.keys(cases).join(", ")}.`);
if (names.length === 1) {
  console.log(`\n${names[0]}`);
  await cases[names[0]]();
} else {
  console.log(machine());
  // A process each, so that one case's peak of memory is not another's.
  for (const name of names.length > 0 ? names : Object.keys(cases))
    execFileSync(process.execPath, [fileURLToPath(import.meta.url), name], { stdio: "inherit" });
}
