import { InputError, RunError } from "../../errors.js";
import {
  allFinite,
  buildMatrix,
  copyOf,
  dot,
  fromRows,
  givenRows,
  Matrix,
  type MatrixLike,
  meanRow,
  rowsOf,
  selectRows,
  shiftRows,
  toMatrix,
} from "../../numerics/linear-algebra/matrix.js";
import { covarianceOf } from "../../numerics/linear-algebra/products.js";
import { Random } from "../../numerics/random.js";
import { indices } from "../../numerics/statistics.js";
import { blockNoise, diagonalNoise } from "../observations/noise.js";
import type { Observation } from "../observations/observation.js";
import { ObservationSeries } from "../observations/observation-series.js";
import type { ParameterValues, Prior } from "../priors/prior.js";
import { type FailureHandler, type Inflation, inflate, lookAhead, withFailedMembers } from "./adjustments.js";
import { localisedGain, plainGain } from "./gain.js";
import type { Localiser } from "./localisers.js";
import type { Analysis, Estimate, Process } from "./process.js";
import { requirePositive, type Scheduler } from "./schedulers.js";
import { transformInversion } from "./transform-inversion.js";
import { fillFailedPoints } from "./unscented.js";

export interface KalmanOptions {
  readonly prior: Prior;
  readonly observations: Observation | ObservationSeries;
  /** By default, transform inversion. */
  readonly process?: Process;
  /** By default ten for each parameter, from 20 to 100; for the unscented process, its number of sigma points. */
  readonly ensembleSize?: number;
  /** Unconstrained members, in place of draws from the prior. */
  readonly initialEnsemble?: MatrixLike;
  /** By default, the process's own. */
  readonly scheduler?: Scheduler;
  readonly accelerator?: "nesterov";
  readonly localiser?: Localiser;
  readonly inflation?: Inflation;
  readonly failureHandler?: FailureHandler;
  readonly seed?: number;
}

export interface UpdateOptions {
  /** For a constant or mutable scheduler. */
  readonly step?: number;
  /** No update will follow, so a scheduler that works towards a time takes all that is left. */
  readonly isLast?: boolean;
}

export const MOST_MEMBERS = 10_000;

function firstEnsemble(
  { prior, ensembleSize, initialEnsemble, seed = 1 }: KalmanOptions,
  { sigmaPoints }: Process,
): Matrix {
  if (sigmaPoints) {
    const points = sigmaPoints.place(prior);
    if (initialEnsemble)
      throw new InputError("The unscented process places its own points. Leave out the initial ensemble.");
    if (ensembleSize === undefined || ensembleSize === points.rows) return points;
    throw new InputError(
      `The unscented process has ${points.rows} members here: 2 p + 1 for p parameters, or p + 2 with a simplex. Give that ensemble size, or none.`,
    );
  }
  const given = initialEnsemble && toMatrix(initialEnsemble, "The initial ensemble", prior.dimension);
  const size = given?.rows ?? ensembleSize ?? Math.max(20, Math.min(100, 10 * prior.dimension));
  if (!(Number.isInteger(size) && size >= 2 && size <= MOST_MEMBERS))
    throw new InputError(`An ensemble of ${size} is not possible. Give 2 to ${MOST_MEMBERS} members.`);
  return given ?? prior.sample(size, seed);
}

/**
 * A calibration, one step at a time: run the model for each of `members()`, and hand the outputs to `update`. Rows are
 * members. Iterations count from 0, and each getter defaults to the latest.
 */
export class EnsembleKalmanProcess {
  readonly prior: Prior;
  readonly observations: ObservationSeries;
  readonly process: Process;
  /** The step of each update. */
  readonly steps: number[] = [];
  /** For each ensemble that has been run, (mean g - y)' Gamma^-1 (mean g - y). */
  readonly errors: number[] = [];
  /** For each ensemble that has been run, the rows that failed. */
  readonly failures: number[][] = [];
  /** The scheduler has ended the calibration. */
  isFinished = false;
  /** Which of a localiser, an accelerator and inflation are in use. */
  readonly adjustments: readonly string[];
  private readonly ensembles: Matrix[];
  private readonly outputs: Matrix[] = [];
  /** Where an estimate is not the moments of its ensemble. */
  private readonly estimates: (Estimate | undefined)[];
  /** The last ensemble, before any momentum. */
  private lastUpdated: Matrix;

