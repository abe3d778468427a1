import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { basename } from "node:path";
import type { CalibrationFile } from "../../../src/calibration/config/calibration-file.js";
import { fixedValues } from "../../../src/calibration/model/member-parameters.js";
import type { ParameterValues } from "../../../src/calibration/priors/prior.js";
import type { PriorTables } from "../../../src/calibration/priors/prior-tables.js";
import type { CoupledSimulation } from "../../../src/coupler/coupled-simulation.js";
import { InputError, type Warn } from "../../../src/errors.js";
import { columnOf } from "../../../src/numerics/linear-algebra/matrix.js";
import { didYouMean } from "../../../src/suggest.js";
import type { ConfigSource } from "../../config/config.js";
import { readConfigSource } from "../../run/config-files.js";
import { memberSimulation } from "./member-simulation.js";

/** The config that a calibration file names, with its changes. */
export function runSources(
  file: CalibrationFile,
  key: string,
  run: string,
  changes: Readonly<Record<string, unknown>>,
): ConfigSource[] {
  const source = file.about(key, () =>
    readConfigSource(existsSync(file.path(run)) || /[./\\]/.test(run) ? file.path(run) : run),
  );
  return [
    source,
    { origin: `${file.origin}: ${key.replace(/run$/, "set")}`, directory: file.directory, values: changes },
  ];
}

/** A short mark of everything that the user has said of a model. */
export const fingerprint = (facts: unknown): string =>
  createHash("sha256").update(JSON.stringify(facts)).digest("hex").slice(0, 8);

/** What decides a run, beside the calibrated parameters. */
export function runFacts(
  sources: readonly ConfigSource[],
  { parameters, t }: CoupledSimulation,
  { prior }: PriorTables,
): unknown {
  const overrides = [...parameters.overrides.keys()]
    .filter((name) => !prior.slices.has(name))
    .map((name) => [name, parameters.entries.get(name)?.value]);
  const settings = sources
    .flatMap(({ values }) => Object.entries(values))
    .map(([key, value]) => [key, key === "restart_dir" ? basename(String(value)) : value]);
  return [...[settings, overrides].map((pairs) => pairs.map((pair) => JSON.stringify(pair)).sort()), t];
}

const DRAWS = 1000;
const MOST_OUT_OF_BOUNDS = 0.01;

/** Builds the run at the prior's mean, which finds whatever is wrong with it before any member starts. */
export async function trialSimulation(
  file: CalibrationFile,
  sources: readonly ConfigSource[],
  { prior, fixed }: PriorTables,
  warn: Warn,
): Promise<CoupledSimulation> {
  const sim = await memberSimulation(
    sources,
    { ...prior.valuesAt(prior.mean), ...fixedValues(fixed) },
    { warn: (message) => /nothing reads it/.test(message) || warn(message) },
  ).catch((error) => {
    throw error instanceof InputError
      ? new InputError(error.message.replace(/^the calibration: parameter /, `${file.origin}: parameters.`))
      : error;
  });
  const draws = prior.toPhysical(prior.sample(DRAWS));
  for (const [name, [at]] of prior.slices) {
    const [lowest, highest] = sim.parameters.entries.get(sim.parameters.resolve(name) ?? name)?.bounds ?? [
      -Infinity,
      Infinity,
    ];
    const share = columnOf(draws, at).filter((value) => value < lowest || value > highest).length / DRAWS;
    if (share > MOST_OUT_OF_BOUNDS)
      warn(
        `${file.origin}: parameters.${name}: ${Math.round(100 * share)}% of its prior lies outside the model's bounds of ${lowest} to ${highest}. Those members will fail.`,
      );
  }
  return sim;
}

/** Refuses a calibrated parameter that none of the runs reads. */
export function requireRead(file: CalibrationFile, sims: readonly CoupledSimulation[], { prior }: PriorTables): void {
  const unread = [...prior.slices.keys()].find((name) =>
    sims.every(({ parameters }) => parameters.unusedOverrides().includes(parameters.resolve(name) ?? name)),
  );
  if (unread)
    file.refuse(
      `parameters.${unread}`,
      "nothing in the run reads it, so it cannot be calibrated. Remove it, or change the run.",
    );
}

/** The parameters with which the model itself makes the data. */
export function truthOf(file: CalibrationFile, { prior }: PriorTables): ParameterValues | undefined {
  const { truth } = file.settings.observations;
  for (const [name, value] of Object.entries(truth ?? {})) {
    if (!prior.slices.has(name))
      file.refuse(
        `observations.truth.${name}`,
        `it is not calibrated.${didYouMean(name, prior.labels) || " Give it a prior, or set it in the run."}`,
      );
    if (![value].flat().every(Number.isFinite))
      file.refuse(`observations.truth.${name}`, "it is not a number. Give its true value.");
  }
  return truth as ParameterValues | undefined;
}
