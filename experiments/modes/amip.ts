import { PrescribedOcean } from "../../components/ocean/prescribed-ocean.js";
import { PrescribedIce } from "../../components/sea-ice/prescribed-ice.js";
import type { Mode } from "./mode.js";
import { continents, moistAtmosphere } from "./parts.js";

/** The atmosphere and land, over observed sea surface temperature and ice cover. */
export const amip: Mode = (context) => {
  const { earth } = context;
  return {
    landFraction: earth.landFraction(),
    atmos: () => moistAtmosphere(context, true),
    land: (own) => continents(own, earth),
    ocean: (own) =>
      new PrescribedOcean(own, { temperature: earth.seaTemperature(own.grid, own.seaFraction), dt: own.dt }),
    ice: (own) =>
      new PrescribedIce(own, {
        seaFraction: own.seaFraction,
        concentration: earth.iceConcentration(own.grid, own.seaFraction),
        dt: own.dt,
      }),
  };
};
