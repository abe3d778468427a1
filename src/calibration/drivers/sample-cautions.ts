// What a reader of a posterior must know.
import { columnOf, dot, fromRows, type Matrix, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { meanOf, quantilesOf, sumOf, varianceOf } from "../../numerics/statistics.js";
import type { Chains } from "../mcmc/chains.js";
import { isPoorFit } from "../observations/observation.js";
import type { EmulatedPosterior } from "../posterior/emulated-posterior.js";
import type { EmulatorCheck } from "../posterior/refinement.js";
import type { GoodRun } from "../posterior/runs.js";
import type { Prior } from "../priors/prior.js";
import { listed, rounded } from "../reports/findings.js";

const WORST_R_HAT = 1.05;
const FEWEST_EFFECTIVE = 200;
/** Of an emulator that no new runs have checked: its error and its own standard error, over the noise. */
const WORST_UNCHECKED = 0.3;
const PROBES = 200;
/** Between two posteriors that agree: the shift of a mean in standard deviations, and the ratio of those. */
const WORST_SHIFT = 0.3;
const WORST_RATIO = 1.25;

export const someOf = (draws: Matrix, count = PROBES): Float64Array[] =>
  rowsOf(draws).filter((_, at) => at % Math.ceil(draws.rows / count) === 0);

/** Each group of data has its own runs. */
export function onFit(groups: readonly (readonly GoodRun[])[], wasSearched: boolean): string | false {
  const best = sumOf(
    groups.map((runs) => runs.reduce((least, { residual }) => Math.min(least, dot(residual, residual)), Infinity)),
  );
  const count = sumOf(groups.map(([{ residual }]) => residual.length));
  return (
    isPoorFit(best, count) &&
    `The best run's misfit is ${rounded(best)}, for ${count} data. ${wasSearched ? "No better fit was found within the priors. If there is none" : "Either the calibration stopped early, or"} the model cannot fit within the noise, and the posterior is too narrow. Check the data and the priors, or raise the errors or model.discrepancy.`
  );
}

export function onMixing({ labels }: Prior, { rHat, effectiveSize }: Chains, isJumping: boolean): string | false {
  const unmixed = labels.filter((_, at) => !(rHat[at] <= WORST_R_HAT && effectiveSize[at] >= FEWEST_EFFECTIVE));
  return (
    unmixed.length > 0 &&
    `The chains have not mixed in ${listed(unmixed)}. Raise --draws${isJumping ? "" : ", or leave out --sampler: the default crosses between peaks"}.`
  );
}

export function onExtrapolation(
  { labels }: Prior,
  training: readonly GoodRun[],
  draws: Matrix,
  remedy: string,
): string | false {
  const points = fromRows(training.map(({ point }) => point));
  const beyond = labels.filter((_, at) => {
    const [[lowest, highest], [median]] = [
      quantilesOf(columnOf(points, at), [0, 1]),
      quantilesOf(columnOf(draws, at), [0.5]),
    ];
    return median < lowest || median > highest;
  });
  return (
    beyond.length > 0 &&
    `Most of the posterior of ${listed(beyond)} lies beyond the runs, where the emulator extrapolates. ${remedy}`
  );
}

export const onCheck = ({ holds, error, tolerance, runs }: EmulatorCheck, remedy: string): string | false =>
  !holds &&
  `The emulator cannot be trusted: it failed its last check, on ${runs} new runs${error > tolerance && error < Infinity ? `, with an error of ${rounded(error)} where ${tolerance} is allowed` : ""}, and the budget has ended. ${remedy} If the error does not fall, the model is rough or the posterior is a very thin, curved ridge: fix one of the parameters that trade off.`;

/** New runs check only the local emulator, so a named one's draws are compared with that one's. */
export function onDisagreement({ labels }: Prior, kind: string, draws: Matrix, local: Matrix): string | false {
  const differing = labels.filter((_, at) => {
    const [own, other] = [columnOf(draws, at), columnOf(local, at)];
    const [ownSd, sd] = [own, other].map((values) => Math.sqrt(varianceOf(values)));
    return Math.abs(meanOf(own) - meanOf(other)) > WORST_SHIFT * sd || Math.max(ownSd / sd, sd / ownSd) > WORST_RATIO;
  });
  return (
    differing.length > 0 &&
    `The emulator cannot be trusted: ${kind} gives another posterior of ${listed(differing)} than the local emulator does. Leave out --emulator.`
  );
}

export function onUnchecked(posterior: EmulatedPosterior, draws: Matrix, remedy: string): string | false {
  const worst = Math.max(
    ...posterior
      .share(someOf(draws))
      .flatMap(({ part, points }) => [part.uncertaintyAt(points), ...part.addedVariances]),
  );
  return (
    worst > WORST_UNCHECKED ** 2 &&
    `The emulator cannot be trusted to be exact: where the posterior lies, its error or the runs' scatter is ${rounded(Math.sqrt(worst))} times the noise, which widens the posterior, and no new runs have checked it. ${remedy}`
  );
}
