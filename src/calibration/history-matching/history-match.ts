import { InputError } from "../../errors.js";
import {
  allFinite,
  buildMatrix,
  columnOf,
  fromRows,
  givenRows,
  type Matrix,
  type MatrixLike,
  rowsOf,
  scaleColumns,
  selectRows,
} from "../../numerics/linear-algebra/matrix.js";
import { Random } from "../../numerics/random.js";
import { indices, meanOf } from "../../numerics/statistics.js";
import { spreadOf } from "../emulators/basis.js";
import { gaussianProcess } from "../emulators/gaussian-process.js";
import type { EmulatorTool } from "../emulators/regressor.js";
import type { Discrepancy } from "../model/discrepancy.js";
import type { DataPoint } from "../observations/data-points.js";
import { outlyingRuns, rootMeanSquare } from "../observations/outliers.js";
import type { Prior } from "../priors/prior.js";
import { isUniform } from "../priors/prior-design.js";
import { Cuts } from "./cuts.js";
import { farthestPoints, priorHypercube } from "./designs.js";
import { type Points, pointMatrix } from "./points.js";
import { type Region, sampleRegion } from "./region.js";
import { type DiscrepancyAt, type Replicates, Wave } from "./wave.js";

export interface MatchOptions {
  /** The space to search. A fraction of it is a probability under this prior. */
  readonly prior: Prior;
  readonly data: readonly DataPoint[];
  /** By default [3]: no datum may be missed by more than three standard deviations. */
  readonly cuts?: readonly number[];
  readonly tool?: EmulatorTool;
  /** A variance for each datum, in its own space. By default, zero. */
  readonly discrepancy?: readonly number[] | Discrepancy;
  /** How many draws measure the plausible region after each wave. By default, 20,000. */
  readonly candidates?: number;
  readonly seed?: number;
}

const MOST_MATCHED_DATA = 1000;
const REGION_POINTS = 2000;
/** An earlier run helps a wave's emulators if its score is under this: it lies in or near the plausible region. */
const NEAR = 1.5;
/** A physical value on its bound is this far out. */
const FARTHEST_U = 40;

/**
 * History matching, one wave at a time: run the model at `propose(n)`, and hand the outputs to `addWave`. Points are rows
 * of physical values, or records of them by name. A point is plausible if it passes the cuts in every wave.
 */
export class HistoryMatch {
  readonly prior: Prior;
  readonly data: readonly DataPoint[];
  readonly cuts: Cuts;
  /** @internal */
  readonly waves: Wave[] = [];
  /** @internal The plausible region after each wave. */
  readonly regions: Region[] = [];
  /** For each wave, the rows that were left out for outputs far beyond the others'. */
  readonly outliers: number[][] = [];
  private readonly runs: Replicates[] = [];
  private readonly seed: number;
  private hasGoodFit = false;

  constructor(private readonly options: MatchOptions) {
    const { prior, data, cuts = [3], seed = 1, discrepancy } = options;
    if (data.length < 1 || data.length > MOST_MATCHED_DATA)
      throw new InputError(
        `There are ${data.length} data, and each needs an emulator. Give 1 to ${MOST_MATCHED_DATA}, such as means over larger areas.`,
      );
    if (
      Array.isArray(discrepancy) &&
      !(discrepancy.length === data.length && discrepancy.every((variance) => variance >= 0))
    )
      throw new InputError(`The discrepancy does not fit. Give ${data.length} variances from zero.`);
    this.prior = prior;
    this.data = data;
    this.seed = seed;
    this.cuts = new Cuts(cuts, data.length);
  }

  /** After each wave, the share of the space that is left. */
  get plausibleFractions(): number[] {
    return this.regions.map(({ fraction }) => fraction);
  }

  get isEmpty(): boolean {
    return this.regions.at(-1)?.fraction === 0;
  }

  /** For each wave, an emulator for each datum. */
  get emulators(): Wave["emulators"][] {
    return this.waves.map(({ emulators }) => emulators);
  }

  /** The next wave's points: a maximin Latin hypercube at first, and then spread through the plausible region. */
  propose(count: number): Matrix {
    return this.prior.toPhysical(this.proposeUnconstrained(count));
  }

  /** The points may come from anywhere. Rows with the same point are replicates, and rows that failed or are outliers are left out. */
  addWave(points: Points, outputs: MatrixLike | readonly (ArrayLike<number> | undefined)[]): void {
    this.addUnconstrained(this.unconstrained(points, "refuse"), givenRows(outputs as MatrixLike));
  }

  /** For each point and datum, in one wave, counted from 0. */
  implausibility(points: Points, wave = this.waves.length - 1): Matrix {
    return this.implausibilityAt(this.unconstrained(points, "refuse"), wave);
  }

