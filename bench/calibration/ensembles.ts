import { join } from "node:path";
import {
  constrainedGaussian,
  EnsembleKalmanProcess,
  inversion,
  Observation,
  Prior,
  transformInversion,
} from "../../experiments/calibration/index.js";
import type { Process } from "../../src/calibration/kalman/process.js";
import { buildMatrix } from "../../src/numerics/linear-algebra/matrix.js";
import { inScratchFolder, median, peakMegabytes, terrella, timed } from "../support.js";

function largeUpdate(process: Process): void {
  const prior = new Prior([constrainedGaussian("x", 0, 1, -Infinity, Infinity, { repeats: 10 })]);
  for (const size of [5000, 125_000, 500_000]) {
    const ekp = new EnsembleKalmanProcess({
      prior,
      process,
      ensembleSize: 50,
      observations: new Observation({ values: new Float64Array(size), noise: 1 }),
    });
    const points = ekp.getU();
    const outputs = buildMatrix(50, size, (member, at) => Math.sin(at + points.get(member, at % 10)));
    console.log(
      `  ${size} outputs, 50 members: ${timed(() => ekp.update(outputs)).toFixed(2)} s, ${peakMegabytes()} MB`,
    );
  }
}

/** One iteration of a preset on one worker and then on two, as whole commands. */
function workers(preset: string, settings: readonly string[], repeats: number): void {
  const changes = [...settings, "method.iterations=1"];
  const time = (count: number): number =>
    inScratchFolder((folder) =>
      timed(() =>
        terrella(
          "calibrate",
          preset,
          "--out",
          join(folder, "out"),
          ...[...changes, `backend.workers=${count}`].flatMap((change) => ["--set", change]),
        ),
      ),
    );
  const pairs = Array.from({ length: repeats }, () => [time(1), time(2)]);
  const [one, two] = [0, 1].map((index) => median(pairs.map((pair) => pair[index])));
  console.log(
    `  ${one.toFixed(1)} s on one worker and ${two.toFixed(1)} s on two, ${(one / two).toFixed(2)} times as fast`,
  );
  console.log(`  pair by pair: ${pairs.map(([alone, shared]) => (alone / shared).toFixed(2)).join(", ")}`);
}

export const ENSEMBLE_CASES = {
  large_inversion: () => largeUpdate(inversion()),
  large_transform: () => largeUpdate(transformInversion()),
  workers_short: () =>
    workers(
      "calibrate_slabplanet",
      ["model.set.t_end=120days", "observations.realisations=4", "method.ensemble_size=28"],
      3,
    ),
  workers_amip: () => workers("calibrate_amip", ["method.ensemble_size=8"], 1),
};
