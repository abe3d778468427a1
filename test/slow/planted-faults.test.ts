import { describe, expect, test } from "vitest";
import { createSimulation } from "../../experiments/index.js";
import { afterEachRow, layerMass, tamper } from "../support/faults.js";
import { SMALL, steps } from "../support/models.js";

const FAULT = 0.1;
const SOLVED_FLUXES = ["sunlight", "skyReflection", "shortwaveDown", "longwaveDown", "surfaceEmission", "outgoing"];
const REPORTED_FLUXES = [
  "toa_shortwave_down",
  "toa_shortwave_up",
  "toa_longwave_up",
  "shortwave_down",
  "shortwave_up",
  "longwave_down",
  "longwave_up",
];
const SCHEMES = [
  "humidity_filling",
  "boundary_layer",
  "orographic_drag",
  "sponge",
  "convection",
  "cumulus_friction",
  "condensation",
  "radiation",
];

/** Changes the solution between the solver and its use, as a fault in the solver would. */
function afterSolving(sim, change) {
  const { schemes, columns } = sim.modelSims.atmos.physics;
  const { applyRow, prepare, cache } = schemes.at(-1);
  const live = [columns.temperature, columns.radiationRounding, ...Object.values(columns.fluxes)];
  schemes.at(-1).prepare = (now, co2) => {
    prepare(now, co2);
    // Solve every row on the present air, and undo what applying the solution did.
    const saved = live.map((array) => array.slice());
    for (let row = 0; row < sim.grid.rows; row++) {
      sim.modelSims.atmos.physics.load(row);
      applyRow(row);
    }
    for (const [index, array] of live.entries()) array.set(saved[index]);
    for (let cell = 0; cell < sim.grid.size; cell++) change(cache, cell);
    prepare(now, co2);
  };
}

const inScheme = (name) => (sim) =>
  afterEachRow(
    sim,
    (columns, at, cell) => {
      columns.temperature[at] += (FAULT * columns.dt) / (1004.5 * layerMass(columns, cell));
    },
    name,
  );
const inSurface = (role) => (sim) => tamper(sim.modelSims[role], "radiative_energy_flux_sfc", FAULT);
const inSolution = (size) => [
  ...SOLVED_FLUXES.map((name) => [
    `the solver's ${name}`,
    (sim) =>
      afterSolving(sim, (solution, cell) => {
        solution[name][cell] += size;
      }),
  ]),
  [
    "the solver's heating",
    (sim) =>
      afterSolving(sim, ({ absorbed }, cell) => {
        absorbed[sim.modelSims.atmos.core.geometry.volumeIndex(1, cell)] += size;
      }),
  ],
];
const IN_RADIATION = [
  ...inSolution(FAULT),
  ...REPORTED_FLUXES.map((name) => [
    name,
    (sim) =>
      afterEachRow(
        sim,
        ({ fluxes }, _at, cell) => {
          fluxes[name][cell] += FAULT;
        },
        "radiation",
      ),
  ]),
];
const CASES = [
  ...[
    ...SCHEMES.map((name) => [name, inScheme(name)]),
    ...IN_RADIATION,
    ...["land", "ocean", "ice"].map((role) => [role, inSurface(role)]),
  ].map(([place, plant]) => [place, { mode_name: "slabplanet_ice" }, plant]),
  ...IN_RADIATION.map(([place, plant]) => [`grey ${place}`, { mode_name: "slabplanet_aqua" }, plant]),
  ["betts_miller", { mode_name: "slabplanet_aqua" }, inScheme("convection")],
  ["surface fluxes only", { mode_name: "slabplanet_aqua", boundary_layer: "none" }, inScheme("boundary_layer")],
  ["held_suarez", { mode_name: "held_suarez" }, inScheme("held_suarez")],
];

describe.each(["Float32", "Float64"])("in %s", (FLOAT_TYPE) => {
  const planet = async (config) => steps(await createSimulation({ ...SMALL, FLOAT_TYPE, ...config }), 4);

  test.each(CASES)("a fault of 0.1 W/m2 in %s stops the run in that step", async (_place, config, plant) => {
    const sim = await planet(config);
    plant(sim);
    expect(() => sim.step()).toThrow(/energy budget does not close/);
  });

  test("planting nothing in the solver does not", async () => {
    const sim = await planet({ mode_name: "slabplanet_ice" });
    inSolution(0)[0][1](sim);
    expect(Math.abs(steps(sim, 1).conservationChecks.energy.residual)).toBeLessThan(1e-6);
  });
});
