import { cmipVariable } from "../../src/coupler/cmip.js";
import type { DiagnosticVariable } from "../../src/coupler/variable.js";
import type { Clouds } from "./clouds.js";
import type { ColumnGrid } from "./column-grid.js";
import type { ColumnState } from "./column-state.js";
import type { Updraft } from "./updraft.js";

/** Less cloud water than this, in kg/kg, does not count towards the cloud's base and top. */
const THINNEST_CLOUD = 1e-8;

export function columnDiagnostics(
  grid: ColumnGrid,
  state: ColumnState,
  updraft: Updraft,
  clouds: Clouds,
): DiagnosticVariable[] {
  const { heights } = grid;
  const profile = (
    shortName: string,
    units: string,
    longName: string,
    values: Float64Array,
    standardName?: string,
  ): DiagnosticVariable => ({ shortName, units, longName, standardName, heights, read: () => values });
  const between =
    (faces: Float64Array) =>
    (buffer: Float64Array): Float64Array => {
      for (let k = 0; k < grid.count; k++) buffer[k] = (faces[k] + faces[k + 1]) / 2;
      return buffer;
    };
  const isCloud = (liquid: number): boolean => liquid > THINNEST_CLOUD;
  const height = (shortName: string, longName: string, layer: () => number): DiagnosticVariable => ({
    shortName,
    longName,
    units: "m",
    mayBeMissing: true,
    read: (buffer) => buffer.fill(heights.centres[layer()] ?? Number.NaN),
  });
  return [
    profile("thetal", "K", "Liquid-Water Potential Temperature", state.thetal),
    profile("qt", "kg kg-1", "Total Water", state.qt, "mass_fraction_of_water_in_air"),
    profile("ql", "kg kg-1", "Cloud Water", clouds.liquid, "mass_fraction_of_cloud_liquid_water_in_air"),
    profile("tke", "m2 s-2", "Turbulent Kinetic Energy", state.tke, "specific_turbulent_kinetic_energy_of_air"),
    profile("cloud_fraction", "1", "Cloud Fraction", clouds.fraction, "cloud_area_fraction_in_atmosphere_layer"),
    { shortName: "updraft_w", units: "m s-1", longName: "Updraft Velocity", heights, read: between(updraft.velocity) },
    {
      shortName: "massflux",
      units: "kg m-2 s-1",
      longName: "Updraft Mass Flux",
      heights,
      read: between(updraft.massFlux),
    },
    { ...cmipVariable("ua", () => state.u), heights },
    { ...cmipVariable("va", () => state.v), heights },
    { ...cmipVariable("ta", () => clouds.temperature), heights },
    {
      shortName: "lwp",
      units: "kg m-2",
      longName: "Liquid Water Path",
      standardName: "atmosphere_mass_content_of_cloud_liquid_water",
      read: (buffer) => buffer.fill(grid.integral(clouds.liquid)),
    },
    cmipVariable("clt", (buffer) => buffer.fill(100 * Math.max(...clouds.fraction))),
    height("cloud_base", "Cloud Base", () => clouds.liquid.findIndex(isCloud)),
    height("cloud_top", "Cloud Top", () => clouds.liquid.findLastIndex(isCloud)),
  ];
}