  constructor(private readonly options: KalmanOptions) {
    const { prior, observations, process = transformInversion() } = options;
    const adjustments = (["localiser", "accelerator", "inflation"] as const).filter((extra) => options[extra]);
    const refused = adjustments.find((extra) => !process.accepts.includes(extra));
    if (refused)
      throw new InputError(`The ${process.name} process takes no ${refused}. Leave it out, or use inversion.`);
    this.adjustments = adjustments;
    this.prior = prior;
    this.process = process;
    this.observations =
      observations instanceof ObservationSeries ? observations : new ObservationSeries([observations]);
    this.lastUpdated = firstEnsemble(options, process);
    this.ensembles = [this.lastUpdated];
    this.estimates = [process.sigmaPoints?.estimate(this.lastUpdated)];
  }

  /** The number of updates so far. */
  get iteration(): number {
    return this.steps.length;
  }

  /** The data that the next update compares with. With minibatches, compute the outputs for its `ids`. */
  get observation(): Observation {
    return this.observations.observationAt(this.iteration);
  }

  /** The physical parameters of the runs that the next update needs. */
  members(): ParameterValues[] {
    return rowsOf(this.ensembles[this.iteration]).map((point) => this.prior.valuesAt(point));
  }

  getU(iteration = this.iteration): Matrix {
    return copyOf(at(this.ensembles, iteration));
  }

  getPhi(iteration = this.iteration): Matrix {
    return this.prior.toPhysical(at(this.ensembles, iteration));
  }

  /** A failed member's row is NaN. */
  getG(iteration = this.outputs.length - 1): Matrix {
    return copyOf(at(this.outputs, iteration));
  }

  getUMean(iteration = this.iteration): Float64Array {
    return this.estimates[iteration]?.mean.slice() ?? meanRow(at(this.ensembles, iteration));
  }

  getUCov(iteration = this.iteration): Matrix {
    return this.estimates[iteration]?.covariance.clone() ?? covarianceOf(at(this.ensembles, iteration));
  }

  /** The physical values at the unconstrained mean. */
  getPhiMean(iteration = this.iteration): ParameterValues {
    return this.prior.valuesAt(this.getUMean(iteration));
  }

  /** Puts other unconstrained members in place of the current ones, as when taking up runs that were stored. */
  replaceEnsemble(members: MatrixLike): void {
    const ensemble = toMatrix(members, "The ensemble", this.prior.dimension);
    if (ensemble.rows !== this.lastUpdated.rows)
      throw new InputError(`The ensemble has ${ensemble.rows} members. Give ${this.lastUpdated.rows}.`);
    this.ensembles[this.iteration] = ensemble;
  }

