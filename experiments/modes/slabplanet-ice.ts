import { SlabOcean } from "../../components/ocean/slab-ocean.js";
import { ThermodynamicIce } from "../../components/sea-ice/thermodynamic-ice.js";
import type { Mode } from "./mode.js";
import { atStart, continents, moistAtmosphere, oceanHeatTransport } from "./parts.js";

/** The Earth's continents in a slab ocean that freezes and thaws. Sea and ice start as observed for the date. */
export const slabplanetIce: Mode = (context) => {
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
        dt: own.dt,
      }),
  };
};