  /** By the waves up to `lastWave`. A point outside the bounds is not plausible. */
  isPlausible(points: Points, lastWave = this.waves.length - 1): boolean[] {
    return this.assess(this.unconstrained(points, "mark"), 1, lastWave).map(({ score }) => score <= 1);
  }

  /** New draws from the plausible region, however small. There are none if it is empty. */
  sample(count: number, seed = this.seed): Matrix {
    if (this.isEmpty) return fromRows([], this.prior.dimension);
    return this.prior.toPhysical(
      sampleRegion(
        this.prior,
        (points, ceiling) => this.score(points, ceiling),
        count,
        this.options.candidates ?? 20_000,
        new Random(seed, "sample"),
        this.runPoints(),
      ).points,
    );
  }

  /** @internal */
  proposeUnconstrained(count: number): Matrix {
    const { prior } = this;
    const region = this.regions.at(-1);
    if (this.isEmpty) throw new InputError("Nothing is plausible, so there is no next wave.");
    if (region) {
      // Among many candidates, the farthest would all lie on the region's edge.
      const pool = selectRows(region.points, indices(Math.min(region.points.rows, 10 * count)));
      const inputs = this.inputsOf(pool);
      return selectRows(
        pool,
        farthestPoints(
          scaleColumns(
            inputs,
            indices(prior.dimension).map((at) => 1 / spreadOf(columnOf(inputs, at))),
          ),
          count,
        ),
      );
    }
    return prior.dependence ? prior.sample(count, this.seed) : priorHypercube(prior, count, this.seed);
  }

  /** @internal Outliers are sought among the first `drawn` rows. */
  addUnconstrained(points: Matrix, outputs: readonly (ArrayLike<number> | undefined)[], drawn = points.rows): void {
    const { tool = gaussianProcess(), candidates = 20_000 } = this.options;
    if (outputs.length !== points.rows || outputs.some((row) => row && row.length !== this.data.length))
      throw new InputError(
        `The outputs do not fit. Give a row for each of the ${points.rows} points, with ${this.data.length} values.`,
      );
    const finished = indices(drawn).filter((row) => allFinite(outputs[row] ?? [Number.NaN]));
    const residualsOf = (row: number): number[] =>
      this.data.map(({ value, upperError }, at) => ((outputs[row]?.[at] ?? 0) - value) / upperError);
    const outliers = outlyingRuns(finished.map(residualsOf)).map((at) => finished[at]);
    const nearest = Math.min(...outliers.map((row) => rootMeanSquare(residualsOf(row))));
    const isOutlier = (row: number): boolean => rootMeanSquare(residualsOf(row)) >= nearest;
    const added = new Map<string, { point: Float64Array; outputs: ArrayLike<number>[] }>();
    for (const [row, point] of rowsOf(points).entries()) {
      const found = outputs[row];
      if (found && allFinite(found) && !isOutlier(row))
        added.set(point.join(), { point, outputs: [...(added.get(point.join())?.outputs ?? []), found] });
    }
    const scores = this.score(this.runPoints(), NEAR);
    const training = [...this.runs.filter((_, at) => scores[at] <= NEAR), ...added.values()];
    this.waves.push(
      new Wave(
        this.data,
        this.inputsOf(
          fromRows(
            training.map(({ point }) => point),
            points.columns,
          ),
        ),
        training,
        tool,
        this.seed,
        this.hasGoodFit,
      ),
    );
    this.runs.push(...added.values());
    this.outliers.push(outliers);
    // Every wave screens the same draws, so that their shares compare. The region can only shrink.
    const { fraction, points: inside } = sampleRegion(
      this.prior,
      (some, ceiling) => this.score(some, ceiling),
      Math.min(REGION_POINTS, Math.ceil(candidates / 10)),
      candidates,
      new Random(this.seed, "region"),
      this.runPoints(),
    );
    this.regions.push({ points: inside, fraction: Math.min(fraction, this.regions.at(-1)?.fraction ?? 1) });
  }

  /** @internal Forgets every wave, to begin again with the runs of a search for the best fit. */
  restart(hasGoodFit: boolean): void {
    this.hasGoodFit = hasGoodFit;
    for (const list of [this.waves, this.regions, this.runs, this.outliers]) list.length = 0;
  }

  /** @internal */
  implausibilityAt(points: Matrix, wave: number): Matrix {
    const [own, inputs, discrepancy] = [this.waveAt(wave), this.inputsOf(points), this.discrepancyAt(points, wave)];
    return fromRows(
      this.data.map((_, datum) =>
        own.implausibility(datum, inputs, (row, isAbove) => discrepancy(row, datum, isAbove)),
      ),
    ).transpose();
  }

