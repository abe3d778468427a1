import { InputError, type Warn, warnOnConsole } from "../../errors.js";
import {
  addToDiagonal,
  allFinite,
  buildMatrix,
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
import { times } from "../../numerics/linear-algebra/products.js";
import { Random } from "../../numerics/random.js";
import { indices } from "../../numerics/statistics.js";
import { type Noise, type NoiseLike, toNoise } from "../observations/noise.js";
import { decorrelateGiven, type EncoderSchedule, fitEncoders, zScore } from "./encoders.js";
import type { Encoding } from "./encoding.js";
import { gaussianProcess } from "./gaussian-process.js";
import { GpPosterior } from "./gp-posterior.js";
import { asScalar, type EmulatorTool, PerOutput, type Regressor, type ScalarPrediction } from "./regressor.js";
import { type Validation, validate } from "./validation.js";

export interface EmulatorOptions {
  /** One row for each run. A run whose outputs are missing or not finite has failed, and is left out. */
  readonly inputs: MatrixLike;
  readonly outputs: MatrixLike | readonly (ArrayLike<number> | undefined)[];
  /** By default, a Gaussian process. */
  readonly tool?: EmulatorTool;
  /** By default both sides become z-scores; but with `observationNoise`, the outputs are decorrelated by that. */
  readonly encoders?: EncoderSchedule;
  /** The known noise variance of each output of each run. */
  readonly variances?: MatrixLike;
  readonly observationNoise?: NoiseLike;
  /** For `decorrelateGiven` on the inputs. */
  readonly inputCovariance?: MatrixLike;
  /** An error of the outputs that is too small to matter. Validation adds it to every interval. */
  readonly negligibleError?: number;
  readonly seed?: number;
  readonly warn?: Warn;
}

export interface PredictOptions {
  /** Whether the inputs are given encoded, the outputs are returned encoded, or both. */
  readonly encoded?: "in" | "out" | "in_and_out";
  /** Add the variance of single runs about their mean. */
  readonly addScatter?: boolean;
  readonly addObservationNoise?: boolean;
}

export interface Prediction {
  readonly mean: Matrix;
  readonly variance: Matrix;
  /** Of the outputs at one of the points. */
  covariance(row: number): Matrix;
}

export interface EmulatorParts {
  readonly kind: string;
  readonly regressor: Regressor;
  readonly inputs: Encoding;
  readonly outputs: Encoding;
  readonly inputCount: number;
  /** For each output, the variance that truncation has dropped. */
  readonly truncated: readonly number[];
  readonly noise?: Noise;
  readonly validation?: Validation;
}

export const FEWEST_POINTS = 6;
const HELD_OUT = 0.2;
const CHUNK = 4096;

function usableRuns(
  { inputs, outputs, variances }: EmulatorOptions,
  { kind, mostPoints = 200_000 }: EmulatorTool,
): { x: Matrix; y: Matrix; known?: Matrix } {
  const [all, results] = [toMatrix(inputs, "The inputs"), givenRows(outputs as MatrixLike)];
  if (results.length !== all.rows)
    throw new InputError(
      `There are ${all.rows} rows of inputs and ${results.length} of outputs. Give one of each for every run.`,
    );
  const kept = indices(all.rows).filter((row) => results[row] !== undefined && allFinite(results[row]));
  if (kept.length < FEWEST_POINTS)
    throw new InputError(
      `An emulator needs at least ${FEWEST_POINTS} runs that did not fail, and there are ${kept.length}. Make more.`,
    );
  if (kept.length > mostPoints)
    throw new InputError(
      `The ${kind} emulator is limited to ${mostPoints} runs, and there are ${kept.length}. ${kind.endsWith("features") ? "Use fewer." : "Use random features, or fewer runs."}`,
    );
  const y = toMatrix(
    kept.map((row) => results[row]),
    "The outputs",
  );
  const known =
    variances &&
    toMatrix(
      kept.map((row) => givenRows(variances)[row]),
      "The variances",
      y.columns,
    );
  if (known && known.min() < 0) throw new InputError("A variance is negative. Give variances from zero.");
  return { x: selectRows(all, kept), y, known };
}

/** A fast stand-in for a model, with its own uncertainty. */
export class Emulator {
  /** Each row is what one encoded output adds to the plain ones; nothing if they are not mixed. */
  private readonly patterns: Matrix | undefined;

  /** @internal */
  constructor(readonly parts: EmulatorParts) {
    const mixing = parts.outputs.stages.findLast((stage) => "forward" in stage);
    this.patterns =
      mixing && "forward" in mixing ? parts.outputs.decodeChanges(Matrix.eye(mixing.forward.length)) : undefined;
  }

  /** Fits to four fifths of the runs and tests on the rest, then fits to them all. */
  static fit(options: EmulatorOptions): Emulator {
    const { tool = gaussianProcess(), seed = 1, warn = warnOnConsole } = options;
    if (typeof tool.fit !== "function")
      throw new InputError("The tool is not an emulator. Give one such as gaussianProcess().");
    const { x, y, known } = usableRuns(options, tool);
    const noise = options.observationNoise === undefined ? undefined : toNoise(options.observationNoise, y.columns);
    const {
      encoders = [
        [zScore(), "in"],
        ...(tool.needsPlainOutputs ? [] : [[noise ? decorrelateGiven() : zScore(), "out"] as const]),
      ],
    } = options;
    if (tool.needsPlainOutputs && encoders.some(([, side]) => side !== "in"))
      throw new InputError("This GLM needs its outputs as they are. Encode only the inputs.");
    const covariances = {
      in: () => options.inputCovariance && toMatrix(options.inputCovariance, "The inputs' covariance", x.columns),
      out: () => noise?.toMatrix(),
    };
    const { in: inputs, out: outputs } = fitEncoders(encoders, { in: x, out: y }, covariances);
    const encoded = {
      inputs: inputs.encode(x),
      outputs: outputs.encode(y),
      variances: known && outputs.encodeVariances(known),
    };
    const truncated =
      encoded.outputs.columns < y.columns
        ? [...meanRow(outputs.decode(encoded.outputs).sub(y).pow(2))]
        : Array(y.columns).fill(0);
    const fitTo = (rows: number[], earlier?: Regressor): Regressor =>
      tool.fit({
        inputs: selectRows(encoded.inputs, rows),
        outputs: selectRows(encoded.outputs, rows),
        variances: encoded.variances && selectRows(encoded.variances, rows),
        earlier,
        decodeInputs: (points) => inputs.decode(points),
        encodeOutputs: (points) => outputs.encode(points),
      });

    const parts = { kind: tool.kind, inputs, outputs, inputCount: x.columns, truncated, noise };
    const order = new Random(seed, "validation").permutation(x.rows);
    const held = order.splice(0, Math.max(2, Math.round(HELD_OUT * x.rows)));
    const trial = fitTo(order);
    const { mean, variance } = new Emulator({ ...parts, regressor: trial }).predict(selectRows(x, held), {
      addScatter: true,
    });
    const validation = validate(
      y,
      selectRows(y, held),
      mean,
      variance.add(known ? selectRows(known, held) : 0).add((options.negligibleError ?? 0) ** 2),
    );
    if (validation.warning)
      warn(`The emulator cannot be trusted: ${validation.warning}. Make more runs, or try another kind.`);
    return new Emulator({ ...parts, validation, regressor: fitTo(indices(x.rows), trial) });
  }

  get validation(): Validation {
    return this.parts.validation as Validation;
  }

  /** Each encodes and decodes points and covariances. */
  get encodings(): Record<"inputs" | "outputs", Encoding> {
    return { inputs: this.parts.inputs, outputs: this.parts.outputs };
  }

  /** @internal For a Gaussian process of one output: each run's leave-one-out error, its variance, and the scatter in that. */
  leaveOneOut(): { error: number; variance: number; scatter: number }[] {
    const { regressor, outputs } = this.parts;
    const [part] = regressor instanceof PerOutput ? regressor.parts : [];
    if (!(part instanceof GpPosterior)) return [];
    const scale = outputs.decodeChanges([[1]]).get(0, 0);
    return part.leaveOneOut().map(({ error, variance }, run) => ({
      error: scale * error,
      variance: scale * scale * variance,
      scatter: scale * scale * (part.hyperparameters.noise + (part.model.variances?.[run] ?? 0)),
    }));
  }

  /** @internal For an emulator of one output, with the scatter, and with few arrays made: millions of points come this way. */
  predictOne(points: Matrix): { mean: Float64Array; variance: Float64Array } {
    const { regressor, inputs, outputs } = this.parts;
    const encoded = inputs.encode(points);
    const { mean, variance, scatter } = (
      regressor instanceof PerOutput ? regressor.parts[0] : asScalar(regressor)
    ).predict(encoded) as ScalarPrediction;
    const [centre, scale] = [
      outputs.decode(new Matrix([[0]])).get(0, 0),
      outputs.decodeChanges(new Matrix([[1]])).get(0, 0),
    ];
    for (let row = 0; row < mean.length; row++) {
      mean[row] = centre + scale * mean[row];
      variance[row] = scale * scale * (variance[row] + scatter[row]);
    }
    return { mean, variance };
  }

  predict(
    points: MatrixLike,
    { encoded, addScatter = false, addObservationNoise = false }: PredictOptions = {},
  ): Prediction {
    const { regressor, inputs, outputs, inputCount, truncated, noise } = this.parts;
    if (addObservationNoise && !noise)
      throw new InputError("The emulator has no observation noise. Give observationNoise when fitting it.");
    const [isInEncoded, isOutEncoded] = [
      encoded === "in" || encoded === "in_and_out",
      encoded === "out" || encoded === "in_and_out",
    ];
    const width = isInEncoded ? inputs.encode(new Matrix(1, inputCount)).columns : inputCount;
    const given = toMatrix(points, "The points", width);
    const chunks = indices(Math.ceil(given.rows / CHUNK) || 1).map((chunk) => {
      const some = given.rows <= CHUNK ? given : fromRows(rowsOf(given).slice(chunk * CHUNK, (chunk + 1) * CHUNK));
      const { mean, variance, scatter } = regressor.predict(isInEncoded ? some : inputs.encode(some));
      return { mean, variance: addScatter ? variance.add(scatter) : variance };
    });
    const [mean, own] = (["mean", "variance"] as const).map((key) =>
      chunks.length === 1 ? chunks[0][key] : fromRows(chunks.flatMap((chunk) => rowsOf(chunk[key]))),
    );
    const ownCovariance = (row: number): Matrix =>
      buildMatrix(
        own.columns,
        own.columns,
        (i, j) => Math.sqrt(own.get(row, i) * own.get(row, j)) * (regressor.correlation?.get(i, j) ?? Number(i === j)),
      );

    if (isOutEncoded) {
      const added = addObservationNoise && noise ? outputs.encodeCovariance(noise.toMatrix()) : undefined;
      return {
        mean,
        variance: added ? shiftRows(own.clone(), added.diag()) : own,
        covariance: (row) => ownCovariance(row).add(added ?? 0),
      };
    }
    const decoded = (row: number): Matrix => outputs.decodeCovariance(ownCovariance(row));
    const variance =
      this.patterns === undefined
        ? outputs.decodeChanges(outputs.decodeChanges(own))
        : regressor.correlation
          ? fromRows(indices(own.rows).map((row) => decoded(row).diag()))
          : times(own, Matrix.pow(this.patterns, 2));
    const added = addObservationNoise ? noise : undefined;
    return {
      mean: outputs.decode(mean),
      variance: shiftRows(
        variance,
        truncated.map((dropped, at) => dropped + (added?.variances[at] ?? 0)),
      ),
      covariance: (row) => addToDiagonal(decoded(row), truncated).add(added?.toMatrix() ?? 0),
    };
  }
}
