import type { Field } from "../grids/grid.js";
import type { CatalogueEntry } from "./catalogue.js";
import type { CmipName } from "./cmip.js";
import { cmipVariable } from "./cmip.js";
import type { CoupledSimulation } from "./coupled-simulation.js";
import type { Exchange } from "./exchange.js";
import type { SurfaceTile } from "./surface-tile.js";
import type { DiagnosticVariable } from "./variable.js";

/**
 * Per unit area of sea: `hfdsi`, the heat that enters the sea and its ice from the air, and `hfds`, that which enters
 * the water. Beneath ice that is the ice's `sea_heat_flux`, or if it has none what it conducts downward.
 */
function seaHeatFluxes({ context, tiles, fields }: Exchange, sea: Field): DiagnosticVariable[] {
  const { math, memory, grid, thermodynamics } = context;
  const gain = memory.allocate(grid.size);
  const addFromAir = (buffer: Field, tile: SurfaceTile): void => {
    const { radiative_energy_flux_sfc, turbulent_energy_flux } = tile.fluxes;
    math.combine(
      gain,
      -1,
      tile.onExchangeGrid(radiative_energy_flux_sfc),
      -thermodynamics.fusionHeat,
      fields.snow_precipitation,
    );
    math.addWeighted(
      buffer,
      tile.fluxFraction,
      math.combine(gain, 1, gain, -1, tile.onExchangeGrid(turbulent_energy_flux)),
    );
  };
  const addFromIce = (buffer: Field, { model, fluxFraction }: SurfaceTile): void => {
    if (model.hasField("sea_heat_flux")) math.combine(buffer, 1, buffer, 1, model.getField("sea_heat_flux"));
    else if (model.hasField("ground_heat_flux"))
      math.addWeighted(buffer, fluxFraction, model.getField("ground_heat_flux"));
  };
  const reader =
    (addUnderIce: typeof addFromIce) =>
    (buffer: Field): Field => {
      math.fill(buffer, 0);
      for (const tile of tiles)
        if (tile.role !== "land") (tile.role === "ice" ? addUnderIce : addFromAir)(buffer, tile);
      for (let cell = 0; cell < buffer.length; cell++) buffer[cell] /= sea[cell];
      return buffer;
    };
  const withIce = {
    shortName: "hfdsi",
    longName: "Downward Heat Flux into the Sea and Its Ice",
    units: "W m-2",
    positive: "down",
  } as const;
  return [cmipVariable("hfds", reader(addFromIce)), { ...withIce, read: reader(addFromAir) }];
}

/** The CMIP variables that follow from the exchange. */
export function surfaceEntries({ fields, exchange, modelSims, thermoParams }: CoupledSimulation): CatalogueEntry[] {
  if (exchange.tiles.length === 0) return [];
  /** a x + b y */
  const linear = (name: CmipName, a: number, x: Field, b = 0, y = x): DiagnosticVariable =>
    cmipVariable(name, (buffer) => exchange.context.math.combine(buffer, a, x, b, y));
  const { vaporisationHeat, freezingPoint } = thermoParams;
  const variables = [
    { ...cmipVariable("tas", () => fields.air_temperature_2m), comment: "At 2 m." },
    { ...cmipVariable("uas", () => fields.u_10m), comment: "At 10 m." },
    { ...cmipVariable("vas", () => fields.v_10m), comment: "At 10 m." },
    cmipVariable("ts", () => fields.surface_temperature),
    cmipVariable("evspsbl", () => fields.turbulent_moisture_flux),
    cmipVariable("prsn", () => fields.snow_precipitation),
    linear("pr", 1, fields.liquid_precipitation, 1, fields.snow_precipitation),
    {
      ...linear("hfls", vaporisationHeat, fields.turbulent_moisture_flux),
      comment: "Evaporation times the latent heat of vaporisation, over snow and ice too.",
    },
    linear("hfss", 1, fields.turbulent_energy_flux, -vaporisationHeat, fields.turbulent_moisture_flux),
    linear("tauu", -1, fields.momentum_flux_u),
    linear("tauv", -1, fields.momentum_flux_v),
  ];
  const entries: CatalogueEntry[] = variables.map((variable) => ({ variable, folder: "atmos" }));
  const fractionOf = (role: string): Field =>
    exchange.tiles.find((tile) => tile.role === role)?.exchangeFraction ?? exchange.grid.newField();
  const [land, ice] = [fractionOf("land"), fractionOf("ice")];
  const sea = land.map((fraction) => 1 - fraction);
  entries.push({ variable: linear("sftlf", 100, land), folder: "atmos" });
  const { ocean } = modelSims;
  if (ocean) {
    const celsius = (): Field => ocean.getField("surface_temperature").map((kelvin) => kelvin - freezingPoint);
    entries.push({
      variable: cmipVariable("tos", celsius),
      folder: "ocean",
      grid: ocean.grid,
      presence: exchange.tiles.at(-1)?.link?.spread(sea) ?? sea,
      where: "sea",
    });
    entries.push(
      ...seaHeatFluxes(exchange, sea).map(
        (variable): CatalogueEntry => ({ variable, folder: "ocean", presence: sea, where: "sea" }),
      ),
    );
  }
  if (modelSims.ice) {
    const percent = (buffer: Field): Field => {
      for (let cell = 0; cell < buffer.length; cell++) buffer[cell] = (100 * ice[cell]) / sea[cell];
      return buffer;
    };
    entries.push({ variable: cmipVariable("siconc", percent), folder: "ice", presence: sea, where: "sea" });
  }
  return entries;
}
