import { buildMatrix, type Matrix, selectRows } from "../../numerics/linear-algebra/matrix.js";
import { indices, meanOf, varianceOf } from "../../numerics/statistics.js";
import { Emulator } from "../emulators/emulator.js";
import type { EmulatorTool } from "../emulators/regressor.js";
import { NEGLIGIBLE_SHARE } from "../emulators/validation.js";
import type { DataPoint } from "../observations/data-points.js";
import type { Cuts } from "./cuts.js";
import type { EmulatorVerdict } from "./emulator-checks.js";
import { judgeEmulator } from "./emulator-checks.js";

/** The runs at one point. */
export interface Replicates {
  readonly point: Float64Array;
  readonly outputs: readonly ArrayLike<number>[];
}

/** The discrepancy variance of one datum at one row of points, on the side where the model lies. */
export type DiscrepancyAt = (row: number, datum: number, isAbove: boolean) => number;

/** An output within so many of a datum's errors reaches it. */
const REACH = 3;

const negligibleError = ({ upperError, lowerError }: DataPoint): number =>
  NEGLIGIBLE_SHARE * Math.min(upperError, lowerError);

/** One wave's emulators, one for each datum. */
export class Wave {
  readonly emulators: readonly Emulator[];
  readonly verdicts: readonly EmulatorVerdict[];
  /** For each datum, its emulator's largest error on the runs that match all the data. */
  private readonly errorsAtFits: readonly number[];
  /** With replicates, emulators of each datum's standard deviation between them. */
  private readonly spreads: readonly Emulator[] | undefined;

  constructor(
    private readonly data: readonly DataPoint[],
    inputs: Matrix,
    runs: readonly Replicates[],
    tool: EmulatorTool,
    seed: number,
    /** Whether a search has put runs at a fit within the noise. */
    private readonly hasGoodFit: boolean,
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
    this.emulators = data.map((point, datum) => {
      const scatter = this.scatterOf(datum, inputs);
      const variances = scatter && buildMatrix(runs.length, 1, (row) => scatter[row] / runs[row].outputs.length);
      return Emulator.fit({
        ...quiet,
        tool,
        inputs,
        variances,
        negligibleError: negligibleError(point),
        outputs: runs.map((_run, row) => [meanOf(valuesOf(row, datum))]),
      });
    });
    const fitting = indices(runs.length).filter((row) =>
      data.every(
        ({ value, upperError, lowerError }, datum) =>
          Math.abs(meanOf(valuesOf(row, datum)) - value) <= REACH * Math.max(upperError, lowerError),
      ),
    );
    this.errorsAtFits = this.emulators.map((emulator, datum) => {
      const { mean } = emulator.predictOne(selectRows(inputs, fitting));
      return Math.max(0, ...mean.map((expected, at) => Math.abs(expected - meanOf(valuesOf(fitting[at], datum)))));
    });
    this.verdicts = data.map((point, datum) =>
      judgeEmulator(
        this.emulators[datum],
        runs.map((_run, row) => meanOf(valuesOf(row, datum))),
        [point.value - REACH * point.lowerError, point.value + REACH * point.upperError],
        negligibleError(point),
      ),
    );
  }

  /** |E - z| / sqrt(emulator variance + the runs' scatter + discrepancy variance + error^2), or 0 if the emulator failed its validation. */
  implausibility(datum: number, inputs: Matrix, discrepancy: (row: number, isAbove: boolean) => number): Float64Array {
    const { value, upperError, lowerError } = this.data[datum];
    const { passes, inflation, addedVariance } = this.verdicts[datum];
    if (!passes) return new Float64Array(inputs.rows);
    const added = this.hasGoodFit ? addedVariance.withGoodFit + this.errorsAtFits[datum] ** 2 : addedVariance.without;
    const { mean, variance } = this.emulators[datum].predictOne(inputs);
    const scatter = this.scatterOf(datum, inputs);
    return mean.map((expected, row) => {
      const isAbove = expected >= value;
      const total =
        inflation * variance[row] +
        added +
        (scatter?.[row] ?? 0) +
        discrepancy(row, isAbove) +
        (isAbove ? upperError : lowerError) ** 2;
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
