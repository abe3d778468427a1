import { MOIST_ATMOSPHERE_KEYS, moistAtmosphere, TERRAIN_KEYS } from "../wiring/atmosphere.js";
import { defineMode } from "../wiring/mode.js";
import { bucketLand, LAND_KEYS } from "../wiring/surfaces.js";

/** Land everywhere: the Earth's terrain, with plains at sea level in place of the oceans. */
export const slabplanetTerra = defineMode({
  name: "slabplanet_terra",
  keys: { ...MOIST_ATMOSPHERE_KEYS, ...TERRAIN_KEYS, ...LAND_KEYS },
  columnSurface: "land",
  wire: (context) => ({
    landFraction: context.grid.newField(1),
    atmos: () => moistAtmosphere(context, true),
    land: (own) => {
      const { earth, settings } = context;
      const hasIce = settings.ice_sheet_file ?? settings.ice_sheet_variable ?? settings.ice_sheet_units;
      const iceSheetFraction = hasIce ? earth.iceSheetFraction(own.grid, own.landFraction) : own.grid.newField();
      return bucketLand(own, earth, { iceSheetFraction, drains: false });
    },
  }),
});
