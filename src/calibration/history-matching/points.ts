import { InputError } from "../../errors.js";
import { givenRows, type Matrix, type MatrixLike, toMatrix } from "../../numerics/linear-algebra/matrix.js";
import type { Prior } from "../priors/prior.js";

/** Values in the order of the prior's labels, or under them. */
export type Point = ArrayLike<number> | Readonly<Record<string, number>>;
export type Points = MatrixLike | readonly Point[];

export function pointMatrix({ labels }: Prior, points: Points): Matrix {
  const rows = (givenRows(points as MatrixLike) as readonly Point[]).map((point) => {
    if (typeof point !== "object" || Array.isArray(point) || ArrayBuffer.isView(point)) return point;
    const absent = labels.find((label) => !Object.hasOwn(point, label));
    if (absent) throw new InputError(`A point has no ${absent}. Give ${labels.join(", ")}.`);
    return labels.map((label) => (point as Record<string, number>)[label]);
  });
  return toMatrix(rows as ArrayLike<number>[], "The points", labels.length);
}
