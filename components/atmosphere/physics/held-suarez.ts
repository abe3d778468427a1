// The forcing of Held and Suarez (1994). With s = p / p0 and b = max(0, (sigma - sigma_b) / (1 - sigma_b)), winds
// decay at the rate b k_f, and temperature relaxes at the rate k_a + (k_s - k_a) b cos^4 latitude to
//
//     T_eq = max(T_min, (T_0 - dT_y sin^2 latitude - dtheta_z ln s cos^2 latitude) s^(R / cp))
//
// Temperatures are in K, and each rate is one over a time in s. The energy
// that both add or remove is reported as external heating.

import { exp, type Int, kernel, LANES, log, max, type Real } from "../../../src/simd/lanes.js";
import { workingRow } from "../dynamics/layout.js";
import type { Columns } from "./columns.js";
import { warnOfReferencePressure } from "./reference-pressure.js";
import { builtInScheme } from "./scheme.js";

export const heldSuarezForcing = builtInScheme({
  name: "held_suarez",
  parameters: {
    held_suarez_T_equator_dry: "equatorTemperature",
    equator_pole_temperature_gradient_dry: "meridionalContrast",
    potential_temp_vertical_gradient: "verticalContrast",
    held_suarez_minimum_temperature: "minimumTemperature",
    drag_layer_vertical_extent: "layerTop",
    held_suarez_friction_timescale: "frictionTime",
    held_suarez_atmosphere_timescale: "atmosphereTime",
    held_suarez_surface_timescale: "surfaceTime",
    potential_temperature_reference_pressure: "referencePressure",
  },
  bind({ context, memory, columns, parameters, options }) {
    warnOfReferencePressure("The Held-Suarez temperatures are stated", context.parameters, options.warn);
    return { applyRow: memory.bind(forceHeldSuarez, { columns, ...parameters }) };
  },
});

export interface HeldSuarez {
  readonly columns: Columns;
  readonly equatorTemperature: Real;
  readonly meridionalContrast: Real;
  readonly verticalContrast: Real;
  readonly minimumTemperature: Real;
  readonly layerTop: Real;
  readonly frictionTime: Real;
  readonly atmosphereTime: Real;
  readonly surfaceTime: Real;
  readonly referencePressure: Real;
}

export const forceHeldSuarez = kernel("forceHeldSuarez", (scheme: HeldSuarez, row: Int): void => {
  const { air, layout, dt, temperature, u, v, surfacePressure, sinLatitude, fluxes } = scheme.columns;
  const { levels, longitudeCount } = layout;
  const kappa = air.gasConstant / air.heatCapacity;
  const freeRate = dt / scheme.atmosphereTime;
  const surfaceRate = dt / scheme.surfaceTime;
  const frictionRate = dt / scheme.frictionTime;
  for (let i = 0, cell = row * longitudeCount; i < longitudeCount; i += LANES, cell += LANES) {
    const cosSquared = 1 - sinLatitude[cell] ** 2;
    const logSurface = log(surfacePressure[cell] / scheme.referencePressure);
    let gained: Real = 0;
    for (let k = 0, at = workingRow(layout) + i; k < levels.count; k++, at += longitudeCount) {
      const logPressure = logSurface + levels.logFull[k];
      const potential =
        scheme.equatorTemperature -
        scheme.meridionalContrast * (1 - cosSquared) -
        scheme.verticalContrast * logPressure * cosSquared;
      const equilibrium = max(potential * exp(kappa * logPressure), scheme.minimumTemperature);
      const nearGround = max((levels.full[k] - scheme.layerTop) / (1 - scheme.layerTop), 0);
      const rate = freeRate + (surfaceRate - freeRate) * nearGround * cosSquared ** 2;
      const warming = ((equilibrium - temperature[at]) * rate) / (1 + rate);
      const windKept = 1 / (1 + frictionRate * nearGround);
      gained +=
        levels.thickness[k] * (air.heatCapacity * warming + 0.5 * (windKept ** 2 - 1) * (u[at] ** 2 + v[at] ** 2));
      temperature[at] += warming;
      u[at] *= windKept;
      v[at] *= windKept;
    }
    fluxes.external_heating[cell] += (gained * surfacePressure[cell]) / (air.gravity * dt);
  }
});
