import { buildMatrix, type Matrix, selectRows } from "../../numerics/linear-algebra/matrix.js";
import { indices, meanOf, varianceOf } from "../../numerics/statistics.js";
import { Emulator } from "../emulators/emulator.js";
import type { EmulatorTool } from "../emulators/regressor.js";
import { NEGLIGIBLE_SHARE } from "../emulators/validation.js";
import type { DataPoint } from "../observations/data-points.js";
import type { Cuts } from "./cuts.js";

/** The runs at one point. */
export interface Replicates {
  readonly point: Float64Array;
  readonly outputs: readonly ArrayLike<number>[];
}

/** The discrepancy variance of one datum at one row of points, on the side where the model lies. */
export type DiscrepancyAt = (row: number, datum: number, isAbove: boolean) => number;

/** One wave's emulators, one for each datum. */
export class Wave {
  readonly emulators: readonly Emulator[];
  /** With replicates, emulators of each datum's standard deviation between them. */
  private readonly spreads: readonly Emulator[] | undefined;

  constructor(
    private readonly data: readonly DataPoint[],
    inputs: Matrix,
    runs: readonly Replicates[],
    tool: EmulatorTool,
    seed: number,
  ) {
    const quiet = { seed, warn: () => {} };
    const valuesOf = (row: number, datum: number): number[] => runs[row].outputs.map((outputs) => outputs[datum]);
    const repeated = indices(runs.length).filter((row) => runs[row].outputs.length > 1);
    this.spreads =
      repeated.length < Math.max(6, runs.length / 2)
        ? undefined
        : data.map((_, datum) =>
            Emulator.fit({
              ...quiet,
              inputs: selectRows(inputs, repeated),
              outputs: repeated.map((row) => [Math.sqrt(varianceOf(valuesOf(row, datum)))]),
            }),
          );
    this.emulators = data.map(({ upperError, lowerError }, datum) => {
      const scatter = this.scatterOf(datum, inputs);
      const variances = scatter && buildMatrix(runs.length, 1, (row) => scatter[row] / runs[row].outputs.length);
      return Emulator.fit({
        ...quiet,
        tool,
        inputs,
        variances,
        negligibleError: NEGLIGIBLE_SHARE * Math.min(upperError, lowerError),
        outputs: runs.map((_run, row) => [meanOf(valuesOf(row, datum))]),
      });
    });
  }

  /** |E - z| / sqrt(emulator variance + the runs' scatter + discrepancy variance + error^2) */
  implausibility(datum: number, inputs: Matrix, discrepancy: (row: number, isAbove: boolean) => number): Float64Array {
    const { value, upperError, lowerError } = this.data[datum];
    const { mean, variance } = this.emulators[datum].predictOne(inputs);
    const scatter = this.scatterOf(datum, inputs);
    return mean.map((expected, row) => {
      const isAbove = expected >= value;
      const total =
        variance[row] + (scatter?.[row] ?? 0) + discrepancy(row, isAbove) + (isAbove ? upperError : lowerError) ** 2;
      // An emulator that has no answer rules nothing out.
      return Math.abs(expected - value) / Math.sqrt(total) || 0;
    });
  }

  /** The largest implausibilities of each of `rows`, as many as there are cuts. A row whose score passes the ceiling is not finished. */
  largest(
    inputs: Matrix,
    rows: readonly number[],
    cuts: Cuts,
    ceiling: number,
    discrepancy: DiscrepancyAt,
  ): Float64Array {
    const width = cuts.limits.length;
    const largest = new Float64Array(inputs.rows * width);
    let open = rows;
    for (let datum = 0; datum < this.data.length && open.length > 0; datum++) {
      const values = this.implausibility(
        datum,
        open.length === inputs.rows ? inputs : selectRows(inputs, open),
        (index, isAbove) => discrepancy(open[index], datum, isAbove),
      );
      for (const [index, row] of open.entries()) cuts.include(largest, row * width, values[index]);
      open = open.filter((row) => cuts.score(largest, row * width) <= ceiling);
    }
    return largest;
  }

  private scatterOf(datum: number, inputs: Matrix): Float64Array | undefined {
    const found = this.spreads?.[datum].predictOne(inputs);
    return found?.mean.map((sd, row) => sd * sd + found.variance[row]);
  }
}
