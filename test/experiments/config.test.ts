import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CONFIG_KEYS, MODE_NAMES } from "../../experiments/config/schema.js";
import { createSimulation, createTomlDict, InputError, stateHash } from "../../experiments/index.js";
import { scratch } from "../support/files.js";
import { SMALL } from "../support/models.js";
import { mapFile } from "../support/netcdf.js";

const { path, file } = scratch();
const quiet = { warn: () => {} };

test("every parameter is read by some mode, and is fully declared", async () => {
  const { entries } = createTomlDict();
  const unread = new Set(entries.keys());
  for (const config of [
    ...MODE_NAMES.map((mode_name) => ({ mode_name })),
    { universal_functions: "businger" },
    { universal_functions: "grachev" },
    { domain_type: "column", truncation: undefined },
  ]) {
    for (const name of Object.keys((await createSimulation({ ...SMALL, ...config })).parameters.usedEntries()))
      unread.delete(name);
  }
  expect([...unread]).toEqual([]);
  for (const entry of entries.values())
    expect(Object.keys(entry).filter((key) => key !== "alias")).toEqual([
      "value",
      "type",
      "units",
      "description",
      "tags",
      "bounds",
    ]);
});

test("a parameter is read and set by its alias too", async () => {
  const sim = await createSimulation({ domain_type: "column", parameters: { grav: 9.7 } });
  expect(sim.thermoParams.gravity).toBe(9.7);
});

describe("every key changes something", async () => {
  const base = { ...SMALL, mode_name: "slabplanet", t_end: "6hours", dt_cpl: "1hours", diagnostics: [], report: false };
  /** The final state, and the names and sizes of the files other than those that only echo the config. */
  async function outcome(config, prepare) {
    const folder = path();
    try {
      await prepare?.(folder);
      const sim = await createSimulation({ ...base, coupler_output_dir: folder, ...config }, quiet);
      if (config.parameters?.gustiness) sim.modelSims.ocean.state().fresh_water.fill(1);
      await sim.run();
      const names = existsSync(folder)
        ? readdirSync(folder, { recursive: true }).filter((name) => /\.(nc|h5|html)$/.test(name))
        : [];
      return [stateHash(sim), names.sort().map((name) => [name, Math.round(statSync(join(folder, name)).size / 1e5)])];
    } catch (error) {
      return error.name;
    }
  }
  const parent = path();
  await (
    await createSimulation({ ...base, t_end: "3hours", checkpoint_dt: "1hours", coupler_output_dir: parent })
  ).run();
  const overrides = file("sun.toml", "[total_solar_irradiance]\nvalue = 1000");
  const leaking = { parameters: { gustiness: 1 } };
  const earlierRun = async (folder) =>
    (await createSimulation({ ...base, t_end: "3hours", coupler_output_dir: folder })).run();

  const maps = (name, first, second, units, records = 1) => {
    const fields = { [name]: () => first, other: () => second };
    return {
      [`${name}_file`]: file(`${name}.nc`, mapFile(fields, { units, records, time: "days since 1990-01-15" })),
      ...(name === "sic" && { mode_name: "amip" }),
    };
  };
  const inputChanges = (name, first, second, units, otherUnits) => {
    const { [`${name}_file`]: given, ...mode } = maps(name, first, second, units);
    return {
      [`${name}_file`]: [given, mode],
      [`${name}_variable`]: ["other", maps(name, first, second, units)],
      [`${name}_units`]: [units, maps(name, first, second, otherUnits)],
    };
  };
  const holed = { mode_name: "amip", sic_file: file("holed.nc", mapFile({ sic: (y) => (y > 70 ? Number.NaN : 0.5) })) };

  const column = { domain_type: "column", levels: 20, dt_cpl: "10mins", t_end: "1hours", initial_u: 5 };
  const over = (scm_surface_type) => ({ ...column, scm_surface_type });

  /** For each key: a value, and any settings that it needs around it. */
  const CHANGES = {
    mode_name: ["amip"],
    start_date: ["19790701"],
    calendar: ["360_day"],
    t_end: ["7hours"],
    truncation: [22],
    levels: [6],
    seed: [2],
    FLOAT_TYPE: ["Float64"],
    rad: ["clearsky"],
    co2: [700, { rad: "allsky" }],
    co2_file: [file("co2.csv", "year,ppm\n1978,500\n1979,600\n"), { rad: "allsky" }],
    diurnal_cycle: [true],
    convection: ["none"],
    boundary_layer: ["none", { levels: 16 }],
    rain_evaporation: [true, { parameters: { initial_relative_humidity: 0.97 } }],
    orographic_drag: [true],
    rayleigh_sponge: [true],
    sst_adjustment: [4, { mode_name: "amip" }],
    qflux: [true],
    ...inputChanges("qflux", 0.02, 0.04, "W m-2", "kW m-2"),
    qflux_climatology: [true, maps("qflux", 10, 20, "W m-2", 12)],
    report: [true],
    dt: ["20mins"],
    dt_cpl: ["30mins"],
    dt_atmos: ["20mins"],
    dt_land: ["2hours"],
    dt_ocean: ["2hours"],
    dt_seaice: ["2hours", { mode_name: "amip" }],
    dt_rad: ["1hours"],
    ...inputChanges("sst", 280, 290, "K", "degC"),
    ...inputChanges("sic", 0.2, 0.4, "1", "%"),
    ...inputChanges("land_fraction", 0.2, 0.4, "1", "%"),
    ...inputChanges("orography", 100, 200, "m", "km"),
    sst_climatology: [true, maps("sst", 280, 290, "K", 12)],
    sic_climatology: [true, maps("sic", 0.2, 0.4, "1", 12)],
    sic_missing_is_zero: [true, holed],
    ...inputChanges("ice_sheet", 0.2, 0.4, "1", "%"),
    fit_bundled_maps: [false, maps("land_fraction", 0.2, 0.4, "1")],
    land_fraction_threshold: [0.7],
    land_grid: ["cs8"],
    ocean_grid: ["r36x18"],
    evolving_ocean: [false],
    universal_functions: ["businger"],
    coupler_toml: [overrides],
    parameters: [{ ocean_albedo: 0.3 }],
    allow_duplicate_params: [true, { coupler_toml: [overrides, overrides] }],
    strict_params: [true, { parameters: { sea_ice_albedo: 0.5 } }],
    energy_check: [false, leaking],
    conservation_softfail: [true, leaking],
    coupler_output_dir: [undefined],
    diagnostics: [[{ short_name: "tas", period: "3hours" }]],
    output_default_diagnostics: [false, { diagnostics: undefined }],
    use_coupler_diagnostics: [false, { t_end: "1days" }],
    checkpoint_dt: ["2hours"],
    checkpoints_kept: [1],
    save_cache: [false],
    restart_dir: [parent],
    restart_t: ["2hours", { restart_dir: parent }],
    detect_restart_files: [true, {}, earlierRun],
    needs: [["schemes.mine"]],
    domain_type: ["column"],
    column_latlon: [[40, 0], column],
    z_max: [2000, column],
    scm_surface_type: ["land", column],
    surface_pressure: [9e4, column],
    initial_thetal: [290, column],
    initial_qt: [0.001, column],
    initial_u: [2, column],
    initial_v: [2, column],
    initial_tke: [1, column],
    coriolis_parameter: [1e-4, column],
    geostrophic_u: [1, { ...column, column_latlon: [40, 0] }],
    geostrophic_v: [1, { ...column, column_latlon: [40, 0] }],
    subsidence: [-0.01, column],
    thetal_tendency: [1e-5, column],
    qt_tendency: [1e-8, column],
    surface_heat_flux: [0.1, over("prescribed_fluxes")],
    surface_moisture_flux: [1e-5, over("prescribed_fluxes")],
    friction_velocity: [0.3, over("prescribed_fluxes")],
    surface_temperature: [290, column],
    roughness_length: [0.01, over("prescribed_temperature")],
    surface_wetness: [0.5, over("prescribed_temperature")],
    shortwave_down: [500, column],
    longwave_down: [300, column],
  };

  test.each(CONFIG_KEYS)("%s", async (key) => {
    const [value, around = {}, prepare] = CHANGES[key];
    const [before, after] = [await outcome(around, prepare), await outcome({ ...around, [key]: value }, prepare)];
    expect(after).not.toEqual(before);
    if (!["strict_params", "needs"].includes(key)) expect(after).toBeInstanceOf(Array);
  });
});

