import { InputError } from "../errors.js";
import type { Field, Grid } from "./grid.js";
import { linearStencils, nearestStencils } from "./interpolation.js";
import { eachOverlap } from "./overlaps.js";

export const REGRID_METHODS = ["conservative", "bilinear", "nearest"] as const;
export type RegridMethod = (typeof REGRID_METHODS)[number];

/** A sparse matrix, by rows: target cell t has the entries from `rowStart[t]` up to `rowStart[t + 1]`. */
export interface SparseWeights {
  readonly rowStart: Int32Array;
  readonly sourceCell: Int32Array;
  readonly weight: Float64Array;
}

/** Collects entries in any order, and adds up those of one pair of cells. */
export class WeightsBuilder {
  private cells = new Int32Array(2048);
  private values = new Float64Array(1024);
  private count = 0;

  add(source: number, target: number, weight: number): void {
    if (this.count === this.values.length) {
      const { cells, values } = this;
      this.cells = new Int32Array(2 * cells.length);
      this.values = new Float64Array(2 * values.length);
      this.cells.set(cells);
      this.values.set(values);
    }
    this.cells[2 * this.count] = source;
    this.cells[2 * this.count + 1] = target;
    this.values[this.count++] = weight;
  }

  finish(sourceSize: number, targetSize: number): SparseWeights {
    const { cells, values, count } = this;
    const next = new Int32Array(targetSize + 1);
    for (let entry = 0; entry < count; entry++) next[cells[2 * entry + 1] + 1]++;
    for (let target = 0; target < targetSize; target++) next[target + 1] += next[target];
    const sorted = new Int32Array(count);
    for (let entry = 0; entry < count; entry++) sorted[next[cells[2 * entry + 1]]++] = entry;

    const [rowStart, sourceCell, weight] = [
      new Int32Array(targetSize + 1),
      new Int32Array(count),
      new Float64Array(count),
    ];
    const slotOf = new Int32Array(sourceSize).fill(-1);
    for (let target = 0, read = 0, kept = 0; target < targetSize; target++) {
      for (; read < next[target]; read++) {
        const source = cells[2 * sorted[read]];
        if (slotOf[source] < rowStart[target]) slotOf[source] = kept++;
        sourceCell[slotOf[source]] = source;
        weight[slotOf[source]] += values[sorted[read]];
      }
      rowStart[target + 1] = kept;
    }
    return {
      rowStart,
      sourceCell: sourceCell.subarray(0, rowStart[targetSize]),
      weight: weight.subarray(0, rowStart[targetSize]),
    };
  }
}

/** An overlap below this, in steradians per radian of the smaller cell's width, is rounding along a shared edge. */
const SLIVER = 4e-15;

function computeWeights(source: Grid, target: Grid, method: RegridMethod): SparseWeights {
  const builder = new WeightsBuilder();
  if (source === target) {
    for (let cell = 0; cell < source.size; cell++) builder.add(cell, cell, 1);
  } else if (method === "conservative") {
    const [sourceShares, targetShares] = [source.weights, target.weights];
    eachOverlap(source, target, (from, to, area) => {
      const isReal =
        area > 0 && area * area > SLIVER ** 2 * 4 * Math.PI * Math.min(sourceShares[from], targetShares[to]);
      if (isReal) builder.add(from, to, area / (4 * Math.PI * targetShares[to]));
    });
  } else {
    const stencilAt = method === "bilinear" ? linearStencils(source) : nearestStencils(source);
    for (let cell = 0; cell < target.size; cell++) {
      for (const [from, weight] of stencilAt(target.latitudeOf(cell), target.longitudeOf(cell)))
        if (weight > 1e-12) builder.add(from, cell, weight);
    }
  }
  return builder.finish(source.size, target.size);
}

/**
 * Moves fields from one grid to another with weights that are built once. A conservative weight is the share of the
 * target cell that the source cell covers.
 */
export class Regridder {
  readonly weights: SparseWeights;

  constructor(
    readonly source: Grid,
    readonly target: Grid,
    readonly method: RegridMethod = "conservative",
    weights?: SparseWeights,
  ) {
    if (!REGRID_METHODS.includes(method))
      throw new InputError(`"${method}" is not a method. Give one of ${REGRID_METHODS.join(", ")}.`);
    this.weights = weights ?? computeWeights(source, target, method);
  }

  /**
   * Regrids a field, or a stack of them over times and levels. Each result is the weighted mean of the source cells
   * that are not NaN, so it lies within their range; where there are none it is NaN. `mask`, from 0 to 1 on the
   * source grid, weights the cells further.
   */
  apply(values: ArrayLike<number>, { mask, into }: { mask?: ArrayLike<number>; into?: Field } = {}): Field {
    const { rowStart, sourceCell, weight } = this.weights;
    const [sourceSize, targetSize] = [this.source.size, this.target.size];
    const layers = values.length / sourceSize;
    if (
      !Number.isInteger(layers) ||
      layers < 1 ||
      (mask && mask.length !== sourceSize) ||
      (into && into.length !== layers * targetSize)
    ) {
      throw new InputError(
        `${values.length} values, or their mask or result, do not fit grids of ${sourceSize} and ${targetSize} cells. Give whole fields.`,
      );
    }
    const result = into ?? new Float64Array(layers * targetSize);
    for (let layer = 0; layer < layers; layer++) {
      for (let cell = 0; cell < targetSize; cell++) {
        let sum = 0;
        let total = 0;
        let lowest = Number.POSITIVE_INFINITY;
        let highest = Number.NEGATIVE_INFINITY;
        for (let entry = rowStart[cell]; entry < rowStart[cell + 1]; entry++) {
          const value = values[layer * sourceSize + sourceCell[entry]];
          const share = mask === undefined ? weight[entry] : weight[entry] * mask[sourceCell[entry]];
          if (Number.isNaN(value) || !(share > 0)) continue;
          sum += share * value;
          total += share;
          if (value < lowest) lowest = value;
          if (value > highest) highest = value;
        }
        // The limits only trim rounding, and so keep a uniform field exactly uniform.
        const mean = sum / total;
        result[layer * targetSize + cell] = total === 0 ? Number.NaN : Math.max(lowest, Math.min(mean, highest));
      }
    }
    return result;
  }

  /** The share of each target cell that the source covers with values that are not NaN. */
  coverage(field?: ArrayLike<number>): Field {
    const { rowStart, sourceCell, weight } = this.weights;
    return this.target.newField().map((_, cell) => {
      let total = 0;
      for (let entry = rowStart[cell]; entry < rowStart[cell + 1]; entry++)
        if (!Number.isNaN(field?.[sourceCell[entry]])) total += weight[entry];
      return total;
    });
  }
}
