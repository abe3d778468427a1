// Metropolis-Hastings moves that are shaped by a mixture fitted to the target.
import { addScaled } from "../../numerics/linear-algebra/matrix.js";
import type { Random } from "../../numerics/random.js";
import type { Mixture } from "../priors/mixture.js";

/** Of each point, up to a constant. */
export type LogDensity = (points: readonly Float64Array[]) => ArrayLike<number>;

export interface Walker {
  point: Float64Array;
  logDensity: number;
}

const TARGET_ACCEPTANCE = 0.45;
const SHORT_STEPS = 0.3;

export class MixtureMoves {
  /** Of the random walk, in the standard deviations of a component. */
  step: number;
  private readonly places: ReturnType<Mixture["locate"]>[];

  constructor(
    private readonly walkers: readonly Walker[],
    private readonly mixture: Mixture,
    private readonly target: LogDensity,
    private readonly random: Random,
  ) {
    this.step = 2 / Math.sqrt(walkers[0].point.length);
    this.places = walkers.map(({ point }) => mixture.locate(point));
  }

  /** An independent draw from the mixture, which crosses between peaks. It returns the share that was accepted. */
  jump(): number {
    return this.tryAll(
      this.walkers.map(() => this.mixture.draw(this.random)),
      (from, to) => from.logDensity - to.logDensity,
    );
  }

  /** A random walk in the coordinates of a walker's own component. It is symmetric as long as it stays in that one. */
  walk(isTuned = false): number {
    const { walkers, mixture, random, places } = this;
    const accepted = this.tryAll(
      walkers.map(({ point }, at) => {
        const { map } = mixture.components[places[at].component];
        // Some steps are far shorter, for the tails that the mixture does not follow.
        const step = random.uniform() < SHORT_STEPS ? this.step * 30 ** -random.uniform() : this.step;
        return map.inverse(addScaled(map.forward(point), step, random.normals(point.length)));
      }),
      (from, to) => (from.component === to.component ? 0 : -Infinity),
    );
    if (isTuned) this.step *= Math.exp(Math.min(3, walkers.length / 50) * (accepted - TARGET_ACCEPTANCE));
    return accepted;
  }

  private tryAll(
    proposals: readonly Float64Array[],
    correction: (from: MixtureMoves["places"][number], to: MixtureMoves["places"][number]) => number,
  ): number {
    const densities = this.target(proposals);
    let accepted = 0;
    for (const [at, walker] of this.walkers.entries()) {
      const place = this.mixture.locate(proposals[at]);
      if (!(Math.log(this.random.uniform()) < densities[at] - walker.logDensity + correction(this.places[at], place)))
        continue;
      [walker.point, walker.logDensity, this.places[at]] = [proposals[at], densities[at], place];
      accepted++;
    }
    return accepted / this.walkers.length;
  }
}
