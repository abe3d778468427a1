import { InputError } from "../../errors.js";
import { anomalies, copyOf, fromRows, Matrix, scaleColumns } from "../../numerics/linear-algebra/matrix.js";
import { gramSpectrum, leading } from "../../numerics/linear-algebra/spectrum.js";
import { meanOf } from "../../numerics/statistics.js";
import { retainedCount } from "../emulators/encoders.js";
import { lowRankNoise, type Noise, projectedNoise } from "../observations/noise.js";

export interface ReferenceNoiseOptions {
  /** By variable, a standard deviation that is added at every height: the error that the column may have. */
  readonly sd?: Readonly<Record<string, number>>;
  /** The share of each variable's mean variance that is added at every height. By default, 0.1. */
  readonly regularisation?: number;
  /** Under 1, only the principal components with this share of the normalised variance are compared. By default, 1. */
  readonly retain?: number;
}

const FEWEST_RECORDS = 3;

/** The covariance in time of the profiles, regularised. Each variable is normalised by its mean variance over the heights. */
export function referenceNoise(
  parts: readonly { variable: string; samples: readonly number[][] }[],
  { sd = {}, regularisation = 0.1, retain = 1 }: ReferenceNoiseOptions,
): Noise {
  const records = parts[0].samples.length;
  if (parts.some(({ samples }) => samples.length !== records))
    throw new InputError("its variables have records at different times. Write them with one period.");
  if (records < FEWEST_RECORDS && !(retain === 1 && parts.every(({ variable }) => sd[variable] > 0)))
    throw new InputError(
      `its covariance window holds ${records} records, and needs ${FEWEST_RECORDS}. Widen that, or give an sd for every variable.`,
    );
  const all = fromRows(parts[0].samples.map((_, record) => parts.flatMap(({ samples }) => samples[record])));
  const spread = records < FEWEST_RECORDS ? new Matrix(1, all.columns) : anomalies(all);
  const variances = Matrix.pow(spread, 2).sum("column");
  const floors: number[] = [];
  const scales = parts.flatMap(({ variable, samples }) => {
    const { length } = samples[0];
    const pooled = meanOf(variances.slice(floors.length, floors.length + length));
    const floor = regularisation * pooled + (sd[variable] ?? 0) ** 2;
    if (!(floor > 0 || (retain < 1 && pooled > 0)))
      throw new InputError(`${variable} has no noise. Give it an sd, as sd = { ${variable} = 0.1 }, or leave it out.`);
    floors.push(...Array(length).fill(floor));
    return Array<number>(length).fill(1 / Math.sqrt(pooled || floor));
  });
  if (retain === 1) return lowRankNoise(floors, spread);
  const spectrum = gramSpectrum(scaleColumns(copyOf(spread), scales));
  const { values, vectors } = leading(spectrum, retainedCount(spectrum.values, { retain }));
  const whitener = scaleColumns(vectors, scales).divColumnVector([...values].map(Math.sqrt));
  return projectedNoise(
    variances.map((variance, at) => variance || floors[at] / 1e6 || 1e-300),
    whitener,
  ).widened(floors);
}
