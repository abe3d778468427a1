// Surfaces that several modes wire in the same way, and the keys that go with them.

import { zonalTemperature } from "../../components/atmosphere/initial-state.js";
import { BucketLand, type BucketLandOptions } from "../../components/land/bucket-land.js";
import { PrescribedOcean } from "../../components/ocean/prescribed-ocean.js";
import { SlabOcean } from "../../components/ocean/slab-ocean.js";
import type { ComponentContext } from "../../src/coupler/model-context.js";
import type { SurfaceModel } from "../../src/coupler/surface-model.js";
import type { Field } from "../../src/grids/grid.js";
import { unreadWhen } from "../../src/io/config-keys.js";
import { defaulted, duration, flag, optional, text } from "../../src/io/config-values.js";
import type { TimeVaryingField } from "../../src/time/time-interpolation.js";
import type { Earth } from "../boundary/earth.js";
import { COASTLINE_KEYS, ICE_SHEET_KEYS, QFLUX_KEYS, SEA_ICE_KEYS, SST_KEYS } from "../boundary/keys.js";
import { MOIST_ATMOSPHERE_KEYS, TERRAIN_KEYS } from "./atmosphere.js";
import type { ModeContext } from "./mode.js";

export const LAND_KEYS = {
  ...ICE_SHEET_KEYS,
  dt_land: optional(duration(), "The land's step: a divisor or a multiple of dt_cpl."),
  land_grid: optional(
    text("a grid's name"),
    "The land's own grid, such as cs16 or r180x90. By default, the atmosphere's.",
  ),
};

export const OCEAN_KEYS = {
  dt_ocean: optional(duration(), "The ocean's step: a divisor or a multiple of dt_cpl."),
  ocean_grid: optional(
    text("a grid's name"),
    "The ocean's own grid, such as cs16 or r180x90. By default, the atmosphere's.",
  ),
};

export const ICE_KEYS = {
  dt_seaice: optional(duration(), "The sea ice's step: a divisor or a multiple of dt_cpl."),
  ...SEA_ICE_KEYS,
};

/** The keys of a mode with the Earth's continents and seas. */
export const EARTH_KEYS = {
  ...MOIST_ATMOSPHERE_KEYS,
  ...TERRAIN_KEYS,
  ...COASTLINE_KEYS,
  ...LAND_KEYS,
  ...OCEAN_KEYS,
  ...SST_KEYS,
};

/** Those of `slabOcean`, which can be held at its first temperature. */
export const SLAB_KEYS = {
  evolving_ocean: defaulted(flag(), true, "Whether the slab's temperature changes, or stays as it starts."),
  ...unreadWhen(
    ({ evolving_ocean }: { evolving_ocean: boolean }) => !evolving_ocean && "without evolving_ocean",
    QFLUX_KEYS,
  ),
  fit_bundled_maps: QFLUX_KEYS.fit_bundled_maps,
};

/** Land on the Earth's terrain, starting at the temperature of the air above it. */
export function bucketLand(
  context: ComponentContext,
  earth: Earth,
  options: Pick<BucketLandOptions, "iceSheetFraction" | "drains">,
): BucketLand {
  const { lapseRate } = context.parameters.numbers({ standard_lapse_rate: "lapseRate" }, "initial state");
  const orography = earth.orography(context.grid);
  const temperature = zonalTemperature(context).map((kelvin, cell) => kelvin - lapseRate * orography[cell]);
  return new BucketLand(context, { ...options, areaFraction: context.landFraction, temperature, dt: context.dt });
}

export function continents(context: ComponentContext, earth: Earth): BucketLand {
  return bucketLand(context, earth, {
    iceSheetFraction: earth.iceSheetFraction(context.grid, context.landFraction),
    drains: true,
  });
}

export function slabOcean(
  context: ComponentContext,
  mode: ModeContext<typeof SLAB_KEYS>,
  temperature: Field,
): SurfaceModel {
  const { seaFraction, dt } = context;
  if (mode.settings.evolving_ocean)
    return new SlabOcean(context, { seaFraction, temperature, qFlux: oceanHeatTransport(context, mode), dt });
  return new PrescribedOcean(context, { temperature: (_t, field) => field.set(temperature), dt });
}

export function atStart({ grid }: ComponentContext, varying: TimeVaryingField): Field {
  const field = grid.newField();
  varying(0, field);
  return field;
}

export function oceanHeatTransport(
  { grid, seaFraction }: ComponentContext,
  { settings, earth }: ModeContext<typeof QFLUX_KEYS>,
): TimeVaryingField | undefined {
  return settings.qflux ? earth.qFlux(grid, seaFraction) : undefined;
}
