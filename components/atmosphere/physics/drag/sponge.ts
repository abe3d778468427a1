// A Rayleigh sponge near the top, in place of the gravity waves that would break higher up. Above sigma_s,
//
//     dV/dt = -(1 - sigma / sigma_s) V / tau,   with tau in s
//
// It is integrated exactly over the step, and the kinetic energy that is lost becomes heat.

import type { Int } from "../../../../src/simd/lanes.js";
import { kernel, LANES, type Table } from "../../../../src/simd/lanes.js";
import { workingRow } from "../../dynamics/layout.js";
import type { Columns } from "../columns.js";
import { accelerate } from "../columns.js";
import { builtInScheme, switchedOnUnlessGrey } from "../scheme.js";

export const sponge = builtInScheme({
  name: "sponge",
  keys: { rayleigh_sponge: switchedOnUnlessGrey("Rayleigh friction near the top.") },
  selectedBy: { rayleigh_sponge: [true] },
  parameters: { sponge_timescale: "timescale", sponge_depth: "baseSigma" },
  bind({ memory, columns, parameters: { timescale, baseSigma } }) {
    const loss = columns.layout.levels.full
      .filter((sigma) => sigma < baseSigma)
      .map((sigma) => 1 - Math.exp((-columns.dt * (1 - sigma / baseSigma)) / timescale));
    return { applyRow: memory.bind(dampTop, { columns, loss, depth: loss.length }) };
  },
});

export interface Sponge {
  readonly columns: Columns;
  /** The share of the wind that each of the top `depth` levels loses in one application. */
  readonly loss: Table;
  readonly depth: Int;
}

export const dampTop = kernel("dampTop", ({ columns, loss, depth }: Sponge): void => {
  const { layout, u, v } = columns;
  for (let k = 0; k < depth; k++) {
    for (
      let i = 0, at = workingRow(layout) + k * layout.longitudeCount;
      i < layout.longitudeCount;
      i += LANES, at += LANES
    )
      accelerate(columns, at, -loss[k] * u[at], -loss[k] * v[at]);
  }
});
