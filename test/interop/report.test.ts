import { statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { expect, test } from "vitest";
import { scratch, sets, terrella } from "../support/files.js";
import { SMALL } from "../support/models.js";
import { python, referenceData } from "./tools.js";

const out = scratch().path('<img src=x onerror="alert(1)">');
const run = terrella(["run", "amip", "--out", out, ...sets({ ...SMALL, start_date: "19781201", t_end: "3months" })]);

test("Chromium shows the report whole, offline, on a desk and on a phone", async () => {
  expect(run.status).toBe(0);
  const path = join(out, "artifacts", "report.html");
  expect(statSync(path).size).toBeLessThan(5e6);
  const browser = await chromium.launch({ executablePath: process.env.TERRELLA_CHROMIUM ?? "/usr/bin/chromium" });
  try {
    const page = await browser.newPage({ offline: true });
    const problems = [];
    page.on("console", (message) => problems.push(message.text()));
    page.on("dialog", (dialog) => problems.push(dialog.message()));
    page.on("request", (request) => /^(file|data):/.test(request.url()) || problems.push(request.url()));
    await page.goto(pathToFileURL(path).href);
    expect(await page.locator("h2").allTextContents()).toEqual([
      "Global means",
      "Maps",
      "Zonal means",
      "Time series",
      "Budgets",
      "Against observations",
      "Settings",
    ]);
    expect(await page.locator("p").first().textContent()).toContain('<img src=x onerror="alert(1)">: completed');
    expect((await page.locator("figcaption").allTextContents()).filter((caption) => !/\(.+\)/.test(caption))).toEqual(
      [],
    );

    const found = await page.evaluate(async () => {
      const widths = [...document.querySelectorAll("image")].map(async ({ href }) => {
        const image = Object.assign(new Image(), { src: href.baseVal });
        await image.decode();
        return image.width;
      });
      const clipped = [...document.querySelectorAll("figure text")].filter((text) => {
        const [own, frame] = [text, text.ownerSVGElement].map((element) => element.getBoundingClientRect());
        return own.left < frame.left || own.right > frame.right || own.bottom > frame.bottom;
      });
      return { images: (await Promise.all(widths)).length, clipped: clipped.map((text) => text.textContent) };
    });
    expect(found.images).toBeGreaterThan(20);
    expect(found.clipped).toEqual([]);
    await page.setViewportSize({ width: 390, height: 800 });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(390);
    expect(problems).toEqual([]);
  } finally {
    await browser.close();
  }
});

test.each([
  ["tas_ERA5_surface_DJF.nc", "tas", 1],
  ["pr_GPCP_surface_DJF.nc", "pr", 86400],
  ["zg_ERA5_500hPa_DJF.nc", "zg", 1],
])("the scores against %s are those that NumPy gives", (name, variable, factor) => {
  const observations = referenceData("obs", name);
  const expected = python(
    `
import sys, json, numpy as np, xarray as xr
name, factor = sys.argv[3], float(sys.argv[4])
model = xr.open_dataset(sys.argv[1])[name]
if "plev" in model.dims: model = model.sel(plev=50000)
field = np.average(model.values, axis=0, weights=[31, 31, 28])
obs = xr.open_dataset(sys.argv[2], decode_times=False)[name].squeeze()
rows = np.array([np.interp(obs.lon, model.lon, row, period=360) for row in field])
error = factor * (np.array([np.interp(obs.lat, model.lat, column) for column in rows.T]).T - obs.values)
mean = lambda x: float(np.average(x.mean(axis=1), weights=np.cos(np.radians(obs.lat))))
print(json.dumps({"bias": mean(error), "mae": mean(abs(error)), "rmse": mean(error ** 2) ** 0.5}))`,
    join(out, "atmos", `${variable}_1M_average.nc`),
    observations,
    variable,
    String(factor),
  );
  const [score] = JSON.parse(terrella(["score", out, "--obs", observations, "--json"]).stdout).scores;
  for (const measure of ["bias", "mae", "rmse"])
    expect(Math.abs(score[measure] - expected[measure]), measure).toBeLessThan(0.01 * expected.rmse);
});
