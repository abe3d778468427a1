import { type Int, type PerLevel, perLevel, type Real } from "../../../../src/simd/lanes.js";
import type { Columns } from "../columns.js";

/**
 * A backward Euler step of the diffusion of dry static energy, humidity and momentum, from level `highest` down, with
 * the surface fluxes as the lower boundary. `exchanged[k]` is the air that level k swaps with the one above in the step,
 * as a share of the column's mass. The kinetic energy that a layer loses is returned there as heat.
 */
export function mixColumn(columns: Columns, cell: Int, top: Int, highest: Int, exchanged: PerLevel): void {
  const { air, layout, temperature, humidity, u, v, height, surface } = columns;
  const { levels, longitudeCount: stride } = layout;
  const lowest = levels.count - 1;
  const perHeatCapacity = 1 / air.heatCapacity;
  const coupling = perLevel();
  const warming = perLevel();
  const moistening = perLevel();
  const uChange = perLevel();
  const vChange = perLevel();

  // Eliminate downward. A gain is what a level receives from above: the explicit flux, and the eliminated part.
  let heatGain: Real = 0;
  let waterGain: Real = 0;
  let uGain: Real = 0;
  let vGain: Real = 0;
  let massAbove: Real = 0;
  for (let k = highest, at = top + k * stride; k < lowest; k++, at += stride) {
    const exchangeCoefficient = exchanged[k + 1];
    const heatFlux =
      exchangeCoefficient *
      (temperature[at + stride] - temperature[at] + air.gravity * perHeatCapacity * (height[at + stride] - height[at]));
    const waterFlux = exchangeCoefficient * (humidity[at + stride] - humidity[at]);
    const uFlux = exchangeCoefficient * (u[at + stride] - u[at]);
    const vFlux = exchangeCoefficient * (v[at + stride] - v[at]);
    const perPivot = 1 / (levels.thickness[k] + massAbove + exchangeCoefficient);
    coupling[k] = exchangeCoefficient * perPivot;
    warming[k] = (heatGain + heatFlux) * perPivot;
    moistening[k] = (waterGain + waterFlux) * perPivot;
    uChange[k] = (uGain + uFlux) * perPivot;
    vChange[k] = (vGain + vFlux) * perPivot;
    heatGain = exchangeCoefficient * warming[k] - heatFlux;
    waterGain = exchangeCoefficient * moistening[k] - waterFlux;
    uGain = exchangeCoefficient * uChange[k] - uFlux;
    vGain = exchangeCoefficient * vChange[k] - vFlux;
    massAbove = exchangeCoefficient * (1 - coupling[k]);
  }

  const columnMass = columns.surfacePressure[cell] / air.gravity;
  const effectiveMass = levels.thickness[lowest] + massAbove;
  const perEffectiveMass = 1 / effectiveMass;
  const perFlux = columns.dt / columnMass;
  const evaporation = surface.turbulent_moisture_flux[cell];
  columns.responseMass[cell] = columnMass * effectiveMass;
  let dT =
    (heatGain +
      perFlux * perHeatCapacity * (surface.turbulent_energy_flux[cell] - air.vaporisationHeat * evaporation)) *
    perEffectiveMass;
  let dq = (waterGain + perFlux * evaporation) * perEffectiveMass;
  let du = (uGain + perFlux * surface.momentum_flux_u[cell]) * perEffectiveMass;
  let dv = (vGain + perFlux * surface.momentum_flux_v[cell]) * perEffectiveMass;
  for (let k = lowest, at = top + k * stride; k >= highest; k--, at -= stride) {
    if (k < lowest) {
      dT = warming[k] + coupling[k] * dT;
      dq = moistening[k] + coupling[k] * dq;
      du = uChange[k] + coupling[k] * du;
      dv = vChange[k] + coupling[k] * dv;
    }
    temperature[at] += dT - perHeatCapacity * (du * (u[at] + 0.5 * du) + dv * (v[at] + 0.5 * dv));
    humidity[at] += dq;
    u[at] += du;
    v[at] += dv;
  }
}
