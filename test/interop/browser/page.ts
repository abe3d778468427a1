// What the browser test bundles: a day of amip, from settings and from data that the page is handed as plain arrays.
import { assembleSimulation } from "../../../experiments/assemble.js";
import { LatLonGrid } from "../../../src/grids/lat-lon-grid.js";

const toAxis = ({ centres, edges }) => ({ centres: Float64Array.from(centres), edges: Float64Array.from(edges) });

export function stepADay({ parameters, maps }) {
  const open = (name, variable = name) => {
    const { latitudes, longitudes, time, records } = maps[variable];
    return {
      name,
      path: variable,
      grid: new LatLonGrid(toAxis(latitudes), toAxis(longitudes)),
      time,
      records: records.length,
      read: (record) => Float64Array.from(records[record], (value) => value ?? Number.NaN),
      refuse(problem) {
        throw new Error(`${name} ${problem}`);
      },
    };
  };
  const { sim } = assembleSimulation({ mode_name: "amip", t_end: "1days" }, { parameters, boundary: { open } });
  while (sim.t < sim.tspan[1]) sim.step();
  const { energy, water } = sim.conservationChecks;
  return { t: sim.t, energy: energy.residual, water: water.residual, temperature: [...sim.readVariable("tas")] };
}

globalThis.stepADay = stepADay;
