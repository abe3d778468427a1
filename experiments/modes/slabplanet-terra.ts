import type { Mode } from "./mode.js";
import { bucketLand, moistAtmosphere } from "./parts.js";

/** Land everywhere: the Earth's terrain, with plains at sea level in place of the oceans. */
export const slabplanetTerra: Mode = (context) => {
  const { grid } = context;
  const landFraction = grid.newField(1);
  return {
    landFraction,
    atmos: () => moistAtmosphere(context, context.earth().orography),
    land: () => bucketLand(context, { areaFraction: landFraction, iceSheetFraction: grid.newField(), drains: false }),
  };
};
