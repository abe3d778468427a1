import { logistic } from "../../numerics/special-functions.js";

/** Ties the mean to the linear predictor eta. */
export interface Link {
  eta(mean: number): number;
  mean(eta: number): number;
  /** d(mean) / d(eta) */
  slope(mean: number): number;
}

export const LINKS = {
  identity: { eta: (mean) => mean, mean: (eta) => eta, slope: () => 1 },
  log: { eta: Math.log, mean: (eta) => Math.exp(Math.max(-100, Math.min(100, eta))), slope: (mean) => mean },
  logit: {
    eta: (mean) => Math.log(mean / (1 - mean)),
    mean: (eta) => logistic(Math.max(-30, Math.min(30, eta))),
    slope: (mean) => mean * (1 - mean),
  },
  inverse: { eta: (mean) => 1 / mean, mean: (eta) => 1 / eta, slope: (mean) => -mean * mean },
} satisfies Record<string, Link>;

export interface Family {
  readonly link: keyof typeof LINKS;
  /** What its outputs must be, in words and as a test. */
  readonly domain: readonly [string, (y: number) => boolean];
  /** Whether the dispersion is estimated. Otherwise it is 1. */
  readonly hasDispersion: boolean;
  /** `alpha` is the negative binomial's extra dispersion. */
  variance(mean: number, alpha: number): number;
  deviance(y: number, mean: number, alpha: number): number;
}

const yLog = (y: number, mean: number): number => (y === 0 ? 0 : y * Math.log(y / mean));
const COUNTS = ["from zero", (y: number) => y >= 0] as const;

/** McCullagh and Nelder (1989), with the links that statsmodels takes by default. */
export const FAMILIES = {
  gaussian: {
    link: "identity",
    domain: ["finite", () => true],
    hasDispersion: true,
    variance: () => 1,
    deviance: (y, mean) => (y - mean) ** 2,
  },
  poisson: {
    link: "log",
    domain: COUNTS,
    hasDispersion: false,
    variance: (mean) => mean,
    deviance: (y, mean) => 2 * (yLog(y, mean) - y + mean),
  },
  binomial: {
    link: "logit",
    domain: ["shares from 0 to 1", (y) => y >= 0 && y <= 1],
    hasDispersion: false,
    variance: (mean) => mean * (1 - mean),
    deviance: (y, mean) => 2 * (yLog(y, mean) + yLog(1 - y, 1 - mean)),
  },
  gamma: {
    link: "inverse",
    domain: ["above zero", (y) => y > 0],
    hasDispersion: true,
    variance: (mean) => mean * mean,
    deviance: (y, mean) => 2 * ((y - mean) / mean - Math.log(y / mean)),
  },
  negative_binomial: {
    link: "log",
    domain: COUNTS,
    hasDispersion: false,
    variance: (mean, alpha) => mean + alpha * mean * mean,
    deviance: (y, mean, alpha) => 2 * (yLog(y, mean) - yLog(y + 1 / alpha, mean + 1 / alpha)),
  },
} satisfies Record<string, Family>;
