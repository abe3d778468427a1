import { join } from "node:path";
import { expect, test } from "vitest";
import { createSimulation, openNetcdf } from "../../experiments/index.js";
import { largestGap } from "../support/arrays.js";
import { readVariable, scratch } from "../support/files.js";
import { SMALL, steps } from "../support/models.js";

const { path } = scratch();

test("hfds is what warms the water, beneath ice too", async () => {
  const sim = steps(await createSimulation({ ...SMALL, mode_name: "slabplanet_ice", qflux: false }), 2);
  const before = sim.readVariable("tos");
  sim.step();
  const p = sim.parameters.numbers({
    slab_ocean_depth: "depth",
    density_ocean_reference: "density",
    specific_heat_ocean: "heat",
  });
  const gain = sim
    .readVariable("tos")
    .map((celsius, cell) => ((celsius - before[cell]) * p.depth * p.density * p.heat) / sim.dtCpl);
  const land = sim.readVariable("sftlf");
  const gapFrom = (name) =>
    largestGap(
      sim.readVariable(name).map((flux, cell) => (land[cell] < 99 ? flux - gain[cell] : 0)),
      0,
    );
  expect(gapFrom("hfds")).toBeLessThan(1e-6);
  expect(gapFrom("hfdsi")).toBeGreaterThan(10);
});

test("cell_methods names the part of the cell that a variable is a mean over", async () => {
  const folder = path();
  const short_name = [
    "tas",
    "hfds",
    "tos",
    "siconc",
    "sithick",
    "mrso",
    "ocean.surface_albedo",
    "seaice.area_fraction",
  ];
  const diagnostics = [{ short_name, period: "3hours" }];
  await (
    await createSimulation({
      ...SMALL,
      mode_name: "slabplanet_ice",
      t_end: "3hours",
      diagnostics,
      report: false,
      coupler_output_dir: folder,
    })
  ).run();
  const where = {
    "ocean/hfds": "sea",
    "ocean/hfdsi": "sea",
    "ocean/tos": "sea",
    "seaice/siconc": "sea",
    "seaice/sithick": "sea_ice",
    "land/mrso": "land",
    "ocean/surface_albedo": "ice_free_sea",
    "atmos/tas": "",
    "seaice/area_fraction": "",
  };
  for (const [name, area] of Object.entries(where)) {
    const file = await openNetcdf(join(folder, `${name}_3h_average.nc`));
    expect(file.variable(name.split("/")[1]).text("cell_methods")).toBe(
      `${area && `area: mean where ${area} `}time: mean`,
    );
    file.close();
  }
});

test("a pressure level above the top of a heavy atmosphere is missing, and not the top level's value", async () => {
  const folder = path();
  const diagnostics = [{ short_name: "ta", period: "3hours", pressure_levels: [50000, 7000] }];
  const config = {
    ...SMALL,
    mode_name: "slabplanet_aqua",
    rad: "clearsky",
    t_end: "3hours",
    parameters: { MSLP: 2e5 },
    diagnostics,
  };
  const sim = await createSimulation({ ...config, report: false, coupler_output_dir: folder });
  await sim.run();
  const { values } = await readVariable(join(folder, "atmos", "ta_3h_average.nc"), "ta");
  const isAir = (kelvin) => kelvin > 150 && kelvin < 320;
  expect([values.slice(0, sim.grid.size).every(isAir), values.slice(sim.grid.size).some(isAir)]).toEqual([true, false]);
});