describe("files as people save them", async () => {
  const clean =
    'mode_name = "slabplanet_aqua"\nstart_date = "19790301"\ncalendar = "noleap"\nt_end = "3hours"\ntruncation = 21\nlevels = 5\n';
  const hashOf = async (contents, name = "run.toml") => {
    const sim = await createSimulation(file(name, contents));
    await sim.run();
    return stateHash(sim);
  };
  const expected = await hashOf(clean);
  const utf16 = (text) => Buffer.from(text, "utf16le");
  test.each([
    ["a byte-order mark", `\ufeff${clean}`],
    ["UTF-16", utf16(`\ufeff${clean}`)],
    ["big-endian UTF-16", utf16(`\ufeff${clean}`).swap16()],
    ["UTF-16 with no mark", utf16(clean)],
    ["CRLF", clean.replaceAll("\n", "\r\n")],
    ["CR", clean.replaceAll("\n", "\r")],
    [
      "capitals and spaces",
      clean.replace("slabplanet_aqua", " SlabPlanet Aqua ").replace("noleap", "NoLeap").replace("3hours", "3 Hours"),
    ],
    ["a fraction of a day", clean.replace("3hours", "0.125days")],
    ["an ISO date", clean.replace("19790301", "1979-03-01")],
    ["a bare date", clean.replace('"19790301"', "1979-03-01")],
    ["a bare number for a date", clean.replace('"19790301"', "19790301")],
    ["numbers in quotes or with a point", clean.replace("21", '"21"').replace("= 5", "= 5.0")],
  ])("with %s give the clean file's result", async (_how, contents) => expect(await hashOf(contents)).toBe(expected));

  test("in YAML too", async () => {
    expect(
      await hashOf(`${clean.replaceAll(" =", ":").replaceAll('"', "")}dt_ocean: ~\nenergy_check: yes\n`, "run.yml"),
    ).toBe(expected);
  });
});

