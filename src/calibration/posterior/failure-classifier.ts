// Where the model fails, by logistic regression on the runs. Failures with no pattern, as of a machine, change nothing.
import { Cholesky } from "../../numerics/linear-algebra/cholesky.js";
import { addScaled, addToDiagonal, dot, fromRows } from "../../numerics/linear-algebra/matrix.js";
import { columnProducts } from "../../numerics/linear-algebra/products.js";
import { logistic } from "../../numerics/special-functions.js";
import { polynomialTerms } from "../emulators/basis.js";
import { type Frame, inFrame } from "../emulators/local-gp.js";

/** The precision of each coefficient's prior. It is small, so that a clean edge comes out sharp. */
const RIDGE = 1e-3;
const MOST_TERMS = 70;
const MOST_STEPS = 40;

const logLogistic = (x: number): number => (x > 0 ? -Math.log1p(Math.exp(-x)) : x - Math.log1p(Math.exp(x)));

/** Newton's method, with its step halved until the penalised likelihood rises. */
function fitLogistic(
  features: readonly Float64Array[],
  signs: readonly number[],
): { weights: Float64Array; logLikelihood: number } {
  const score = (weights: Float64Array): number =>
    features.reduce(
      (sum, row, at) => sum + logLogistic(signs[at] * dot(row, weights)),
      (-RIDGE * dot(weights, weights)) / 2,
    );
  let weights: Float64Array = new Float64Array(features[0].length);
  for (let step = 0, gain = Infinity; step < MOST_STEPS && gain > 1e-4; step++) {
    const gradient = weights.map((weight) => -RIDGE * weight);
    const rows = features.map((row, at) => {
      const miss = logistic(-signs[at] * dot(row, weights));
      addScaled(gradient, signs[at] * miss, row);
      return row.map((value) => value * Math.sqrt(miss * (1 - miss)));
    });
    const change = Cholesky.of(addToDiagonal(columnProducts(fromRows(rows)), RIDGE)).solveVector(gradient);
    const before = score(weights);
    let length = 1;
    while (length > 1e-6 && !(score(addScaled(weights.slice(), length, change)) >= before)) length /= 2;
    weights = addScaled(weights, length, change);
    gain = score(weights) - before;
  }
  return { weights, logLikelihood: score(weights) };
}

/** The log of the chance that a run succeeds. Nothing unless a plane or a quadric explains the failures, by the BIC. */
export function fitFailures(
  frame: Frame,
  runs: readonly { point: Float64Array; hasFailed: boolean }[],
): ((point: Float64Array) => number) | undefined {
  if (!runs.some(({ hasFailed }) => hasFailed)) return undefined;
  const size = frame.axes.length;
  const signs = runs.map(({ hasFailed }) => (hasFailed ? -1 : 1));
  const [{ degree, weights, featuresAt }] = (((size + 1) * (size + 2)) / 2 <= MOST_TERMS ? [0, 1, 2] : [0, 1])
    .map((own) => {
      const terms = polynomialTerms(size, own);
      const features = (point: Float64Array): Float64Array => {
        const z = inFrame(frame, point);
        return Float64Array.from(terms.map((term) => term.reduce((product, factor) => product * z[factor], 1)));
      };
      const fit = fitLogistic(
        runs.map(({ point }) => features(point)),
        signs,
      );
      return {
        ...fit,
        degree: own,
        featuresAt: features,
        criterion: terms.length * Math.log(runs.length) - 2 * fit.logLikelihood,
      };
    })
    .sort((a, b) => a.criterion - b.criterion);
  return degree === 0 ? undefined : (point) => logLogistic(dot(featuresAt(point), weights));
}
