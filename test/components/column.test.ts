import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ColumnGrid } from "../../components/column/column-grid.js";
import { adjustSaturation, newParcel } from "../../components/column/saturation-adjustment.js";
import { Transport } from "../../components/column/transport.js";
import { createSimulation, InputError, resumeSimulation } from "../../experiments/index.js";
import { interpolateProfile } from "../../src/calibration/reference/reference-model.js";
import { Random } from "../../src/numerics/random.js";
import { saturationHumidity } from "../../src/thermodynamics/saturation.js";
import { caseConfig, caseMeans, rmsBetween } from "../support/cases.js";
import { readVariable, scratch } from "../support/files.js";
import { testContext } from "../support/models.js";
import { expectSameRun } from "../support/runs.js";

const { path } = scratch();
const air = testContext().thermodynamics;
const finished = async (config) => {
  const sim = await createSimulation({ domain_type: "column", ...config });
  await sim.run();
  return sim;
};

test("saturation adjustment leaves a parcel unsaturated and clear, or just saturated", () => {
  const random = new Random(1);
  let cloudy = 0;
  for (let trial = 0; trial < 300; trial++) {
    const [thetal, qt, pressure] = [280 + 30 * random.uniform(), 0.02 * random.uniform(), 7e4 + 3e4 * random.uniform()];
    const exner = (pressure / 1e5) ** (2 / 7);
    const { liquid } = adjustSaturation(air, thetal, qt, pressure, exner, newParcel());
    const saturation = saturationHumidity(
      air,
      thetal * exner + (air.vaporisationHeat * liquid) / air.heatCapacity,
      pressure,
    );
    if (liquid > 0) expect((qt - liquid) / saturation).toBeCloseTo(1, 4);
    else expect(qt).toBeLessThanOrEqual(saturation);
    cloudy += Number(liquid > 0);
  }
  expect(cloudy).toBeGreaterThan(50);
});

describe("exact solutions", () => {
  test("diffusion damps a cosine as exp(-K k^2 t)", () => {
    const grid = new ColumnGrid(air, 100, 50, { surface: 1e5, reference: 1e5 }, { thetal: [[0, 300]], qt: [[0, 0]] });
    const wavenumber = Math.PI / 50;
    const phi = Float64Array.from(grid.heights.centres, (z) => Math.cos(wavenumber * z));
    const transport = new Transport(grid);
    for (let step = 0; step < 1000; step++)
      transport.apply(phi, 0.1, { diffusivity: new Float64Array(101).fill(2), surface: 0 });
    expect((phi[0] - phi[99]) / 2).toBeCloseTo(Math.exp(-2 * wavenumber ** 2 * 100), 2);
  });

  test("a wind that is not geostrophic turns a quarter of an inertial circle", async () => {
    const sim = await finished({
      t_end: "3hours",
      coriolis_parameter: Math.PI / 2 / 10800,
      initial_u: 7,
      geostrophic_u: 5,
    });
    expect(sim.readVariable("ua")[3]).toBeCloseTo(5, 6);
    expect(sim.readVariable("va")[3]).toBeCloseTo(-2, 6);
  });

  test("sinking air warms by w dtheta/dz, and a tendency adds to that", async () => {
    const sim = await finished({ t_end: "2hours", levels: 60, subsidence: -0.01, thetal_tendency: -1e-5 });
    expect(sim.readVariable("thetal")[20]).toBeCloseTo(300 + (1025 + 72) / 300 - 0.072, 3);
  });

  test("a heated layer deepens as encroachment does, with an entrainment flux of 0.1 to 0.3", async () => {
    // h^2 = 2 (1 + 2 A) F t / gamma, for a lapse rate gamma (Tennekes 1973).
    const sim = await finished({ t_end: "6hours", levels: 120, surface_heat_flux: 0.1 });
    const warming = [...sim.readVariable("thetal")].map((value, k) => value - 300 - (25 * k + 12.5) / 300);
    const depth = 25 * (warming.indexOf(Math.min(...warming)) + 0.5);
    expect((depth ** 2 / (2 * 0.1 * 21600 * 300) - 1) / 2).toBeGreaterThan(0.1);
    expect((depth ** 2 / (2 * 0.1 * 21600 * 300) - 1) / 2).toBeLessThan(0.3);
  });
});

