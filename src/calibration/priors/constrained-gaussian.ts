import { InputError } from "../../errors.js";
import { logistic } from "../../numerics/special-functions.js";
import { bounded } from "./constraints.js";
import { normal, vectorOf } from "./distributions.js";
import type { ParameterPrior } from "./prior.js";

/** A wider u puts nearly every draw on a bound. */
const WIDEST = 30;

/** The root of a rising function. */
function bisect(low: number, high: number, miss: (x: number) => number): number {
  for (let halving = 0; halving < 62; halving++) {
    const middle = (low + high) / 2;
    if (miss(middle) < 0) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}

/**
 * The mean and standard deviation of logistic(u) for a normal u, by the trapezoid rule. Departures from the median are
 * formed without subtraction, so a narrow distribution keeps its digits.
 */
function logitNormalMoments(centre: number, width: number): { mean: number; sd: number } {
  const median = logistic(centre);
  const step = 0.5 / Math.max(1, width);
  let [total, first, second] = [0, 0, 0];
  for (let z = -9; z <= Math.min(9 + 2 * width, 38); z += step) {
    const weight = Math.exp(-0.5 * z * z);
    const growth = Math.expm1(Math.min(width * z, 700));
    const departure = ((1 - median) * median * growth) / (1 + median * growth);
    total += weight;
    first += weight * departure;
    second += weight * departure ** 2;
  }
  return { mean: median + first / total, sd: Math.sqrt(second / total - (first / total) ** 2) };
}

/** The normal u whose logistic has this mean, of at most a half, and this standard deviation; nothing if there is none. */
function fitLogitNormal(mean: number, sd: number): [number, number] | undefined {
  const centreFor = (width: number): number =>
    bisect(-700, 0, (centre) => logitNormalMoments(centre, width).mean - mean);
  const miss = (logWidth: number): number =>
    logitNormalMoments(centreFor(Math.exp(logWidth)), Math.exp(logWidth)).sd / sd - 1;
  const logWidth = bisect(Math.log(sd), Math.log(WIDEST), miss);
  return Math.abs(miss(logWidth)) < 1e-6 ? [centreFor(Math.exp(logWidth)), Math.exp(logWidth)] : undefined;
}

function fitUnconstrained(mean: number, sd: number, lower: number, upper: number): [number, number] | undefined {
  if (lower === -Infinity && upper === Infinity) return [mean, sd];
  const [above, below] = [mean - lower, upper - mean];
  const nearest = Math.min(above, below);
  if (lower === -Infinity || upper === Infinity) {
    const variance = Math.log1p((sd / nearest) ** 2);
    return [Math.log(nearest) - variance / 2, Math.sqrt(variance)];
  }
  if (sd >= Math.sqrt(above) * Math.sqrt(below)) return undefined;
  const fit = fitLogitNormal(nearest / (upper - lower), sd / (upper - lower));
  return fit && [above <= below ? fit[0] : -fit[0], fit[1]];
}

/** A prior whose physical values have this mean and standard deviation within the bounds, and whose u is normal. */
export function constrainedGaussian(
  name: string,
  mean: number,
  sd: number,
  lower = -Infinity,
  upper = Infinity,
  { repeats = 1 }: { repeats?: number } = {},
): ParameterPrior {
  const refuse = (remedy: string): never => {
    throw new InputError(
      `constrained_gaussian(${name}, ${mean}, ${sd}, ${lower}, ${upper}) is not possible. ${remedy}`,
    );
  };
  if (!(lower < mean && mean < upper)) refuse("Give a mean between the lower bound and the upper.");
  if (!(sd > 0 && sd < Infinity)) refuse("Give a standard deviation above zero.");
  if (!(Number.isInteger(repeats) && repeats >= 1 && repeats <= 1000)) refuse("Give repeats from 1 to 1000.");
  const widest = Math.sqrt(mean - lower) * Math.sqrt(upper - mean);
  const one = normal(
    ...(fitUnconstrained(mean, sd, lower, upper) ??
      refuse(`Within those bounds, give a standard deviation well under ${widest.toPrecision(3)}.`)),
  );
  return {
    name,
    distribution: repeats === 1 ? one : vectorOf(Array(repeats).fill(one)),
    constraint: bounded(lower, upper),
  };
}
