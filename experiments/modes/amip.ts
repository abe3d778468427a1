import { PrescribedOcean } from "../../components/ocean/prescribed-ocean.js";
import { PrescribedIce } from "../../components/sea-ice/prescribed-ice.js";
import { monthlyClimatology } from "../../src/time/monthly-climatology.js";
import type { Mode } from "./mode.js";
import { continents, moistAtmosphere } from "./parts.js";

/** The atmosphere and land, over observed sea surface temperature and ice cover. */
export const amip: Mode = (context) => {
  const { timeline, steps } = context;
  const { landFraction, seaFraction, orography, seaTemperature, iceConcentration } = context.earth();
  return {
    landFraction,
    atmos: () => moistAtmosphere(context, orography),
    land: () => continents(context),
    ocean: () =>
      new PrescribedOcean(context, { temperature: monthlyClimatology(seaTemperature, timeline), dt: steps.dt_ocean }),
    ice: () =>
      new PrescribedIce(context, {
        seaFraction,
        concentration: monthlyClimatology(iceConcentration, timeline),
        dt: steps.dt_seaice,
      }),
  };
};
