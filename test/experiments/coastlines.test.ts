import { expect, test } from "vitest";
import { createSimulation } from "../../experiments/index.js";
import { scratch } from "../support/files.js";
import { SMALL } from "../support/models.js";
import { mapFile } from "../support/netcdf.js";

const { file } = scratch();
const map = (name, field, units = "1") => file(`${name}.nc`, mapFile({ [name]: field }, { units }));
const strip = map("land_fraction", (y, x) => Number(x > 180 && x < 230 && Math.abs(y) < 50));

async function build(config) {
  const warnings = [];
  const sim = await createSimulation({ ...SMALL, ...config }, { warn: (message) => warnings.push(message) });
  const where = (field, isThere) =>
    [...field].filter((_, cell) => isThere(sim.grid.latitudeOf(cell), sim.grid.longitudeOf(cell), cell));
  return { sim, where, warnings: warnings.join("\n") };
}

test("the sea of another coastline is at sea level, and has no ice sheet under it", async () => {
  const { sim, where, warnings } = await build({ land_fraction_file: strip });
  const land = sim.readVariable("sftlf");
  const sea = where(sim.readVariable("orog"), (_y, _x, cell) => land[cell] === 0);
  expect(Math.max(...sea.map(Math.abs))).toBeLessThan(30);
  expect(warnings).toMatch(/orography_file[\s\S]*ice_sheet_file[\s\S]*sst_file[\s\S]*sic_file/);
  const unfitted = await build({ land_fraction_file: strip, fit_bundled_maps: false });
  expect(Math.max(...unfitted.sim.readVariable("orog"))).toBeGreaterThan(3000);
});

test("a terrain that puts the user's own sea on a plateau is lowered there", async () => {
  const { sim, where, warnings } = await build({
    land_fraction_file: strip,
    orography_file: map("orog", () => 1000, "m"),
  });
  expect(Math.max(...where(sim.readVariable("orog"), (_y, x) => x < 120).map(Math.abs))).toBeLessThan(50);
  expect(warnings).toMatch(/mean height of 1000 m/);
});

test.each(["amip", "slabplanet_terra"])("ice_sheet_file places the ice sheets in %s", async (mode_name) => {
  const ice_sheet_file = map("sftgif", (y, x) => (y > 40 && y < 70 && x > 240 && x < 290 ? 100 : 0), "%");
  const { sim, where } = await build({ mode_name, ice_sheet_file });
  const albedo = sim.readVariable("land.surface_albedo");
  expect(Math.min(...where(albedo, (y, x) => y > 45 && y < 55 && x > 250 && x < 270))).toBeGreaterThan(0.6);
  expect(Math.max(...where(albedo, (y) => y < -80))).toBeLessThan(0.6);
});

test.each([{ mode_name: "slabplanet_aqua" }, { mode_name: "slabplanet", land_fraction_file: strip }])(
  "the bundled q-flux only moves heat about in $mode_name",
  async (config) => {
    const { sim, warnings } = await build({ ...config, qflux: true });
    const flux = sim.grid.newField();
    sim.modelSims.ocean.qFluxAt(1e6, flux);
    const land = sim.readVariable("sftlf");
    expect(sim.grid.mean(flux.map((value, cell) => value * (1 - land[cell] / 100)))).toBeCloseTo(0, 6);
    expect(Math.max(...flux)).toBeGreaterThan(20);
    expect(warnings).not.toMatch(/no values/);
  },
);
