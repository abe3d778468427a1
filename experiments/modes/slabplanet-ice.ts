import { SlabOcean } from "../../components/ocean/slab-ocean.js";
import { ThermodynamicIce } from "../../components/sea-ice/thermodynamic-ice.js";
import type { ModelContext } from "../../src/coupler/model-context.js";
import type { Field } from "../../src/grids/grid.js";
import { QFLUX_KEYS } from "../boundary/keys.js";
import { moistAtmosphere } from "../wiring/atmosphere.js";
import { defineMode } from "../wiring/mode.js";
import { atStart, continents, EARTH_KEYS, ICE_KEYS, oceanHeatTransport } from "../wiring/surfaces.js";

/** Warm deep water keeps the Southern Ocean's ice thin (Parkinson and Washington 1979). An AMIP run's fluxes miss it. */
function southernUpwelling({ grid, parameters }: ModelContext): Field {
  const { heat } = parameters.numbers({ southern_ocean_heat_under_ice: "heat" }, "sea ice");
  return grid.newField().map((_, cell) => (grid.latitudeOf(cell) < 0 ? heat : 0));
}

/** The Earth's continents in a slab ocean that freezes and thaws. Sea and ice start as observed for the date. */
export const slabplanetIce = defineMode({
  name: "slabplanet_ice",
  keys: { ...EARTH_KEYS, ...ICE_KEYS, ...QFLUX_KEYS },
  defaults: { rad: "allsky", qflux: true },
  columnSurface: "ocean",
  wire(context) {
    const { earth } = context;
    return {
      landFraction: earth.landFraction(),
      atmos: () => moistAtmosphere(context, true),
      land: (own) => continents(own, earth),
      ocean: (own) =>
        new SlabOcean(own, {
          seaFraction: own.seaFraction,
          temperature: atStart(own, earth.seaTemperature(own.grid, own.seaFraction, true)),
          qFlux: oceanHeatTransport(own, context),
          dt: own.dt,
        }),
      ice: (own) =>
        new ThermodynamicIce(own, {
          seaFraction: own.seaFraction,
          concentration: atStart(own, earth.iceConcentration(own.grid, own.seaFraction, true)),
          deepHeat: context.settings.qflux ? southernUpwelling(own) : undefined,
          dt: own.dt,
        }),
    };
  },
});