describe.each([{}, { dt_atmos: "5secs" }, { levels: 128 }])("with %j", (changes) => {
  test("BOMEX has the clouds of the large-eddy simulations", async () => {
    const means = await caseMeans("bomex", ["thetal", "cloud_base", "cloud_top", "lwp"], [4, 6], changes);
    expect(Math.abs(means.cloud_base[0] - 513)).toBeLessThan(100);
    expect(Math.abs(means.cloud_top[0] - 1850)).toBeLessThan(300);
    expect(means.lwp[0]).toSatisfy((path) => path > 0.004 && path < 0.017);
    const { z, thetal } = await caseMeans("bomex", ["thetal"], [4, 6]);
    expect(
      rmsBetween(
        thetal,
        z.map((height) => interpolateProfile(means.z, means.thetal, height)),
      ),
    ).toBeLessThan(0.06);
  });

  test("GABLS1 has a stable layer 150 to 250 m deep, with a jet at its top (Beare et al. 2006)", async () => {
    const { z, ua, va, tke } = await caseMeans("gabls1", ["ua", "va", "tke"], [8, 9], changes);
    const speed = ua.map((u, k) => Math.hypot(u, va[k]));
    expect(Math.max(...speed)).toSatisfy((fastest) => fastest > 9 && fastest < 10);
    for (const level of [speed.indexOf(Math.max(...speed)), tke.findIndex((energy) => energy < 0.05 * tke[0])])
      expect(Math.abs(z[level] - 200)).toBeLessThan(50);
  });
});

const moist = {
  initial_thetal: [
    [500, 297],
    [3000, 310],
  ],
  initial_qt: [
    [0, 0.014],
    [3000, 0.004],
  ],
  initial_u: 6,
};
const SURFACES = [
  ["prescribed fluxes", caseConfig("bomex")],
  ["a prescribed temperature", caseConfig("gabls1")],
  ["a slab ocean", { ...moist, mode_name: "slabplanet_aqua" }],
  ["bucket land", { ...moist, mode_name: "slabplanet_terra", shortwave_down: 700 }],
  ["an ocean, in rain", { ...moist, scm_surface_type: "ocean", qt_tendency: 5e-7 }],
];

describe.each(SURFACES)("over %s", (name, config) => {
  const settings = { ...config, t_end: "4hours", report: false };

  test("the budgets close, and the air changes", async () => {
    const sim = await createSimulation({ domain_type: "column", ...settings });
    const [before] = sim.readVariable("thetal");
    await sim.run();
    expect(Math.abs(sim.conservationChecks.energy.residual)).toBeLessThan(1e-7);
    expect(Math.abs(sim.conservationChecks.water.residual)).toBeLessThan(1e-9);
    expect(Math.abs(sim.readVariable("thetal")[0] - before)).toBeGreaterThan(0.05);
    expect(sim.modelSims.atmos.getField("liquid_precipitation")[0] > 0).toBe(name.includes("rain"));
  });

  test("a resumed run is the unbroken one", async () => {
    const [whole, cut] = [path(), path()];
    await finished({ ...settings, coupler_output_dir: whole });
    await finished({ ...settings, coupler_output_dir: cut, t_end: "90mins" });
    await (await resumeSimulation(cut, { t_end: "4hours" })).run();
    await expectSameRun(cut, whole);
    expect((await readVariable(join(whole, "atmos", "ua_1h_average.nc"), "ua")).shape[0]).toBe(4);
  });
});

test.each([
  [{ initial_qt: 17 }, /initial_qt: .*0\.06/],
  [
    {
      initial_thetal: [
        [500, 300],
        [100, 301],
      ],
    },
    /initial_thetal: .*ris/,
  ],
  [{ initial_thetal: 25 }, /initial_thetal: .*150/],
  [{ surface_heat_flux: 100 }, /surface_heat_flux: .*K m\/s/],
  [
    {
      initial_u: [
        [0, 1],
        [3, 5],
      ],
    },
    /initial_u: .*heights in m/,
  ],
  [
    {
      friction_velocity: [
        [0, 0.1],
        [12, 0.3],
      ],
    },
    /friction_velocity: .*in seconds/,
  ],
  [{ column_latlon: [120, 0] }, /column_latlon: .*-90 to 90/],
  [{ mode_name: "held_suarez" }, /mode_name: held_suarez needs the whole planet/],
])("%j is refused", async (config, message) => {
  const attempt = createSimulation({ domain_type: "column", ...config });
  await expect(attempt).rejects.toThrow(message);
  await expect(attempt).rejects.toBeInstanceOf(InputError);
});
