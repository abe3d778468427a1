// Components that several modes wire in the same way.

import { stretchedLevels } from "../../components/atmosphere/dynamics/sigma-levels.js";
import { restingAtmosphere, zonalTemperature } from "../../components/atmosphere/initial-state.js";
import { type AtmosphereOptions, SpectralAtmosphere } from "../../components/atmosphere/spectral-atmosphere.js";
import { BucketLand, type BucketLandOptions } from "../../components/land/bucket-land.js";
import { PrescribedOcean } from "../../components/ocean/prescribed-ocean.js";
import { SlabOcean } from "../../components/ocean/slab-ocean.js";
import type { ComponentContext } from "../../src/coupler/model-context.js";
import type { SurfaceModel } from "../../src/coupler/surface-model.js";
import type { Field } from "../../src/grids/grid.js";
import type { TimeVaryingField } from "../../src/time/time-interpolation.js";
import type { Earth } from "../boundary/earth.js";
import type { ModeContext } from "./mode.js";
import { moistPhysics } from "./physics.js";

export function atmosphere(
  context: ModeContext,
  options: Omit<AtmosphereOptions, "truncation" | "levels" | "dt" | "stepsPerPhysics">,
): SpectralAtmosphere {
  const { truncation, levels } = context.settings;
  const { dt_atmos: dt, dt_cpl } = context.steps;
  const stepsPerPhysics = ([4, 2] as const).find((steps) => dt_cpl % (steps * dt) === 0) ?? 1;
  return new SpectralAtmosphere(context, {
    ...options,
    truncation,
    levels: stretchedLevels(levels),
    dt,
    stepsPerPhysics,
  });
}

export function moistAtmosphere(context: ModeContext, hasTerrain: boolean): SpectralAtmosphere {
  const { settings, earth, grid, parameters } = context;
  return atmosphere(context, {
    isMoist: true,
    orography: hasTerrain ? earth.orography(grid) : undefined,
    orographyKept: hasTerrain ? parameters.numbers({ orography_filter_fraction: "kept" }, "dynamics").kept : undefined,
    initialState: restingAtmosphere(context, settings.seed, true),
    co2: settings.rad === "gray" ? undefined : earth.co2(),
    schemes: moistPhysics(context, () => (hasTerrain ? earth.terrainRoughness(grid) : grid.newField())),
  });
}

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
  return bucketLand(context, earth, { iceSheetFraction: earth.iceSheetFraction(context.grid), drains: true });
}

export function slabOcean(context: ComponentContext, mode: ModeContext, temperature: Field): SurfaceModel {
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
  { settings, earth }: ModeContext,
): TimeVaryingField | undefined {
  return settings.qflux ? earth.qFlux(grid, seaFraction) : undefined;
}
