// NIST's Statistical Reference Datasets for nonlinear regression. Their .dat files are read from TERRELLA_NIST_DATA.
import { readFileSync } from "node:fs";
import { join } from "node:path";

const { exp, cos, sin, atan, PI } = Math;
type Formula = (b: ArrayLike<number>, x: number) => number;

const saturation: Formula = (b, x) => b[0] * (1 - exp(-b[1] * x));
const cubics: Formula = (b, x) =>
  (b[0] + x * (b[1] + x * (b[2] + x * b[3]))) / (1 + x * (b[4] + x * (b[5] + x * b[6])));
const cycle = (a: number, b: number, phase: number): number => a * cos(2 * PI * phase) + b * sin(2 * PI * phase);

/** Without `bounds`, each prior is 60 certified standard deviations wide, off centre, and keeps the sign of a `signed` parameter. */
const MODELS: Record<string, { formula: Formula; bounds?: number[][]; signed?: number[]; amplitudeAt?: number }> = {
  Misra1a: {
    formula: saturation,
    bounds: [
      [100, 1000],
      [0, 0.002],
    ],
  },
  Misra1b: {
    formula: (b, x) => b[0] * (1 - (1 + (b[1] * x) / 2) ** -2),
    bounds: [
      [100, 1000],
      [0, 0.002],
    ],
  },
  Chwirut2: {
    formula: (b, x) => exp(-b[0] * x) / (b[1] + b[2] * x),
    bounds: [
      [0, 2],
      [0, 0.05],
      [0, 0.1],
    ],
  },
  DanWood: {
    formula: (b, x) => b[0] * x ** b[1],
    bounds: [
      [0, 5],
      [0, 10],
    ],
  },
  Gauss1: {
    formula: (b, x) =>
      b[0] * exp(-b[1] * x) + b[2] * exp(-(((x - b[3]) / b[4]) ** 2)) + b[5] * exp(-(((x - b[6]) / b[7]) ** 2)),
  },
  Misra1c: {
    formula: (b, x) => b[0] * (1 - (1 + 2 * b[1] * x) ** -0.5),
    bounds: [
      [100, 2000],
      [0, 0.001],
    ],
  },
  Misra1d: {
    formula: (b, x) => (b[0] * b[1] * x) / (1 + b[1] * x),
    bounds: [
      [100, 1000],
      [0, 0.002],
    ],
  },
  Kirby2: { formula: (b, x) => (b[0] + x * (b[1] + x * b[2])) / (1 + x * (b[3] + x * b[4])) },
  Hahn1: { formula: cubics },
  Lanczos2: { formula: (b, x) => b[0] * exp(-b[1] * x) + b[2] * exp(-b[3] * x) + b[4] * exp(-b[5] * x) },
  Roszman1: { formula: (b, x) => b[0] - b[1] * x - atan(b[2] / (x - b[3])) / PI, signed: [2] },
  ENSO: {
    formula: (b, x) => b[0] + cycle(b[1], b[2], x / 12) + cycle(b[4], b[5], x / b[3]) + cycle(b[7], b[8], x / b[6]),
    bounds: [
      [5, 16],
      [-5, 10],
      [-6, 7],
      [35, 85],
      [-8, 8],
      [-12, 13],
      [13, 35],
      [-13, 13],
      [-6, 8],
    ],
  },
  BoxBOD: {
    formula: saturation,
    bounds: [
      [0, 1000],
      [0, 6],
    ],
  },
  Eckerle4: {
    formula: (b, x) => (b[0] / b[1]) * exp(-0.5 * ((x - b[2]) / b[1]) ** 2),
    bounds: [
      [0.1, 10],
      [1, 20],
      [400, 500],
    ],
  },
  Rat42: {
    formula: (b, x) => b[0] / (1 + exp(b[1] - b[2] * x)),
    bounds: [
      [0, 200],
      [0, 10],
      [0, 0.5],
    ],
  },
  Rat43: { formula: (b, x) => b[0] / (1 + exp(b[1] - b[2] * x)) ** (1 / b[3]), signed: [1, 2, 3] },
  MGH09: { formula: (b, x) => (b[0] * x * (x + b[1])) / (x * (x + b[2]) + b[3]), signed: [0, 1, 2, 3] },
  MGH10: { formula: (b, x) => b[0] * exp(b[1] / (x + b[2])), signed: [0] },
  Thurber: { formula: cubics },
  Bennett5: { formula: (b, x) => b[0] * (b[1] + x) ** (-1 / b[2]), signed: [0, 1, 2], amplitudeAt: 11 },
};

export const NIST_NAMES = Object.keys(MODELS);

export interface NistProblem {
  readonly grade: string;
  readonly formula: Formula;
  readonly x: readonly number[];
  readonly y: readonly number[];
  /** The certified residual standard deviation. */
  readonly noise: number;
  readonly certified: readonly number[];
  readonly certifiedSds: readonly number[];
  readonly bounds: readonly number[][];
  /** For a model proportional to b1, whose ridge is too thin and curved for plain MCMC: an x in the middle of the data. */
  readonly amplitudeAt?: number;
}

export function nistProblem(folder: string, name: string): NistProblem {
  const { formula, bounds, signed = [], amplitudeAt } = MODELS[name];
  const text = readFileSync(join(folder, `${name}.dat`), "utf8");
  const numbers = (line: string): number[] => line.trim().split(/\s+/).map(Number);
  const rows = [...text.matchAll(/^ *b\d += (.*\d)\s*$/gm)].map(([, line]) => numbers(line));
  const data = text.slice(text.lastIndexOf("Data:")).trim().split("\n").slice(1).map(numbers);
  return {
    formula,
    amplitudeAt,
    grade: /(\w+) Level of Difficulty/.exec(text)?.[1].toLowerCase() ?? "",
    x: data.map(([, x]) => x),
    y: data.map(([y]) => y),
    noise: Number(/Residual Standard Deviation: +(\S+)/.exec(text)?.[1]),
    certified: rows.map((row) => row[2]),
    certifiedSds: rows.map((row) => row[3]),
    bounds:
      bounds ??
      rows.map(([, , value, sd], at) => {
        const [lower, width] = [value - (at % 2 === 0 ? 20 : 38) * sd, 60 * sd];
        const kept = !signed.includes(at) ? lower : value > 0 ? Math.max(0, lower) : Math.min(-width, lower);
        return [kept, kept + width];
      }),
  };
}
