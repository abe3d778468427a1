import { InputError, within } from "../../errors.js";
import { buildMatrix, type Matrix, type MatrixLike, toMatrix } from "../../numerics/linear-algebra/matrix.js";
import { readDataFile, readRangeFile } from "../observations/data-files.js";
import { type DataPoint, type DataTable, dataPointsOf, mergeData } from "../observations/data-points.js";
import type { DataId } from "../observations/ids.js";
import type { ParameterValues } from "../priors/prior.js";
import { type ParameterRange, parameterRange, type RangeTable } from "../priors/ranges.js";
import type { Outputs } from "./outputs.js";

export interface CallContext {
  /** The iteration or wave, from 0, and the member, from 1. */
  readonly iteration: number;
  readonly member: number;
  /** For a stochastic model. It differs between runs, and is the same when a run is repeated. */
  readonly seed: number;
  /** The member's own folder, which holds its parameters.toml. Absent when nothing is stored. */
  readonly folder?: string;
}

export interface LinkOptions {
  /** A folder that was begun with one name is not carried on with another. By default, the class's name. */
  readonly name?: string;
  /** A table or a file. They add to the link's defaults, and replace those of the same name or id. */
  readonly parameters?: RangeTable | string;
  readonly data?: DataTable | string;
  /** How far an observation's time may be from the nearest simulated one. By default, zero. */
  readonly timeTolerance?: number;
}

/** For each id, in order or keyed: a variance, or an upper and a lower one. */
export type Variances =
  | ArrayLike<number | readonly [number, number]>
  | ReadonlyMap<DataId, number | readonly [number, number]>
  | Readonly<Record<string, number | readonly [number, number]>>;

/** Tells a link from another installed copy of Terrella too. */
const BRAND = Symbol.for("terrella.ModelLink");

/** A model, as every method sees it. A subclass has `callModel`, `callBatch` or both. */
export abstract class ModelLink<Values extends ParameterValues = Record<string, number>> {
  name: string;
  timeTolerance: number;
  private held: { parameters?: ParameterRange[]; data?: DataPoint[] } = {};

  constructor(private readonly linkOptions: LinkOptions = {}) {
    this.name = linkOptions.name ?? new.target.name;
    this.timeTolerance = linkOptions.timeTolerance ?? 0;
    Object.defineProperty(this, BRAND, { value: true });
  }

  /** Runs the model once. The ids may be some of the data's, in any order. */
  callModel?(parameters: Values, ids: readonly DataId[], context: CallContext): Outputs | Promise<Outputs>;

  /** Runs the model for several sets of parameters, and gives the outputs of each. */
  callBatch?(
    sets: readonly Values[],
    ids: readonly DataId[],
    contexts: readonly CallContext[],
  ): readonly Outputs[] | Promise<readonly Outputs[]>;

  /** The variance of the model's own error, in linear space even for logarithmic data. By default, zero. */
  discrepancyVariance?(parameters: Values, ids: readonly DataId[], iteration: number): Variances;

  protected defaultParameters?(): RangeTable;
  protected defaultData?(): DataTable;

  get callType(): "single" | "batch" | "hybrid" {
    if (this.callModel) return this.callBatch ? "hybrid" : "single";
    if (this.callBatch) return "batch";
    throw new InputError(`${this.name} cannot be called. Give it a callModel or a callBatch method.`);
  }

  get parameters(): readonly ParameterRange[] {
    this.held.parameters ??= within(this.name, () => {
      const listed = (table: RangeTable | string = {}): ParameterRange[] =>
        typeof table === "string"
          ? readRangeFile(table)
          : Object.entries(table).map(([name, entry]) => parameterRange(name, entry));
      const all = [...listed(this.defaultParameters?.()), ...listed(this.linkOptions.parameters)];
      return [...new Map(all.map((range) => [range.name, range])).values()];
    });
    return this.held.parameters;
  }

  get data(): readonly DataPoint[] {
    const { data = {} } = this.linkOptions;
    this.held.data ??= within(this.name, () =>
      mergeData(
        dataPointsOf(this.defaultData?.() ?? {}),
        typeof data === "string" ? readDataFile(data) : dataPointsOf(data),
      ),
    );
    return this.held.data;
  }

  /** Rows of values in the order of `parameters`, as shares of their ranges. */
  toUnitSpace(points: MatrixLike): Matrix {
    return this.mapPoints(points, (value, { lower, upper }) => (value - lower) / (upper - lower));
  }

  toParameterSpace(points: MatrixLike): Matrix {
    return this.mapPoints(points, (share, { lower, upper }) => lower + share * (upper - lower));
  }

  private mapPoints(points: MatrixLike, change: (value: number, range: ParameterRange) => number): Matrix {
    const given = toMatrix(points, "The points", this.parameters.length);
    return buildMatrix(given.rows, given.columns, (row, at) => change(given.get(row, at), this.parameters[at]));
  }
}

/** A link for any values. Its methods take their arguments bivariantly, so every link is one. */
export type AnyLink = ModelLink<ParameterValues>;

export const isModelLink = (value: unknown): value is AnyLink =>
  typeof value === "object" && value !== null && BRAND in value;
