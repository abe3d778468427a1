// Peaks that empty stretches of a coordinate set apart, however a fitted mixture spans them.

/** A gap is wider than the span of so many distinct values on each side. A smooth density makes one at under 2^-n of places. */
const NEIGHBOURS = { fewest: 25, share: 0.01 };

/** The value just below the first gap. */
function gapIn(values: readonly number[]): number | undefined {
  const sorted = Float64Array.from(new Set(values)).sort();
  const reach = Math.max(NEIGHBOURS.fewest, Math.ceil(NEIGHBOURS.share * sorted.length));
  for (let at = reach; at + 1 + reach < sorted.length; at++) {
    const [below, above] = [sorted[at] - sorted[at - reach], sorted[at + 1 + reach] - sorted[at + 1]];
    if (sorted[at + 1] - sorted[at] > Math.max(below, above)) return sorted[at];
  }
  return undefined;
}

export function splitAtGaps(points: Float64Array[]): Float64Array[][] {
  for (let axis = 0; axis < points[0].length; axis++) {
    const edge = gapIn(points.map((point) => point[axis]));
    if (edge !== undefined)
      return [points.filter((point) => point[axis] <= edge), points.filter((point) => point[axis] > edge)].flatMap(
        splitAtGaps,
      );
  }
  return [points];
}