  /**
   * Takes one row of outputs for each member. A row that is missing, or holds NaN or Infinity, has failed. Returns false,
   * and leaves the ensemble as it is, if the scheduler has ended the calibration.
   */
  update(
    outputs: MatrixLike | readonly (ArrayLike<number> | undefined)[],
    { step: requested, isLast = false }: UpdateOptions = {},
  ): boolean {
    if (this.isFinished) return false;
    const { prior, process, options, iteration } = this;
    const { scheduler = process.scheduler, failureHandler = "resample", localiser, inflation, seed = 1 } = options;
    const ensemble = this.ensembles[iteration];
    const { observation } = this;
    const rows = givenRows(outputs as MatrixLike);
    const survivors = survivorsAmong(rows, ensemble.rows, observation.values.length);
    const found = fromRows(survivors.map((member) => rows[member]));
    const [parameters, g] = !process.sigmaPoints
      ? [selectRows(ensemble, survivors), found]
      : [ensemble, fillFailedPoints(ensemble, survivors, found)];
    const dataResiduals = observation.noise.whiten(shiftRows(g, observation.values, -1));
    const centre = process.sigmaPoints ? rowsOf(dataResiduals)[0] : meanRow(dataResiduals);

    const penalties = prior.weights("L2");
    const penalised = indices(prior.dimension).filter((dimension) => penalties[dimension] > 0);
    const residuals = withColumns(
      dataResiduals,
      penalised.length,
      (row, index) => Math.sqrt(penalties[penalised[index]]) * parameters.get(row, penalised[index]),
    );
    const step = scheduler({
      residuals,
      steps: this.steps,
      batchesPerEpoch: this.observations.batchesPerEpoch,
      isLast,
      requested: requested === undefined ? undefined : requirePositive("The step", requested),
    });
    if (step !== undefined) {
      const random = new Random(seed, "update", iteration);
      const noise = () =>
        penalised.length === 0
          ? observation.noise
          : blockNoise([observation.noise, diagonalNoise(penalised.map(() => 1))]);
      const gain: Analysis["gain"] = (x, y, h) =>
        localiser ? localisedGain(x, y, h, noise(), localiser, random) : plainGain(x, y, h);
      const result = finitely(
        iteration,
        () => process.update({ prior, parameters, residuals, step, random, gain }),
        step,
      );
      const whole = process.sigmaPoints
        ? result.parameters
        : withFailedMembers(ensemble, survivors, result.parameters, failureHandler, random);
      const updated = inflation && !isLast ? inflate(whole, inflation, step, prior, random) : whole;
      this.steps.push(step);
      this.ensembles.push(options.accelerator && !isLast ? lookAhead(updated, this.lastUpdated, this.steps) : updated);
      this.estimates.push(result.estimate);
      this.lastUpdated = updated;
    }
    this.errors.push(dot(centre, centre));
    this.failures.push(indices(ensemble.rows).filter((member) => !survivors.includes(member)));
    const kept = new Matrix(ensemble.rows, observation.values.length);
    for (const member of survivors) rowsOf(kept)[member].set(rows[member]);
    for (const member of this.failures[iteration]) rowsOf(kept)[member].fill(Number.NaN);
    this.outputs.push(kept);
    this.isFinished = step === undefined;
    return !this.isFinished;
  }
}

function at(history: readonly Matrix[], iteration: number): Matrix {
  if (history[iteration]) return history[iteration];
  throw new InputError(
    `There is no iteration ${iteration} yet. ${history.length > 0 ? `Give 0 to ${history.length - 1}.` : "Call update first."}`,
  );
}

function survivorsAmong(rows: readonly (ArrayLike<number> | undefined)[], members: number, data: number): number[] {
  const misfit = rows.find((row) => row && row.length !== data);
  if (rows.length !== members || misfit)
    throw new InputError(
      `There are ${rows.length} rows of ${(misfit ?? rows[0])?.length} outputs. Give a row for each of the ${members} members, with the ${data} outputs of the observation.`,
    );
  const survivors = indices(members).filter((member) => allFinite(rows[member] ?? [Number.NaN]));
  if (survivors.length < 2)
    throw new RunError(`Only ${survivors.length} of the ${members} members did not fail, and an update needs two.`);
  return survivors;
}

function withColumns(matrix: Matrix, count: number, element: (row: number, index: number) => number): Matrix {
  const { rows, columns } = matrix;
  return count === 0
    ? matrix
    : buildMatrix(rows, columns + count, (row, column) =>
        column < columns ? matrix.get(row, column) : element(row, column - columns),
      );
}

/** Outputs of 1e200 are finite, but their covariances are not. */
function finitely<Result extends { parameters: Matrix }>(
  iteration: number,
  update: () => Result,
  step: number,
): Result {
  try {
    const result = step > 0 ? update() : undefined;
    if (result && rowsOf(result.parameters).every(allFinite)) return result;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  throw new RunError(
    `The update of iteration ${iteration} overflowed: some outputs are far too large for the noise. Have the model return NaN when it blows up, or narrow the prior.`,
  );
}
