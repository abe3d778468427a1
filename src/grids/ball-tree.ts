import { chord, type Point } from "./sphere.js";

interface Node {
  readonly centre: Point;
  /** Every ball beneath the node lies within this of its centre. */
  readonly radius: number;
  readonly items?: number[];
  readonly children?: [Node, Node];
}

const LEAF_SIZE = 8;

/** Finds points, or balls round them, near a place, in logarithmic time. */
export class BallTree {
  private readonly root: Node;

  constructor(
    private readonly centres: readonly Point[],
    private readonly radii?: readonly number[],
  ) {
    this.root = this.build([...centres.keys()].filter((item) => Number.isFinite(centres[item][0])));
  }

  /** Calls `visit` for each ball that comes within `distance` of the place. */
  within(place: Point, distance: number, visit: (item: number) => void, node = this.root): void {
    if (chord(place, node.centre) > distance + node.radius) return;
    for (const child of node.children ?? []) this.within(place, distance, visit, child);
    for (const item of node.items ?? [])
      if (chord(place, this.centres[item]) <= distance + (this.radii?.[item] ?? 0)) visit(item);
  }

  /** The `count` nearest centres, nearest first. */
  nearest(place: Point, count = 1): number[] {
    const best: { item: number; distance: number }[] = [];
    const search = ({ centre, radius, items = [], children }: Node): void => {
      if (best.length === count && chord(place, centre) - radius > best[count - 1].distance) return;
      for (const item of items) {
        const distance = chord(place, this.centres[item]);
        const rank = best.findIndex((other) => distance < other.distance);
        best.splice(rank < 0 ? best.length : rank, 0, { item, distance });
        best.length = Math.min(best.length, count);
      }
      if (children === undefined) return;
      const first = chord(place, children[0].centre) <= chord(place, children[1].centre) ? 0 : 1;
      search(children[first]);
      search(children[1 - first]);
    };
    search(this.root);
    return best.map(({ item }) => item);
  }

  private build(items: number[]): Node {
    const [low, high] = [
      [1, 1, 1],
      [-1, -1, -1],
    ];
    for (const item of items) {
      for (let axis = 0; axis < 3; axis++) {
        low[axis] = Math.min(low[axis], this.centres[item][axis]);
        high[axis] = Math.max(high[axis], this.centres[item][axis]);
      }
    }
    const centre: Point = [(low[0] + high[0]) / 2, (low[1] + high[1]) / 2, (low[2] + high[2]) / 2];
    const radius =
      items.reduce(
        (furthest, item) => Math.max(furthest, chord(centre, this.centres[item]) + (this.radii?.[item] ?? 0)),
        0,
      ) + 1e-12;
    const extents = high.map((end, axis) => end - low[axis]);
    const axis = extents.indexOf(Math.max(...extents));
    const lower = items.filter((item) => this.centres[item][axis] < centre[axis]);
    if (items.length <= LEAF_SIZE || lower.length === 0) return { centre, radius, items };
    return {
      centre,
      radius,
      children: [this.build(lower), this.build(items.filter((item) => this.centres[item][axis] >= centre[axis]))],
    };
  }
}
