// The posterior through local emulators, one for each peak.

import { addToDiagonal, fromRows, meanRow, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { covarianceOf } from "../../numerics/linear-algebra/products.js";
import type { Random } from "../../numerics/random.js";
import { indices, quantilesOf } from "../../numerics/statistics.js";
import { Emulator } from "../emulators/emulator.js";
import { Encoding } from "../emulators/encoding.js";
import { LOCAL_GP, LocalGps, type Region, regionAt } from "../emulators/local-gp.js";
import type { LogDensity } from "../mcmc/mixture-moves.js";
import { type Particles, type Reference, sequentialMonteCarlo } from "../mcmc/smc.js";
import { Mixture } from "../priors/mixture.js";
import type { Prior } from "../priors/prior.js";
import { TriangularMap } from "../priors/triangular-map.js";
import { type EmulationSettings, LocalLikelihood, regionOf } from "./local-likelihood.js";
import { bestFirst, costOf, logPriorOf, type WhitenedRun } from "./runs.js";

/** Where to emulate: a cloud of points for each region, and a density that covers them all. */
export interface Focus {
  readonly clouds: readonly (readonly Float64Array[])[];
  readonly reference: Reference;
}

/** Emulators are trained and checked on the posterior with its likelihood to this power, which reaches into the tails. */
export const DESIGN_POWER = 0.5;
export const MOST_PEAKS = 12;
const CLOUD_POINTS = 300;
/** In log density, how far beneath the draws' median a failed run may lie and yet border on the posterior. */
const BORDER = 3;

export const particleCount = ({ dimension }: Prior): number =>
  Math.max(500, Math.min(80 * dimension, 2000), 4 * dimension);

export const priorReference = (prior: Prior): Reference => ({
  draw: (random) => rowsOf(prior.sample(1, random))[0],
  logDensity: (point) => prior.logDensity(point),
});

export function focusOnMaps(maps: readonly TriangularMap[], random: Random): Focus {
  const size = maps[0].rows.length;
  return {
    clouds: maps.map((map) => indices(Math.max(CLOUD_POINTS, 4 * size)).map(() => map.inverse(random.normals(size)))),
    reference: Mixture.of(maps),
  };
}

export function focusOnParticles({ points, mixture }: Particles): Focus {
  const distinct = [...new Set(points)];
  const [first, ...others] = mixture.peaksOf(distinct);
  return {
    clouds: [first, ...others.filter(({ length }) => length > 2 * points[0].length + 2)].slice(0, MOST_PEAKS),
    reference: mixture,
  };
}

/** Cuts each cloud into as many as `pieces`, where it is far from Gaussian. A model is simpler within a piece. */
export function subdivided({ clouds, reference }: Focus, pieces: number): Focus {
  return {
    reference,
    clouds: clouds.flatMap((cloud) => {
      const mixture = Mixture.fit(cloud, Infinity, Math.min(pieces, Math.floor(MOST_PEAKS / clouds.length)));
      const owners = cloud.map((point) => mixture.locate(point).component);
      const parts = mixture.components.map((_, component) => cloud.filter((_point, at) => owners[at] === component));
      return parts.every(({ length }) => length > 2 * cloud[0].length + 2) ? parts : [cloud];
    }),
  };
}

/** About the runs that fit best, as one cloud or as the clusters that they form. */
export function focusOnBestRuns(prior: Prior, runs: readonly WhitenedRun[], random: Random, isClustered = true): Focus {
  const cost = costOf(prior);
  const ranked = bestFirst(prior, runs);
  const plausible = ranked.filter((run) => cost(run) < cost(ranked[0]) + prior.dimension + 4).length;
  const best = ranked.slice(0, Math.max(4 * (prior.dimension + 2), plausible)).map(({ point }) => point);
  const floor = prior.covariance.diag().map((variance) => 1e-14 * variance);
  return focusOnMaps(
    (isClustered && best.length > 2 * prior.dimension + 2 ? Mixture.fit(best).peaksOf(best) : [best])
      .filter((points, at) => at === 0 || points.length > prior.dimension + 1)
      .map((points) => fromRows(points))
      .map((points) => TriangularMap.gaussian(meanRow(points), addToDiagonal(covarianceOf(points), floor))),
    random,
  );
}

export class EmulatedPosterior {
  /** The smallest region first. */
  readonly parts: readonly LocalLikelihood[];
  private readonly regions: readonly Region[];

  constructor(
    readonly focus: Focus,
    runs: readonly WhitenedRun[],
    readonly settings: EmulationSettings,
  ) {
    this.parts = focus.clouds
      .map((cloud) => ({ cloud, region: regionOf(settings.prior, cloud) }))
      .sort((a, b) => a.region.logVolume - b.region.logVolume)
      .map(({ cloud, region }) => new LocalLikelihood(region, cloud, runs, settings));
    this.regions = this.parts.map(({ region }) => region);
  }

  partAt(point: Float64Array): LocalLikelihood {
    return this.parts[regionAt(this.regions, point)];
  }

  /** Each part that serves any of the points, with those. */
  share(points: readonly Float64Array[]): { part: LocalLikelihood; points: Float64Array[] }[] {
    const owners = points.map((point) => this.partAt(point));
    return this.parts
      .map((part) => ({ part, points: points.filter((_, at) => owners[at] === part) }))
      .filter((entry) => entry.points.length > 0);
  }

  /** With the likelihood, and the chance that the model runs, to a power. */
  logDensity(power = 1): LogDensity {
    const logPrior = logPriorOf(this.settings.prior);
    return (points) => {
      const densities = points.map(logPrior);
      const owners = points.map((point, at) => densities[at] > -Infinity && this.partAt(point));
      for (const part of this.parts) {
        const own = indices(points.length).filter((at) => owners[at] === part);
        const likelihoods = own.length > 0 ? part.guardedLogLikelihoods(own.map((at) => points[at])) : [];
        for (const [index, at] of own.entries()) densities[at] += power * likelihoods[index];
      }
      return densities;
    };
  }

  sample(
    power: number,
    random: Random,
    count = particleCount(this.settings.prior),
    reference = this.focus.reference,
  ): Particles {
    return sequentialMonteCarlo(reference, this.logDensity(power), count, random);
  }

  /** How many runs of a failing region lie where the density would otherwise be like that of these draws. */
  failuresAbout(draws: readonly Float64Array[]): number {
    const logPrior = logPriorOf(this.settings.prior);
    const density = (point: Float64Array): number => logPrior(point) + this.partAt(point).logLikelihood(point);
    const [median] = quantilesOf(draws.map(density), [0.5]);
    const failed = this.parts
      .filter(({ logSuccess }) => logSuccess)
      .flatMap(({ training: { nearby, outliers } }) => [...outliers, ...nearby.filter(({ residual }) => !residual)]);
    return [...new Set(failed)].filter(({ point }) => density(point) > median - BORDER).length;
  }

  /** The root-mean-square leave-one-out error of the worst pattern, in units of the noise. */
  get largestError(): number {
    return Math.sqrt(Math.max(...this.parts.flatMap(({ squaredErrors }) => squaredErrors)));
  }

  /** From unconstrained parameters to whitened residuals. */
  toEmulator(): Emulator {
    const emulators = this.parts.map(({ emulator }) => emulator);
    return new Emulator({
      kind: LOCAL_GP,
      regressor: new LocalGps(emulators),
      inputs: new Encoding(),
      outputs: new Encoding(),
      inputCount: this.settings.prior.dimension,
      truncated: emulators[0].model.offset.map(() => 0),
      validation: this.parts[0].validate(),
    });
  }
}

/** A region whose log volume changes by less than this for each dimension has settled. */
const SETTLED = 0.2;
const MOST_PASSES = 4;

/**
 * Finds the posterior from the runs alone. One emulator spans the prior, and may show peaks that the runs passed by; others
 * span the best runs. Unless new runs will test it, the first is heeded only if it is about as accurate as those.
 */
export function localise(
  runs: readonly WhitenedRun[],
  settings: EmulationSettings,
  willBeTested: boolean,
  random: Random,
): EmulatedPosterior {
  const { prior } = settings;
  const near = new EmulatedPosterior(focusOnBestRuns(prior, runs, random), runs, settings);
  const whole = {
    clouds: [rowsOf(prior.sample(Math.max(CLOUD_POINTS, 4 * prior.dimension), random))],
    reference: priorReference(prior),
  };
  const wide = new EmulatedPosterior(whole, runs, settings);
  let posterior = wide.largestError < Math.max(1, 3 * near.largestError) ? wide : near;
  if (posterior === near && willBeTested) {
    const [a, b] = [near.focus.reference, whole.reference];
    const reference: Reference = {
      draw: (own) => (own.uniform() < 0.5 ? a : b).draw(own),
      logDensity: (point) => Math.log((Math.exp(a.logDensity(point)) + Math.exp(b.logDensity(point))) / 2),
    };
    posterior = new EmulatedPosterior({ clouds: [...near.focus.clouds, ...whole.clouds], reference }, runs, settings);
  }
  const volumeOf = ({ clouds }: Focus): number => Math.max(...clouds.map((cloud) => regionOf(prior, cloud).logVolume));
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const focus = focusOnParticles(posterior.sample(DESIGN_POWER, random));
    const change = Math.abs(volumeOf(focus) - volumeOf(posterior.focus));
    const next = new EmulatedPosterior(focus, runs, settings);
    // Where the runs are few, an emulator of the nearest ones may be the poorer.
    if (next.largestError > Math.max(0.1, 2 * posterior.largestError)) break;
    posterior = next;
    if (change < SETTLED * prior.dimension) break;
  }
  return posterior;
}
