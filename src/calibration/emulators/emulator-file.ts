import { InputError } from "../../errors.js";
import { readJson, writeJson } from "../../io/json-file.js";
import { requireFile } from "../../io/text-file.js";
import { restoreNoise, type StoredNoise } from "../observations/noise.js";
import { Emulator, type EmulatorParts } from "./emulator.js";
import { Encoding, type Stage } from "./encoding.js";
import { Glm, GlmWithResidual } from "./glm.js";
import { GpPosterior } from "./gp-posterior.js";
import { LOCAL_GP, LocalGps } from "./local-gp.js";
import { FeatureRegressor } from "./random-features.js";
import { asScalar, PerOutput, type Regressor, type ScalarRegressor } from "./regressor.js";

const EMULATOR_FORMAT_VERSION = 1;

interface StoredEmulator extends Pick<EmulatorParts, "kind" | "inputCount" | "truncated" | "validation"> {
  readonly format_version: number;
  readonly regressor: unknown;
  readonly inputs: readonly Stage[];
  readonly outputs: readonly Stage[];
  readonly noise?: StoredNoise;
}

const each =
  (restore: (stored: unknown) => ScalarRegressor) =>
  (stored: unknown): Regressor =>
    new PerOutput((stored as unknown[]).map(restore));

const RESTORERS = new Map<string, (stored: unknown) => Regressor>([
  ["gaussian_process", each(GpPosterior.restore)],
  ["bayes_linear", each(GpPosterior.restore)],
  ["glm", each(Glm.restore)],
  ["glm_gp", each(GlmWithResidual.restore)],
  ["scalar_random_features", each((stored) => asScalar(FeatureRegressor.restore(stored)))],
  ["vector_random_features", FeatureRegressor.restore],
  [LOCAL_GP, LocalGps.restore],
]);

export function saveEmulator(path: string, { parts }: Emulator): void {
  const stored: StoredEmulator = {
    format_version: EMULATOR_FORMAT_VERSION,
    ...parts,
    regressor: parts.regressor.toJSON(),
    inputs: parts.inputs.stages,
    outputs: parts.outputs.stages,
    noise: parts.noise?.toJSON(),
  };
  writeJson(path, stored);
}

export function loadEmulator(path: string): Emulator {
  requireFile(path);
  const stored = readJson<StoredEmulator>(path, "Restore it, or fit the emulator again.");
  if (stored?.format_version > EMULATOR_FORMAT_VERSION)
    throw new InputError(
      `${path} has emulator format ${stored.format_version}, and this Terrella reads up to ${EMULATOR_FORMAT_VERSION}. Upgrade Terrella.`,
    );
  try {
    const { format_version: _version, noise, ...parts } = stored;
    const regressor = (RESTORERS.get(stored.kind) as (stored: unknown) => Regressor)(stored.regressor);
    return new Emulator({
      ...parts,
      regressor,
      inputs: new Encoding(stored.inputs),
      outputs: new Encoding(stored.outputs),
      noise: noise && restoreNoise(noise),
    });
  } catch (error) {
    throw new InputError(`${path} is not an emulator, or is damaged. Give a file that saveEmulator wrote.`, {
      cause: error,
    });
  }
}
