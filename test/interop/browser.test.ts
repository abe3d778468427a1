import { chromium } from "playwright-core";
import { rolldown } from "rolldown";
import { expect, test } from "vitest";
import { createSimulation } from "../../experiments/index.js";
import { readConfig } from "../../experiments/run/config-files.js";
import { BoundaryFiles } from "../../experiments/run/inputs/boundary-files.js";
import { loadHdf5 } from "../../src/io/hdf5.js";
import { packageFile } from "../../src/io/package-files.js";
import { defaultParameters } from "../../src/io/parameter-files.js";

/** The bundled data, as JSON. */
async function plainData() {
  const files = new BoundaryFiles(
    readConfig([{ origin: "test", values: {}, directory: "." }], false, console.warn),
    await loadHdf5(),
  );
  const plainAxis = ({ centres, edges }) => ({ centres: [...centres], edges: [...edges] });
  const plain = (input) => ({
    latitudes: plainAxis(input.grid.latitude),
    longitudes: plainAxis(input.grid.longitude),
    time: input.time,
    records: Array.from({ length: input.records }, (_, record) => [...input.read(record)]),
  });
  const maps = Object.fromEntries(
    ["sst", "sic", "land_fraction", "orography"].map((name) => [name, plain(files.open(name))]),
  );
  maps.ice_sheet_fraction = plain(files.open("land_fraction", "ice_sheet_fraction"));
  return JSON.stringify({ parameters: defaultParameters(), maps });
}

test("a minified bundle of assembleSimulation, with no shims, steps a day of amip in Chromium as Node does", async () => {
  const complaints = [];
  const bundle = await rolldown({
    input: packageFile("test", "interop", "browser", "page.ts"),
    platform: "browser",
    onLog: (_level, { message }) => complaints.push(message),
  });
  const { output } = await bundle.generate({ format: "iife", name: "page", minify: true });
  expect([complaints, output.length, output[0].imports]).toEqual([[], 1, []]);
  expect(output[0].code).not.toMatch(/["'`]node:|assembleSimulation/);

  const browser = await chromium.launch({ executablePath: process.env.TERRELLA_CHROMIUM ?? "/usr/bin/chromium" });
  try {
    const page = await browser.newPage({ offline: true });
    await page.addScriptTag({ content: output[0].code });
    const found = await page.evaluate((json) => globalThis.stepADay(JSON.parse(json)), await plainData());
    const sim = await createSimulation({ mode_name: "amip", t_end: "1days" });
    await sim.run();
    expect(found.t).toBe(86400);
    expect(Math.abs(found.energy)).toBeLessThan(1e-6);
    expect(Math.abs(found.water)).toBeLessThan(1e-8);
    // The engines' Math functions differ in their last bits, which can tip a column into convecting.
    const difference = sim.readVariable("tas").map((kelvin, cell) => Math.abs(kelvin - found.temperature[cell]));
    expect(sim.grid.mean(difference)).toBeLessThan(0.01);
  } finally {
    await browser.close();
  }
});
