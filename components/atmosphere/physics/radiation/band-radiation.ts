// Two-stream radiation in eight longwave and three shortwave bands, with ozone and diagnostic clouds. Fluxes are in
// W m-2, and a layer of mass m is heated by their convergence:
//
//     cp m dT/dt = (F_down - F_up) at its top - (F_down - F_up) at its base
//
// longwave.ts and shortwave.ts hold each part's equations and bands. A layer's cloud depth d, with the liquid fraction f,
// adds d (b_ice + f (b_liquid - b_ice)) to its backscatter of sunlight, and d (e_ice + f (1 - e_ice)) to its longwave
// optical depth. The clear sky is solved beside the cloudy one.

import { cmipDescription } from "../../../../src/coupler/cmip.js";
import { exp, float32Kernel, type Int, LANES, perLevel, type Real, type Reals } from "../../../../src/simd/lanes.js";
import { gridShift, workingRow } from "../../dynamics/layout.js";
import {
  CLOUD_PARAMETERS,
  type Clouds,
  cloudConstants,
  diagnoseClouds,
  liquidFraction,
} from "../clouds/diagnostic-clouds.js";
import { builtInScheme } from "../scheme.js";
import type { HeldRadiation } from "./held-radiation.js";
import { allocateSolution, holdRadiation } from "./held-radiation.js";
import { type Longwave, solveLongwave } from "./longwave.js";
import { longwaveBands } from "./longwave-bands.js";
import { ozoneProfile } from "./ozone.js";
import { type Shortwave, shortwaveBands, solveShortwave } from "./shortwave.js";

const CLOUD_OPTICS = {
  liquid_cloud_backscatter: "liquidScatter",
  ice_cloud_backscatter: "iceScatter",
  ice_cloud_emissivity: "iceEmissivity",
} as const;

export const bandRadiation = builtInScheme({
  name: "radiation",
  selectedBy: { rad: ["allsky", "clearsky"] },
  parameters: { ...CLOUD_PARAMETERS, ...CLOUD_OPTICS },
  unread: ({ hasClouds }) => (hasClouds ? [] : Object.keys({ ...CLOUD_PARAMETERS, ...CLOUD_OPTICS })),
  diagnostics: {
    clt: cmipDescription("clt"),
    rsutcs: cmipDescription("rsutcs"),
    rsdscs: cmipDescription("rsdscs"),
    rlutcs: cmipDescription("rlutcs"),
    rldscs: cmipDescription("rldscs"),
  },
  bind({ context, memory, columns, parameters, options }) {
    const held = allocateSolution(context, columns);
    const { solution } = held;
    const longwave = longwaveBands(context);
    const solveRow = memory.bind(solveBands, {
      ...held,
      ...parameters,
      clouds: cloudConstants(parameters, columns, options.hasClouds ?? false),
      longwave,
      shortwave: shortwaveBands(context),
      ozone: ozoneProfile(context, columns.layout),
    });
    return {
      ...holdRadiation(context, held, options, { solveRow, setCo2: longwave.setCo2, isSingle: memory.isSingle }),
      derived: {
        clt: (buffer) => context.math.combine(buffer, 100, solution.cloudCover),
        rsutcs: () => solution.clearReflected,
        rsdscs: () => solution.clearShortwaveDown,
        rlutcs: () => solution.clearOutgoing,
        rldscs: () => solution.clearLongwaveDown,
      },
    };
  },
});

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

export const solveBands = float32Kernel("solveBands", (scheme: BandRadiation, row: Int): void => {
  const { layout, temperature } = scheme.columns;
  const depth = perLevel();
  const scatter = perLevel();
  const cloudTransmission = perLevel();
  const ozone = perLevel();
  const shift = gridShift(layout, row);
  for (let i = 0, cell = row * layout.longitudeCount; i < layout.longitudeCount; i += LANES, cell += LANES) {
    const top = workingRow(layout) + i;
    diagnoseClouds(scheme.columns, scheme.clouds, cell, top, depth);
    let totalDepth: Real = 0;
    for (let k = 0, at = top; k < layout.levels.count; k++, at += layout.longitudeCount) {
      const liquid = liquidFraction(scheme.clouds, temperature[at]);
      scatter[k] = depth[k] * (scheme.iceScatter + liquid * (scheme.liquidScatter - scheme.iceScatter));
      cloudTransmission[k] = exp(-depth[k] * (scheme.iceEmissivity + liquid * (1 - scheme.iceEmissivity)));
      ozone[k] = scheme.ozone[at + shift];
      totalDepth += depth[k];
    }
    const clearFraction = exp(-totalDepth);
    scheme.solution.cloudCover[cell] = 1 - clearFraction;
    solveShortwave(scheme, scheme.shortwave, cell, top, shift, scatter, clearFraction, ozone);
    solveLongwave(scheme, scheme.longwave, cell, top, shift, cloudTransmission, ozone);
  }
});
