// Grey radiation (Frierson, Held and Zurita-Gotor 2006). With s = p / p0, longwave optical depth from the top is
//
//     tau = (tau_equator + (tau_pole - tau_equator) sin^2 latitude) (f s + (1 - f) s^4)
//
// and the streams obey dU/dtau = U - B and dD/dtau = B - D, with B = sigma T^4, all in W m-2.
// Layers are optically thick, so B varies linearly in tau within each (Clough et al. 1992).
//
// There are no clouds: a fixed share of the sunlight is reflected at the top. The rest is absorbed on its way down with
// optical depth tau_sun s^2 (O'Gorman and Schneider 2008), and what the surface reflects escapes.

import { exp, type Int, kernel, LANES, perLevel, type Real } from "../../../../src/simd/lanes.js";
import { gridShift, workingRow } from "../../dynamics/layout.js";
import { warnOfReferencePressure } from "../reference-pressure.js";
import { builtInScheme } from "../scheme.js";
import type { HeldRadiation } from "./held-radiation.js";
import { allocateSolution, holdRadiation } from "./held-radiation.js";

export const greyRadiation = builtInScheme({
  name: "radiation",
  selectedBy: { rad: ["gray"] },
  parameters: {
    grey_optical_depth_equator: "equatorDepth",
    grey_optical_depth_pole: "poleDepth",
    grey_optical_depth_linear_fraction: "linearShare",
    grey_shortwave_optical_depth: "solarDepth",
    grey_atmosphere_albedo: "skyAlbedo",
    potential_temperature_reference_pressure: "referencePressure",
  },
  bind({ context, memory, columns, parameters, options }) {
    warnOfReferencePressure("Grey radiation's optical depths are stated", context.parameters, options.warn);
    const held = allocateSolution(context, columns);
    return holdRadiation(context, held, options, {
      solveRow: memory.bind(solveGreyRadiation, { ...held, ...parameters }),
    });
  },
});

export interface GreyRadiation extends HeldRadiation {
  readonly equatorDepth: Real;
  readonly poleDepth: Real;
  readonly linearShare: Real;
  readonly solarDepth: Real;
  readonly skyAlbedo: Real;
  readonly referencePressure: Real;
}

export const solveGreyRadiation = kernel("solveGreyRadiation", (scheme: GreyRadiation, row: Int): void => {
  const { solution, equatorDepth, poleDepth, linearShare, solarDepth } = scheme;
  const { air, layout, temperature, surfacePressure, sinLatitude, surface } = scheme.columns;
  const { levels, longitudeCount } = layout;
  const lowest = levels.count - 1;
  const shift = gridShift(layout, row);
  const transmission = perLevel();
  const upwardEmission = perLevel();
  for (let i = 0, cell = row * longitudeCount; i < longitudeCount; i += LANES, cell += LANES) {
    const top = workingRow(layout) + i;
    const surfaceDepth = equatorDepth + (poleDepth - equatorDepth) * sinLatitude[cell] ** 2;
    const surfaceShare = surfacePressure[cell] / scheme.referencePressure;
    const entering = (1 - scheme.skyAlbedo) * solution.sunlight[cell];
    let sunlight = entering;
    let down: Real = 0;
    let depthAbove: Real = 0;
    let sourceAbove = air.stefanBoltzmann * temperature[top] ** 4;
    let transmissivity: Real = 1;
    for (let k = 0, at = top; k <= lowest; k++, at += longitudeCount) {
      const s = levels.half[k + 1] * surfaceShare;
      const depthBelow = surfaceDepth * s * (linearShare + (1 - linearShare) * s ** 3);
      const depth = depthBelow - depthAbove;
      const passed = exp(-depth);
      // The emissivity times how far the effective source lies towards the edge that the stream leaves by.
      const edgeWeight = depth > 1e-3 ? 1 + passed - (2 * (1 - passed)) / depth : depth ** 2 * (1 / 6);
      const source = air.stefanBoltzmann * temperature[at] ** 4;
      let sourceBelow = 2 * source - sourceAbove;
      if (k < lowest) {
        const share = (levels.half[k + 1] - levels.full[k]) / (levels.full[k + 1] - levels.full[k]);
        sourceBelow = source + share * (air.stefanBoltzmann * temperature[at + longitudeCount] ** 4 - source);
      }
      const downBelow = down * passed + (1 - passed) * source + edgeWeight * (sourceBelow - source);
      const sunlightBelow = entering * exp(-solarDepth * s * s);
      solution.absorbed[at + shift] = down - downBelow + sunlight - sunlightBelow;
      transmission[k] = passed;
      upwardEmission[k] = (1 - passed) * source + edgeWeight * (sourceAbove - source);
      transmissivity *= passed;
      down = downBelow;
      sunlight = sunlightBelow;
      depthAbove = depthBelow;
      sourceAbove = sourceBelow;
    }
    const emissivity = surface.surface_emissivity[cell];
    let up = emissivity * air.stefanBoltzmann * surface.surface_temperature[cell] ** 4 + (1 - emissivity) * down;
    solution.surfaceEmission[cell] = up;
    for (let k = lowest; k >= 0; k--) {
      const upAbove = up * transmission[k] + upwardEmission[k];
      solution.absorbed[top + shift + k * longitudeCount] += up - upAbove;
      up = upAbove;
    }
    solution.outgoing[cell] = up;
    solution.transmissivity[cell] = transmissivity;
    solution.skyReflection[cell] = scheme.skyAlbedo * solution.sunlight[cell];
    solution.shortwaveDown[cell] = sunlight;
    solution.longwaveDown[cell] = down;
  }
});
