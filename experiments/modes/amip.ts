import { PrescribedOcean } from "../../components/ocean/prescribed-ocean.js";
import { PrescribedIce } from "../../components/sea-ice/prescribed-ice.js";
import { defaulted, number } from "../../src/io/config-values.js";
import type { TimeVaryingField } from "../../src/time/time-interpolation.js";
import { moistAtmosphere } from "../wiring/atmosphere.js";
import { defineMode } from "../wiring/mode.js";
import { continents, EARTH_KEYS, ICE_KEYS } from "../wiring/surfaces.js";

function shifted(temperature: TimeVaryingField, kelvin: number): TimeVaryingField {
  if (kelvin === 0) return temperature;
  return (t, field) => {
    temperature(t, field);
    for (let cell = 0; cell < field.length; cell++) field[cell] += kelvin;
  };
}

/** The atmosphere and land, over observed sea surface temperature and ice cover. */
export const amip = defineMode({
  name: "amip",
  keys: {
    ...EARTH_KEYS,
    sst_adjustment: defaulted(
      number(-20, 20),
      0,
      "Kelvin added to the sea surface temperature everywhere. The ice stays as it is.",
    ),
    ...ICE_KEYS,
  },
  defaults: { rad: "allsky" },
  columnSurface: "prescribed_fluxes",
  hasObservedSea: true,
  wire(context) {
    const { earth, settings } = context;
    return {
      landFraction: earth.landFraction(),
      atmos: () => moistAtmosphere(context, true),
      land: (own) => continents(own, earth),
      ocean: (own) =>
        new PrescribedOcean(own, {
          temperature: shifted(earth.seaTemperature(own.grid, own.seaFraction), settings.sst_adjustment),
          dt: own.dt,
        }),
      ice: (own) =>
        new PrescribedIce(own, {
          seaFraction: own.seaFraction,
          concentration: earth.iceConcentration(own.grid, own.seaFraction),
          dt: own.dt,
        }),
    };
  },
});
