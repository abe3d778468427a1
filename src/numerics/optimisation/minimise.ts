import { addScaled, dot } from "../linear-algebra/matrix.js";

/** A value and its gradient; nothing where the function is not defined. */
export type Objective = (point: Float64Array) => { value: number; gradient: Float64Array } | undefined;

export interface Box {
  readonly lower: ArrayLike<number>;
  readonly upper: ArrayLike<number>;
}

const REMEMBERED = 8;
const LONGEST_MOVE = 2;

/** The two-loop recursion of L-BFGS (Nocedal and Wright 2006, algorithm 7.4). */
function descent(gradient: Float64Array, pairs: readonly { move: Float64Array; change: Float64Array }[]): Float64Array {
  const direction = gradient.map((slope) => -slope);
  const weights = pairs.toReversed().map(({ move, change }) => {
    const weight = dot(move, direction) / dot(move, change);
    addScaled(direction, -weight, change);
    return weight;
  });
  const last = pairs.at(-1);
  const scale = last ? dot(last.move, last.change) / dot(last.change, last.change) : 1;
  for (let at = 0; at < direction.length; at++) direction[at] *= scale;
  for (const { move, change } of pairs)
    addScaled(direction, (weights.pop() ?? 0) - dot(change, direction) / dot(move, change), move);
  return direction;
}

/** Projected L-BFGS, for variables of order one. It stops once two steps in a row gain less than `tolerance`. */
export function minimise(
  objective: Objective,
  start: Float64Array,
  { lower, upper }: Box,
  tolerance: number,
  mostSteps = 100,
): { point: Float64Array; value: number } {
  const inBox = (point: Float64Array): Float64Array =>
    point.map((value, at) => Math.max(lower[at], Math.min(upper[at], value)));
  let point = inBox(start);
  let here = objective(point);
  const pairs: { move: Float64Array; change: Float64Array }[] = [];
  for (let step = 0, slow = 0; here && step < mostSteps && slow < 2; step++) {
    const { value, gradient } = here;
    const isHeld = (at: number): boolean =>
      (point[at] <= lower[at] && gradient[at] > 0) || (point[at] >= upper[at] && gradient[at] < 0);
    const free = (vector: Float64Array): Float64Array => vector.map((entry, at) => (isHeld(at) ? 0 : entry));
    const direction = free(descent(free(gradient), pairs));
    let length = Math.min(1, LONGEST_MOVE / Math.max(...direction.map(Math.abs)));
    let found: { next: Float64Array; there: NonNullable<ReturnType<Objective>> } | undefined;
    for (let trial = 0; trial < 8 && !found; trial++, length *= 0.3) {
      const next = inBox(addScaled(point.slice(), length, direction));
      const there = objective(next);
      if (there && there.value < value + 1e-4 * Math.min(0, dot(gradient, next) - dot(gradient, point)))
        found = { next, there };
    }
    if (found === undefined) {
      if (pairs.splice(0).length === 0) break;
      slow++;
      continue;
    }
    const pair = {
      move: addScaled(found.next.slice(), -1, point),
      change: free(addScaled(found.there.gradient.slice(), -1, gradient)),
    };
    if (dot(pair.move, pair.change) > 1e-12 && pairs.push(pair) > REMEMBERED) pairs.shift();
    slow = value - found.there.value < tolerance ? slow + 1 : 0;
    [point, here] = [found.next, found.there];
  }
  return { point, value: here?.value ?? Number.POSITIVE_INFINITY };
}