  /** @internal Each point's worst score over the waves, and its implausibility at the first real cut in the last wave that it reached. */
  assess(points: Matrix, ceiling: number, lastWave = this.waves.length - 1): { score: number; leading: number }[] {
    const { cuts } = this;
    const inputs = this.inputsOf(points);
    const found = rowsOf(points).map((point) => ({ score: allFinite(point) ? 0 : Infinity, leading: 0 }));
    for (let wave = 0; wave <= lastWave; wave++) {
      const open = indices(points.rows).filter((row) => found[row].score <= ceiling && found[row].score < Infinity);
      const largest = this.waveAt(wave).largest(inputs, open, cuts, ceiling, this.discrepancyAt(points, wave));
      for (const row of open)
        found[row] = {
          score: Math.max(found[row].score, cuts.score(largest, row * cuts.limits.length)),
          leading: largest[row * cuts.limits.length + cuts.first],
        };
    }
    return found;
  }

  /** @internal Of the runs that succeeded. Replicates count once. */
  runPoints(): Matrix {
    return fromRows(
      this.runs.map(({ point }) => point),
      this.prior.dimension,
    );
  }

  /** @internal For each of those and each datum: the mean output minus the datum, over its error and the discrepancy. */
  residualsOfRuns(): Matrix {
    const discrepancy = this.discrepancyAt(this.runPoints(), this.waves.length - 1);
    return buildMatrix(this.runs.length, this.data.length, (row, datum) =>
      this.standardised(meanOf(this.runs[row].outputs.map((outputs) => outputs[datum])), row, datum, discrepancy),
    );
  }

  /** @internal The same for one datum at any points, from the mean of a wave's emulator. */
  expectedResiduals(points: Matrix, datum: number, wave = 0): Float64Array {
    const discrepancy = this.discrepancyAt(points, wave);
    const { mean } = this.waveAt(wave).emulators[datum].predictOne(this.inputsOf(points));
    return mean.map((output, row) => this.standardised(output, row, datum, discrepancy));
  }

  private standardised(output: number, row: number, datum: number, discrepancy: DiscrepancyAt): number {
    const { value, upperError, lowerError } = this.data[datum];
    return (
      (output - value) /
      Math.sqrt(discrepancy(row, datum, output >= value) + (output >= value ? upperError : lowerError) ** 2)
    );
  }

  /** @internal A point outside the bounds is refused, or marked with NaN. */
  unconstrained(points: Points, outside: "refuse" | "mark"): Matrix {
    const { constraints, labels, dimension } = this.prior;
    const physical = pointMatrix(this.prior, points);
    return buildMatrix(physical.rows, dimension, (row, at) => {
      const [value, { lower, upper, toUnconstrained }] = [physical.get(row, at), constraints[at]];
      if (value > lower && value < upper) return toUnconstrained(value);
      if (value === lower || value === upper) return Math.sign(toUnconstrained(value)) * FARTHEST_U;
      if (outside === "mark") return Number.NaN;
      throw new InputError(
        `Point ${row + 1} has ${labels[at]} = ${value}, outside its bounds. Give values from ${lower} to ${upper}.`,
      );
    });
  }

  private score(points: Matrix, ceiling: number): Float64Array {
    return Float64Array.from(this.assess(points, ceiling), ({ score }) => score);
  }

  private waveAt(wave: number): Wave {
    if (this.waves[wave]) return this.waves[wave];
    throw new InputError(`There is no wave ${wave}. There are ${this.waves.length}, counted from 0.`);
  }

  /** Emulators see a uniform parameter as it is, and any other unconstrained. */
  private inputsOf(points: Matrix): Matrix {
    const [rows, { constraints }] = [rowsOf(points), this.prior];
    const isPlain = constraints.map((_, at) => isUniform(this.prior, at));
    return buildMatrix(points.rows, points.columns, (row, at) =>
      isPlain[at] ? constraints[at].toPhysical(rows[row][at]) : rows[row][at],
    );
  }

  private discrepancyAt(points: Matrix, wave: number): DiscrepancyAt {
    const { discrepancy = [] } = this.options;
    if (!("dependsOnParameters" in discrepancy)) return (_row, datum) => discrepancy[datum] ?? 0;
    const held: ReturnType<Discrepancy["at"]>[] = [];
    return (row, datum, isAbove) => {
      const own = discrepancy.dependsOnParameters ? row : 0;
      held[own] ??= discrepancy.at(this.prior.valuesAt(rowsOf(points)[row]), wave);
      return held[own][isAbove ? "upper" : "lower"][datum];
    };
  }
}
