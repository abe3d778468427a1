import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import {
  findHorizontal,
  loadGrid,
  loadWeights,
  namedGrid,
  openNetcdf,
  Regridder,
  readField,
} from "../../experiments/index.js";
import { using } from "../../src/io/netcdf/file.js";
import { largestGap } from "../support/arrays.js";
import { readJson, scratch, sets, terrella } from "../support/files.js";
import { referenceData, tool } from "./tools.js";

const { path } = scratch();
const FERRET = "/usr/share/ferret-vis/data";
const NCAR = "/usr/share/ncarg/data";
const AIR = referenceData("netcdf", "air.mon.ltm.nc");

const firstMap = async (file, name) =>
  using(await openNetcdf(file), (opened) =>
    readField(opened.variable(name), findHorizontal(opened, opened.variable(name))),
  );

function regrid(input, name, grid, ...flags) {
  const output = path("ours.nc");
  expect(terrella(["regrid", input, output, "--var", name, "--grid", grid, ...flags])).toMatchObject({
    status: 0,
    stderr: "",
  });
  return output;
}

function cdo(operator, input, name, output = path("cdo.nc")) {
  tool("cdo", "-s", "-b", "F64", operator, "-seltimestep,1", `-selname,${name}`, input, output);
  return output;
}

async function expectSameMap(ours, theirs, name) {
  const [a, b] = [await firstMap(ours, name), await firstMap(theirs, name)];
  const present = b.filter(Number.isFinite);
  const range = present.reduce((x, y) => Math.max(x, y)) - present.reduce((x, y) => Math.min(x, y));
  expect(a.filter((value, cell) => Number.isNaN(value) !== Number.isNaN(b[cell])).length).toBe(0);
  expect(a.reduce((worst, value, cell) => Math.max(worst, Math.abs(value - b[cell]) || 0), 0) / range).toBeLessThan(
    1e-5,
  );
}

test.each([
  [`${FERRET}/etopo60.cdf`, "ROSE", "T31"],
  [`${FERRET}/etopo60.cdf`, "ROSE", "cs16"],
  [`${FERRET}/coads_climatology.cdf`, "SST", "T42"],
  [AIR, "air", "r180x90"],
  // With an odd size, a cell lies over each pole, and CDO takes its edges for parallels.
  [AIR, "air", "cs8"],
  [referenceData("obs", "pr_GPCP_surface_DJF.nc"), "pr", "T21"],
  [`${NCAR}/nug/tos_ocean_bipolar_grid.nc`, "tos", "r90x45"],
  [`${NCAR}/nug/tas_rectilinear_grid_2D.nc`, "tas", "r72x36"],
])("%s, %s, on %s matches cdo remapcon", async (input, name, grid) => {
  const ours = regrid(input, name, grid);
  await expectSameMap(ours, cdo(`remapcon,${grid.startsWith("r") ? grid : ours}`, input, name), name);
});

test("from a cubed sphere it matches cdo remapcon, and bilinear and nearest match theirs", async () => {
  const cubed = regrid(AIR, "air", "cs12");
  await expectSameMap(regrid(cubed, "air", "r50x30"), cdo("remapcon,r50x30", cubed, "air"), "air");
  await expectSameMap(regrid(AIR, "air", "r50x30", "--method", "bilinear"), cdo("remapbil,r50x30", AIR, "air"), "air");
  await expectSameMap(regrid(AIR, "air", "r50x30", "--method", "nearest"), cdo("remapnn,r50x30", AIR, "air"), "air");
});

test("CDO uses our weights, and we use CDO's", async () => {
  const [input, ours] = [regrid(AIR, "air", "r72x36"), path("weights.nc")];
  const result = regrid(input, "air", "r50x30", "--save-weights", ours, "--layout", "scrip");
  await expectSameMap(result, cdo(`remap,r50x30,${ours}`, input, "air"), "air");
  await expectSameMap(
    regrid(AIR, "air", "r50x30", "--weights", cdo("gencon,r50x30", AIR, "air")),
    regrid(AIR, "air", "r50x30"),
    "air",
  );
});

test.each(["conservative", "bilinear"])(
  "CDO applies our %s weights between files that run from north to south",
  async (method) => {
    const [grid, weights, theirs] = [cdo("remapnn,n16", AIR, "air"), path("weights.nc"), path("cdo.nc")];
    const ours = regrid(AIR, "air", grid, "--method", method, "--save-weights", weights, "--layout", "scrip");
    // CDO warns if it makes weights of its own instead.
    const { status, stderr } = spawnSync(
      "cdo",
      ["-s", "-b", "F64", `remap,${grid},${weights}`, cdo("copy", AIR, "air"), theirs],
      { encoding: "utf8" },
    );
    expect([status, stderr]).toEqual([0, ""]);
    await expectSameMap(ours, theirs, "air");
  },
);

test("CDO's weights from a region keep their coverage, and its largest area fraction is refused", async () => {
  const region = cdo("sellonlatbox,10,100,5,50", AIR, "air");
  const [source, target] = [await loadGrid(region), namedGrid("r16x8")];
  const loaded = await loadWeights(cdo("gencon,r16x8", region, "air"), source, target);
  expect(largestGap(loaded.coverage(), new Regridder(source, target).coverage())).toBeLessThan(1e-9);
  await expect(loadWeights(cdo("genlaf,r16x8", region, "air"), source, target)).rejects.toThrow(
    "Largest area fraction",
  );
});

test.each([
  [referenceData("netcdf", "sst_clim_amip.nc"), { sst_units: "K" }],
  [
    `${FERRET}/coads_climatology.cdf`,
    {
      orography_file: `${FERRET}/etopo20.cdf`,
      sic_file: referenceData("obs", "siconc_OSISAF_surface_DJF.nc"),
      sic_missing_is_zero: true,
    },
  ],
  [`${NCAR}/cdf/sstdata_netcdf.nc`, { calendar: "360_day" }],
])("amip runs through New Year on %s", (sst_file, more) => {
  const out = path();
  expect(
    terrella(["run", "amip", "--out", out, ...sets({ sst_file, start_date: "19791225", t_end: "12days", ...more })])
      .status,
  ).toBe(0);
  const { global_means, conservation } = readJson(out, "summary.json");
  expect(Math.abs(global_means.tas - 286)).toBeLessThan(3);
  expect(Math.abs(conservation.energy.residual)).toBeLessThan(1e-6);
});
