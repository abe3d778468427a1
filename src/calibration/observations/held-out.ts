// Data that are not fitted, and so can test the fit.
import { InputError } from "../../errors.js";
import { indices, meanOf } from "../../numerics/statistics.js";
import { didYouMean } from "../../suggest.js";
import { type DataId, idKey, parseId } from "./ids.js";
import { denseNoise, diagonalNoise } from "./noise.js";
import { Observation } from "./observation.js";
import { standardisedResiduals } from "./outliers.js";

/** Some of an observation's data, with their own part of the noise. */
export function subsetOf({ name, ids, values, noise }: Observation, places: readonly number[]): Observation {
  const isDiagonal = Object.keys(noise.toJSON()).join() === "variances";
  return new Observation({
    name,
    ids: places.map((at) => ids[at]),
    values: places.map((at) => values[at]),
    noise: isDiagonal
      ? diagonalNoise(places.map((at) => noise.variances[at]))
      : denseNoise(noise.toMatrix().selection(places, places)),
  });
}

/** Each name is an id, the first parts of some ids, or a group. */
export function holdOut(
  groups: readonly Observation[],
  names: readonly string[],
  groupOf: (id: DataId) => string | undefined,
): { fitted: Observation[]; heldOut: Observation } {
  const keys = names.map((name) => idKey(parseId(name)));
  const matches = (id: DataId, at: number): boolean =>
    `${idKey(id)},`.startsWith(`${keys[at]},`) || groupOf(id) === names[at];
  const all = groups.flatMap(({ ids }) => ids);
  const unknown = names.find((_, at) => !all.some((id) => matches(id, at)));
  if (unknown !== undefined)
    throw new InputError(
      `no datum has the id or group "${unknown}".${didYouMean(unknown, [...new Set(all.map((id) => String([id].flat()[0])))].slice(0, 1000)) || ` Give ids such as "${idKey(all[0])}".`}`,
    );
  const [fitted, held] = [false, true].map((isHeld) =>
    groups.flatMap((group) => {
      const places = indices(group.ids.length).filter(
        (place) => names.some((_, at) => matches(group.ids[place], at)) === isHeld,
      );
      return places.length === 0 ? [] : places.length === group.ids.length ? group : subsetOf(group, places);
    }),
  );
  if (fitted.length === 0) throw new InputError("it holds out all the data. Leave some to fit.");
  return { fitted, heldOut: Observation.combine(held) };
}

/** How one run does on the held-out data. */
export interface HeldOutScore {
  readonly data_count: number;
  readonly misfit: number;
  /** The root mean square of the standardised residuals, and the datum with the largest. */
  readonly rms_residual: number;
  readonly worst: { readonly id: DataId; readonly residual: number };
}

export function scoreHeldOut(heldOut: Observation, outputs: ArrayLike<number>): HeldOutScore {
  const residuals = standardisedResiduals(heldOut, outputs);
  return {
    data_count: heldOut.noise.rank,
    misfit: heldOut.misfit(outputs),
    rms_residual: Math.sqrt(meanOf(residuals.map(({ residual }) => residual * residual))),
    worst: residuals[0],
  };
}
