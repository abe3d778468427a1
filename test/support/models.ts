import { Component } from "../../src/coupler/component.js";
import { CoupledSimulation } from "../../src/coupler/coupled-simulation.js";
import { ATMOSPHERE_INPUTS } from "../../src/coupler/fields.js";
import { modelContext } from "../../src/coupler/model-context.js";
import { SurfaceStub } from "../../src/coupler/surface-stub.js";
import { evenAxis, LatLonGrid } from "../../src/grids/lat-lon-grid.js";
import { defaultParameters } from "../../src/io/parameter-files.js";
import { ParamDict } from "../../src/parameters/param-dict.js";
import { Calendar } from "../../src/time/calendar.js";
import { Timeline } from "../../src/time/timeline.js";

/** The cheapest real planet. */
export const SMALL = { truncation: 21, levels: 5 };

const DEFAULTS = defaultParameters();

/** By default on four cells: two latitudes by two longitudes. */
export function testContext(overrides = {}, grid = new LatLonGrid(evenAxis(-45, 90, 2), evenAxis(0, 180, 2))) {
  const timeline = new Timeline(new Calendar("standard"), { year: 1979, month: 1, day: 1, second: 0 });
  return modelContext(grid, new ParamDict(DEFAULTS, [{ origin: "test", tables: overrides }]), timeline);
}

/** Air that never changes, and lies outside the budget. */
export class FixedAir extends Component {
  constructor(context, fields = {}, options = {}) {
    const provides = {
      air_temperature: 275,
      air_humidity: 0.003,
      air_density: 1.25,
      u_int: 6,
      v_int: -2,
      height_int: 50,
      height_sfc: 0,
      surface_pressure: 1e5,
      liquid_precipitation: 0,
      snow_precipitation: 0,
      shortwave_down: 150,
      longwave_down: 280,
      radiative_energy_flux_toa: 0,
      ...fields,
    };
    super(context, { name: "FixedAir", provides, ...options, takes: [...ATMOSPHERE_INPUTS, ...(options.takes ?? [])] });
  }
}

export function stub(context, fields = {}, name = undefined) {
  const defaults = {
    area_fraction: 1,
    surface_temperature: 280,
    surface_albedo: 0.1,
    roughness_momentum: 1e-3,
    roughness_buoyancy: 1e-4,
  };
  return new SurfaceStub(context, { ...defaults, ...fields }, name);
}

export function couple(context, modelSims, options = {}) {
  const atmos = modelSims.atmos ?? new FixedAir(context);
  return new CoupledSimulation({
    context,
    modelSims: { ...modelSims, atmos },
    dtCpl: 1800,
    tEnd: 1800e4,
    checkConservation: false,
    ...options,
  });
}

export function steps(sim, count) {
  for (let step = 0; step < count; step++) sim.step();
  return sim;
}
