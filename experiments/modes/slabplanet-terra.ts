import type { Mode } from "./mode.js";
import { bucketLand, moistAtmosphere } from "./parts.js";

/** Land everywhere: the Earth's terrain, with plains at sea level in place of the oceans. */
export const slabplanetTerra: Mode = (context) => ({
  landFraction: context.grid.newField(1),
  atmos: () => moistAtmosphere(context, true),
  land: (own) => bucketLand(own, context.earth, { iceSheetFraction: own.grid.newField(), drains: false }),
});