test.each([
  ['t_edn = "1days"', /run.toml: unknown key "t_edn"\. Did you mean "t_end"\?/],
  ['mode_name = "amp"', /run.toml: mode_name: .*Did you mean "amip"/],
  ["start_date = 1979-02-30", /start_date: "1979-02-30" does not exist in the standard calendar/],
  ["t_end = 10", /t_end: 10 is not valid.*"10days"/],
  ['t_end = "0days"', /t_end: .*longer than zero/],
  ['t_end = "100mins"', /t_end: 100mins is not a whole number of coupling steps of 3hours/],
  ['t_end = "20000years"', /t_end: .*limit of 10000 years/],
  ['dt_cpl = "7mins"', /dt_cpl: .*must divide a day/],
  ['dt_cpl = "40mins"\ndt_atmos = "30mins"', /dt_atmos: 30mins does not divide dt_cpl, 40mins. Use "20mins"/],
  ['dt_cpl = "40mins"\ndt_ocean = "1hours"', /dt_ocean: 1hours does not fit/],
  ['dt_cpl = "40mins"\ndt_rad = "1hours"', /dt_rad: 1hours does not fit/],
  ['dt_land = "1days"', /dt_land: 1days is too long/],
  ['checkpoint_dt = "1hours"', /checkpoint_dt: 1hours is not a whole number/],
  ["truncation = 170", /truncation: 170 is not valid. Give a whole number from 21 to 85/],
  ["  ", /run.toml: the file is empty/],
  ['ocean_grid = "2deg"', /ocean_grid: "2deg" is not a grid/],
  ['ocean_grid = "r3600x1800"', /ocean_grid: .*outside the limits/],
  ['sst_units = "K"', /sst_units: .*Set sst_file too/],
  ["levels = 31", /levels: 31 is not valid. Give a whole number from 5 to 30/],
  ["ocean_albedo = 0.1", /It is a parameter: set parameters.ocean_albedo/],
  ["[parameters]\nco2 = 696", /co2 is a key, and not a parameter/],
  ['sst = "a.nc"', /Did you mean "sst_/],
  ['[model]\nrun = "amip"', /terrella calibrate/],
  ["levels = 8.5", /levels: 8.5 is not valid/],
  ['coupler_toml = "absent.toml"', /coupler_toml: .*absent.toml: there is no such file/],
  ['restart_t = "1days"', /restart_t: .*Set restart_dir/],
  ["[parameters]\nocean_albedo = 7", /parameter ocean_albedo: 7 is out of bounds. Choose a value from 0 to 1/],
  ['[parameters]\nocean_albedo = "0,1"', /ocean_albedo: "0,1" is not of type float/],
  ["[parameters]\nocean_albedo = [0.1, 0.2]", /ocean_albedo: \[0.1,0.2\] is not one finite number/],
  ["[parameters.ocean_albedo]\nvaleu = 0.1", /has "valeu" but no value. Did you mean "value"/],
  ['[[diagnostics]]\nshort_name = "tass"', /diagnostics: .*no variable "tass". Did you mean "tas"/],
  ['[[diagnostics]]\nshortname = "tas"', /diagnostics\[1\]: has no key "shortname". Did you mean "short_name"/],
  ['[[diagnostics]]\nshort_name = "tas"\nlevels = 5', /other keys go above the first/],
  ['[[diagnostics]]\nshort_name = ["tas", "tas"]', /asked for twice/],
  ['[[diagnostics]]\nshort_name = "ta"\npressure_levels = [500]', /not hPa/],
  ["t_end = \u201c1days\u201d", /run.toml, line 1: .*curly quotes/],
  ["levels = 5\nlevels = 6", /run.toml, line 2: /],
  [Buffer.from("levels = 5\n# 20\xb0C", "latin1"), /run.toml, line 2: .*Save the file as UTF-8/],
])("%s is refused", async (contents, message) => {
  const attempt = createSimulation(file("run.toml", contents), quiet);
  await expect(attempt).rejects.toThrow(message);
  await expect(attempt).rejects.toBeInstanceOf(InputError);
});

test("keys that are unknown, or that the mode does not read, and unread overrides, are reported", async () => {
  const warnings = [];
  const config = {
    ...SMALL,
    mode_name: "held_suarez",
    h_elem: 4,
    z_elem: 10,
    dt_ocean: "1hours",
    parameters: { ocean_albedo: 0.1 },
  };
  await createSimulation(config, { ignoreUnknown: true, warn: (message) => warnings.push(message) });
  expect(warnings).toEqual([
    "config: ignoring unknown keys: h_elem, z_elem.",
    "config: dt_ocean has no effect in mode held_suarez.",
    "config: parameter ocean_albedo is set, but nothing reads it.",
  ]);
});

test("the default coupling step gives way to the steps that are given", async () => {
  expect((await createSimulation({ dt_ocean: "2hours" })).dtCpl).toBe(7200);
  expect((await createSimulation({ dt_land: "40mins" })).dtCpl).toBe(9600);
});
