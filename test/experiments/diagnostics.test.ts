import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { createSimulation } from "../../experiments/index.js";
import { PressureInterpolator } from "../../src/diagnostics/pressure-levels.js";
import { KernelMemory } from "../../src/simd/kernel-memory.js";
import { largestGap } from "../support/arrays.js";
import { readVariable, scratch } from "../support/files.js";
import { SMALL } from "../support/models.js";

const { path } = scratch();
const CELLS = 64 * 32;

describe("a run with its own list", async () => {
  const out = path();
  const speed = (sim) => {
    const v = sim.readVariable("va");
    return sim.readVariable("ua").map((u, at) => Math.hypot(u, v[at]));
  };
  const sim = await createSimulation(
    {
      ...SMALL,
      mode_name: "slabplanet",
      t_end: "2days",
      dt_ocean: "15hours",
      coupler_output_dir: out,
      diagnostics: [
        ...["average", "instantaneous", "max", "min"].map((reduction) => ({
          short_name: "tas",
          period: "1days",
          reduction,
        })),
        { short_name: ["land.surface_albedo", "surface_albedo", "snw"], period: "2days" },
        { short_name: ["ta", "speed"], period: "2days", reduction: "inst", vertical: "model" },
        { short_name: ["zg", "speed"], period: "1days", pressure_levels: [50000, 85000], compute_every: "6hours" },
      ],
    },
    { variables: [{ shortName: "speed", units: "m s-1", hasLevels: true, compute: speed }] },
  );
  const samples = [];
  sim.addCallback("sample", { schedule: () => true, run: () => samples.push(sim.readVariable("tas")) });
  await sim.run();
  const read = (file, name) => readVariable(join(out, `${file}.nc`), name);

  test.each([
    ["average", (day) => day.reduce((a, b) => a + b) / day.length],
    ["inst", (day) => day.at(-1)],
    ["max", (day) => Math.max(...day)],
    ["min", (day) => Math.min(...day)],
  ])("reduces every step of a period to its %s", async (name, reduce) => {
    const expected = samples[0].map((_, cell) => reduce(samples.slice(8).map((sample) => sample[cell])));
    expect(largestGap((await read(`atmos/tas_1d_${name}`, "tas")).values.subarray(CELLS), expected)).toBeLessThan(2e-5);
    expect([...(await read(`atmos/tas_1d_${name}`, "time")).values]).toEqual(
      name === "inst" ? [86400, 172800] : [43200, 129600],
    );
  });

  test("marks a surface's field missing where the surface is absent", async () => {
    const { values } = await read("land/surface_albedo_2d_average", "surface_albedo");
    expect(Array.from(values, (value) => value > 1e19)).toEqual(
      Array.from(sim.modelSims.land.getField("area_fraction"), (fraction) => fraction === 0),
    );
    expect(Math.max(...(await read("coupler/surface_albedo_2d_average", "surface_albedo")).values)).toBeLessThan(1);
  });

  test("writes model levels, pressure levels and the user's variable", async () => {
    expect(largestGap((await read("coupler/speed_2d_inst", "speed")).values, speed(sim))).toBeLessThan(1e-5);
    expect((await read("atmos/ta_2d_inst", "ta")).shape).toEqual([1, 5, 32, 64]);
    expect((await read("coupler/speed_1d_average", "speed")).shape).toEqual([2, 2, 32, 64]);
    const height = await read("atmos/zg_1d_average", "zg");
    expect([...(await read("atmos/zg_1d_average", "plev")).values]).toEqual([85000, 50000]);
    expect(height.attributes.cell_methods).toBe("time: mean (interval: 21600 s)");
    expect(Math.abs(sim.grid.mean(height.values.subarray(CELLS, 2 * CELLS)) - 5600)).toBeLessThan(100);
  });

  test.each([
    ["energy", 1e-3],
    ["water", 1e-10],
  ])("writes terms of the %s budget that add up", async (quantity, tolerance) => {
    const change = async (term) => {
      const { values } = await read("coupler/budget_1d_inst", `${quantity}_${term}`);
      return values[1] - values[0];
    };
    const [atmos, land, ocean, coupler, input] = await Promise.all(
      ["atmos", "land", "ocean", "coupler", "input_atmos"].map(change),
    );
    expect(Math.min(...[atmos, land, ocean, coupler].map(Math.abs))).toBeGreaterThan(1000 * tolerance);
    expect(Math.abs(atmos + land + ocean + coupler - input)).toBeLessThan(tolerance);
  });
});

test.each([
  ["360_day", [30, 60]],
  ["noleap", [31, 59]],
  ["julian", [31, 60]],
])("months in the %s calendar end on days %j", async (calendar, ends) => {
  const out = path();
  const config = {
    ...SMALL,
    mode_name: "held_suarez",
    calendar,
    start_date: "1900-01-01",
    t_end: "2months",
    diagnostics: [{ short_name: "ps" }],
  };
  await (await createSimulation({ ...config, coupler_output_dir: out })).run();
  const file = join(out, "atmos", "ps_1M_average.nc");
  expect(Array.from((await readVariable(file, "time_bnds")).values, (t) => t / 86400)).toEqual([0, ends[0], ...ends]);
  expect((await readVariable(file, "time")).attributes).toMatchObject({
    calendar,
    units: "seconds since 1900-01-01 00:00:00",
  });
});

test.each([true, false])(
  "with its slope, a quadratic in ln p is interpolated exactly (plain kernels: %s)",
  (isPlain) => {
    const memory = new KernelMemory({ isPlain });
    const full = Float64Array.of(0.1, 0.25, 0.4, 0.9);
    // Neighbours as unlike as a coast and a summit find the same pressure in different layers.
    const surface = Float64Array.of(9e4, 4e4, 3e4, 1.05e5, 1e5, 1e5);
    const levels = { full, half: Float64Array.of(0, 0.2, 0.3, 0.7, 1), surfacePressure: () => surface };
    const curve = (p) => Math.log(p / 3e4) ** 2;
    const stack = (of) => (buffer) => {
      buffer.set([...full].flatMap((sigma) => [...surface].map((ps) => of(sigma * ps))));
      return buffer;
    };
    const variable = { read: stack(curve), readSlope: stack((p) => 2 * Math.log(p / 3e4)) };
    const pressures = [1e5, 6e4, 2e4, 1.1e4];
    const result = new PressureInterpolator(memory, levels, pressures, 6).interpolate(variable, 0, memory.allocate(24));
    expect(
      largestGap(
        result,
        pressures.flatMap((p) => [...surface].map((ps) => curve(Math.min(p, 0.9 * ps)))),
      ),
    ).toBeLessThan(1e-14);
  },
);
