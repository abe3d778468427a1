import type { Field, Grid } from "../../grids/grid.js";

/** Weighted by area, over the cells where both fields have a value. */
export interface ErrorMeasures {
  /** Model minus observed. */
  readonly bias: number;
  readonly mae: number;
  readonly rmse: number;
  /** Of the two patterns about their own means; null if either is uniform. */
  readonly correlation: number | null;
  /** The share of the globe that was compared. */
  readonly coverage: number;
}

export function measureErrors({ weights }: Grid, model: Field, observed: Field): ErrorMeasures {
  const cells = Int32Array.from(weights.keys()).filter((cell) => !Number.isNaN(model[cell] - observed[cell]));
  const coverage = cells.reduce((sum, cell) => sum + weights[cell], 0);
  const mean = (value: (cell: number) => number): number =>
    cells.reduce((sum, cell) => sum + weights[cell] * value(cell), 0) / coverage;
  const [modelMean, observedMean] = [mean((cell) => model[cell]), mean((cell) => observed[cell])];
  const spread = Math.sqrt(
    mean((cell) => (model[cell] - modelMean) ** 2) * mean((cell) => (observed[cell] - observedMean) ** 2),
  );
  const isUniform = !(spread > 1e-12 * Math.abs(modelMean * observedMean));
  return {
    bias: modelMean - observedMean,
    mae: mean((cell) => Math.abs(model[cell] - observed[cell])),
    rmse: Math.sqrt(mean((cell) => (model[cell] - observed[cell]) ** 2)),
    correlation: isUniform
      ? null
      : mean((cell) => (model[cell] - modelMean) * (observed[cell] - observedMean)) / spread,
    coverage,
  };
}
