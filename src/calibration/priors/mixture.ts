// A density fitted to a cloud of points: a mixture of normal or Student distributions, each bent by a triangular map.
import { dot } from "../../numerics/linear-algebra/matrix.js";
import type { Random } from "../../numerics/random.js";
import { logGamma } from "../../numerics/special-functions.js";
import { indices, sumOf } from "../../numerics/statistics.js";
import { TriangularMap } from "./triangular-map.js";

export interface Component {
  readonly weight: number;
  readonly map: TriangularMap;
}

/** The degrees of freedom of a proposal, whose tails must be heavier than its target's. */
export const HEAVY_TAILS = 7;
const MOST_COMPONENTS = 12;
const REASSIGNMENTS = 2;

export class Mixture {
  private readonly z: Float64Array;
  private readonly constants: number[];
  private readonly logs: Float64Array;

  /** The weights sum to 1. With infinite degrees of freedom, the components are normal. */
  constructor(
    readonly components: readonly Component[],
    readonly degrees = HEAVY_TAILS,
  ) {
    const size = components[0].map.rows.length;
    const normaliser =
      degrees === Infinity
        ? (-size / 2) * Math.log(2 * Math.PI)
        : logGamma((degrees + size) / 2) - logGamma(degrees / 2) - (size / 2) * Math.log(degrees * Math.PI);
    this.z = new Float64Array(size);
    this.logs = new Float64Array(components.length);
    this.constants = components.map(({ weight, map }) => normaliser + Math.log(weight) - map.logDeterminant);
  }

  /** With equal weights. */
  static of(maps: readonly TriangularMap[]): Mixture {
    return new Mixture(maps.map((map) => ({ map, weight: 1 / maps.length })));
  }

  /** Splits the cloud for as long as the Bayesian information criterion gains. */
  static fit(points: readonly Float64Array[], degrees = HEAVY_TAILS, most = MOST_COMPONENTS): Mixture {
    const finished: Cluster[] = [];
    const open = [clusterOf(points)];
    for (let cluster = open.shift(); cluster; cluster = open.shift()) {
      const halves = finished.length + open.length + 2 <= most ? split(cluster) : undefined;
      if (halves) open.push(...halves);
      else finished.push(cluster);
    }
    return new Mixture(
      finished.map(({ map, members }) => ({ map, weight: members.length / points.length })),
      degrees,
    );
  }

  draw(random: Random): Float64Array {
    let left = random.uniform();
    const { map } =
      this.components.find(({ weight }) => {
        left -= weight;
        return left <= 0;
      }) ?? this.components[0];
    const stretch = this.degrees === Infinity ? 1 : Math.sqrt(this.degrees / (2 * random.gamma(this.degrees / 2)));
    return map.inverse(random.normals(this.z.length).map((value) => stretch * value));
  }

  logDensity(point: ArrayLike<number>): number {
    return this.locate(point).logDensity;
  }

  /** The density, and the component that gives most of it. */
  locate(point: ArrayLike<number>): { logDensity: number; component: number } {
    const logs = this.componentLogs(point);
    let component = 0;
    for (let at = 1; at < logs.length; at++) if (logs[at] > logs[component]) component = at;
    let sum = 0;
    for (let at = 0; at < logs.length; at++) sum += Math.exp(logs[at] - logs[component]);
    return { component, logDensity: sum > 0 ? logs[component] + Math.log(sum) : -Infinity };
  }

  /** Sorts points into the peaks that they form, the largest first. Components that share points are of one peak. */
  peaksOf(points: readonly Float64Array[]): Float64Array[][] {
    const normal = new Mixture(this.components, Infinity);
    const count = this.components.length;
    const shared = indices(count).map(() => new Float64Array(count));
    const owners = points.map((point) => {
      const { component, logDensity } = normal.locate(point);
      for (let at = 0; at < count; at++) shared[component][at] += Math.exp(normal.logs[at] - logDensity) || 0;
      return component;
    });
    let labels = indices(count);
    for (let i = 0; i < count; i++) {
      for (let j = 0; j < i; j++) {
        const smaller = Math.min(shared[i][i], shared[j][j]);
        const [from, to] = [labels[i], labels[j]];
        if (shared[i][j] + shared[j][i] > 0.01 * smaller) labels = labels.map((label) => (label === from ? to : label));
      }
    }
    return [...new Set(labels)]
      .map((label) => points.filter((_, at) => labels[owners[at]] === label))
      .filter((members) => members.length > 0)
      .sort((a, b) => b.length - a.length);
  }

  private componentLogs(point: ArrayLike<number>): Float64Array {
    const { z, degrees, logs, components } = this;
    for (let at = 0; at < logs.length; at++) {
      components[at].map.forward(point, z);
      const squared = dot(z, z);
      const log = degrees === Infinity ? squared / 2 : ((degrees + z.length) / 2) * Math.log1p(squared / degrees);
      logs[at] = Number.isNaN(log) ? -Infinity : this.constants[at] - log;
    }
    return logs;
  }
}

interface Cluster {
  readonly members: readonly Float64Array[];
  readonly map: TriangularMap;
}

const clusterOf = (members: readonly Float64Array[]): Cluster => ({ members, map: TriangularMap.fit(members) });

/** The coordinate and the threshold that leave the least of a coordinate's variance within the halves (Otsu 1979). */
function bestCut(points: readonly Float64Array[], fewest: number): { axis: number; threshold: number } {
  let best = { axis: 0, threshold: 0, share: -1 };
  const values = new Float64Array(points.length);
  for (let axis = 0; axis < points[0].length; axis++) {
    for (let at = 0; at < values.length; at++) values[at] = points[at][axis];
    values.sort();
    const mean = sumOf(values) / values.length;
    let total = 0;
    for (const value of values) total += (value - mean) ** 2;
    for (let below = 1, sum = 0; below <= values.length - fewest; below++) {
      sum += values[below - 1] - mean;
      const share = (sum * sum * values.length) / (below * (values.length - below) * total);
      if (below >= fewest && share > best.share) best = { axis, threshold: values[below - 1], share };
    }
  }
  return best;
}

function split({ members, map }: Cluster): Cluster[] | undefined {
  const dimension = map.rows.length;
  const fewest = 3 * dimension + 4;
  if (members.length < 2 * fewest) return undefined;
  const { axis, threshold } = bestCut(members, fewest);
  const mixtureOf = (clusters: readonly Cluster[]): Mixture =>
    new Mixture(
      clusters.map((cluster) => ({ map: cluster.map, weight: cluster.members.length / members.length })),
      Infinity,
    );
  let sides = members.map((point) => Number(point[axis] > threshold));
  let halves: Cluster[] | undefined;
  let logLikelihood = -Infinity;
  for (let pass = 0; pass < REASSIGNMENTS; pass++) {
    const parts = [0, 1].map((side) => members.filter((_, at) => sides[at] === side));
    if (parts.some(({ length }) => length < fewest)) break;
    halves = parts.map(clusterOf);
    const mixture = mixtureOf(halves);
    const located = members.map((point) => mixture.locate(point));
    sides = located.map(({ component }) => component);
    logLikelihood = sumOf(located.map(({ logDensity }) => logDensity));
  }
  const whole = mixtureOf([{ members, map }]);
  const gain = logLikelihood - sumOf(members.map((point) => whole.logDensity(point)));
  return gain > (((dimension + 1) * (dimension + 2)) / 4) * Math.log(members.length) ? halves : undefined;
}
