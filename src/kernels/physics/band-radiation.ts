import { gridShift, workingRow } from "../dynamics/layout.js";
import { exp, type Int, LANES, perLevel, type Real, type Reals } from "../lanes.js";
import { type Clouds, diagnoseClouds, liquidShare } from "./clouds.js";
import type { HeldRadiation } from "./held-radiation.js";
import { type Longwave, solveLongwave } from "./longwave.js";
import { type Shortwave, solveShortwave } from "./shortwave.js";

export interface BandRadiation extends HeldRadiation {
  readonly clouds: Clouds;
  readonly longwave: Longwave;
  readonly shortwave: Shortwave;
  /** A volume: each layer's ozone, in units of 300 Dobson units. */
  readonly ozone: Reals;
  /** Per unit of cloud depth: the backscatter of sunlight, and the longwave optical depth (which is 1 for liquid). */
  readonly liquidScatter: Real;
  readonly iceScatter: Real;
  readonly iceEmissivity: Real;
}

/** @float32 */
export function solveBands(scheme: BandRadiation, row: Int): void {
  const { layout, temperature } = scheme.columns;
  const depth = perLevel();
  const scatter = perLevel();
  const passed = perLevel();
  const ozone = perLevel();
  const shift = gridShift(layout, row);
  for (let i = 0, cell = row * layout.columns; i < layout.columns; i += LANES, cell += LANES) {
    const top = workingRow(layout) + i;
    diagnoseClouds(scheme.columns, scheme.clouds, cell, top, depth);
    let totalDepth: Real = 0;
    for (let k = 0, at = top; k < layout.levels.count; k++, at += layout.columns) {
      const liquid = liquidShare(scheme.clouds, temperature[at]);
      scatter[k] = depth[k] * (scheme.iceScatter + liquid * (scheme.liquidScatter - scheme.iceScatter));
      passed[k] = exp(-depth[k] * (scheme.iceEmissivity + liquid * (1 - scheme.iceEmissivity)));
      ozone[k] = scheme.ozone[at + shift];
      totalDepth += depth[k];
    }
    const clearShare = exp(-totalDepth);
    scheme.solution.cloudCover[cell] = 1 - clearShare;
    solveShortwave(scheme, scheme.shortwave, cell, top, shift, scatter, clearShare, ozone);
    solveLongwave(scheme, scheme.longwave, cell, top, shift, passed, ozone);
  }
}
