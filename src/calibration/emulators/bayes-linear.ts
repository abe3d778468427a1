import { addScaled, dot, type Matrix, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { basisFor, evaluateBasis, polynomialTerms } from "./basis.js";
import { fitGp, gpModel, MOST_GP_POINTS } from "./gaussian-process.js";
import { type EmulatorTool, PerOutput } from "./regressor.js";

/** Forward selection, by the Bayesian information criterion extended for the number of candidates. The first is always taken. */
function selectColumns(design: Matrix, outputs: Float64Array): number[] {
  const columns = rowsOf(design.transpose());
  const sizes = columns.map((column) => dot(column, column));
  const residual = outputs.slice();
  const count = outputs.length;
  const chosen: number[] = [];
  let total = Number.NaN;
  for (let best = 0; ; ) {
    chosen.push(best);
    const taken = columns[best].slice();
    for (const vector of [residual, ...columns]) addScaled(vector, -dot(vector, taken) / dot(taken, taken), taken);
    const left = dot(residual, residual);
    total ||= left;
    const gains = columns.map((column, at) =>
      dot(column, column) > 1e-9 * sizes[at] ? dot(column, residual) ** 2 / dot(column, column) : 0,
    );
    best = gains.reduce((most, gain, at) => (gain > gains[most] ? at : most), 0);
    const isWorthIt = -count * Math.log(Math.max(1 - gains[best] / left, 1e-300)) > Math.log(count * columns.length);
    if (!(isWorthIt && left > 1e-20 * total && chosen.length < count / 3)) return chosen;
  }
}

/**
 * The Bayes linear emulator of PRISM (van der Velden et al. 2019): for each output, selected polynomial terms, a residual
 * with a Gaussian correlation in the inputs that those terms make active, and a nugget for the others.
 */
export function bayesLinear({ degree = 3 }: { degree?: number } = {}): EmulatorTool {
  return {
    kind: "bayes_linear",
    mostPoints: MOST_GP_POINTS,
    fit(training) {
      const all = basisFor(training.inputs, polynomialTerms(training.inputs.columns, degree));
      const design = evaluateBasis(all, training.inputs);
      return PerOutput.fit(training, (one) => {
        const terms = selectColumns(design, one.outputs).map((at) => all.terms[at]);
        const active = new Set(terms.flat());
        const scales = all.scales.map((scale, input) => (active.has(input) || active.size === 0 ? scale : 0));
        return fitGp(gpModel(one, "squared_exponential", { ...all, terms }), { scales, sharesLength: true });
      });
    },
  };
}
