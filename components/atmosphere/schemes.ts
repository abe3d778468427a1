// Each scheme's parameters, bound to its kernel. The equations are with the kernels, one scheme a file.

import type { Field } from "../../src/grids/grid.js";
import type { KernelMemory } from "../../src/simd/kernel-memory.js";
import { mixBoundaryLayer } from "./physics/boundary-layer/k-profile.js";
import { depositSurfaceFluxes } from "./physics/boundary-layer/vertical-mixing.js";
import { condense } from "./physics/clouds/condensation.js";
import type { PhysicsScheme, SchemeFactory } from "./physics/columns.js";
import { type Columns, updateSaturation } from "./physics/columns.js";
import { relaxToParcel } from "./physics/convection/betts-miller.js";
import { mixMomentum } from "./physics/convection/cumulus-friction.js";
import { dampTop, dragOnTerrain } from "./physics/drag/orographic-drag.js";
import { forceHeldSuarez } from "./physics/held-suarez.js";
import { fillNegativeHumidity } from "./physics/humidity-filling.js";
import { solveGreyRadiation } from "./physics/radiation/grey-radiation.js";
import type { RadiativeTransfer } from "./physics/radiation/held-radiation.js";

export const humidityFilling: SchemeFactory = ({ memory }, columns) => ({
  name: "humidity filling",
  applyRow: memory.bind(fillNegativeHumidity, columns),
});

export const greyRadiation: RadiativeTransfer = ({ memory, parameters }, held) => {
  const constants = parameters.numbers(
    {
      grey_optical_depth_equator: "equatorDepth",
      grey_optical_depth_pole: "poleDepth",
      grey_optical_depth_linear_fraction: "linearShare",
      grey_shortwave_optical_depth: "solarDepth",
      grey_atmosphere_albedo: "skyAlbedo",
      potential_temperature_reference_pressure: "referencePressure",
    },
    "radiation",
  );
  return { solveRow: memory.bind(solveGreyRadiation, { ...held, ...constants }) };
};

export const boundaryLayerMixing: SchemeFactory = ({ memory, parameters }, columns) => {
  const constants = parameters.numbers(
    {
      von_karman_constant: "vonKarman",
      richardson_critical: "criticalRichardson",
      boundary_layer_convective_coefficient: "convectiveFactor",
      boundary_layer_stable_coefficient: "stableFactor",
      boundary_layer_shear_coefficient: "shearFactor",
      unstable_layer_diffusivity: "overturning",
    },
    "boundary layer",
  );
  return { name: "boundary layer", applyRow: memory.bind(mixBoundaryLayer, { columns, ...constants }) };
};

export const surfaceFluxesOnly: SchemeFactory = ({ memory }, columns) => ({
  name: "surface fluxes",
  applyRow: memory.bind(depositSurfaceFluxes, columns),
});

export function orographicDrag(terrainRoughness: () => Field): SchemeFactory {
  return ({ memory, parameters }, columns) => {
    const constants = parameters.numbers(
      {
        orographic_drag_wavenumber: "wavenumber",
        orographic_drag_critical_froude: "criticalFroude",
        orographic_blocking_coefficient: "blocking",
      },
      "drag",
    );
    return {
      name: "orographic drag",
      applyRow: memory.bind(dragOnTerrain, { columns, roughness: memory.copyOf(terrainRoughness()), ...constants }),
    };
  };
}

export const sponge: SchemeFactory = ({ memory, parameters }, columns) => {
  const { time, depth } = parameters.numbers({ sponge_timescale: "time", sponge_depth: "depth" }, "drag");
  const loss = columns.layout.levels.full
    .filter((sigma) => sigma < depth)
    .map((sigma) => 1 - Math.exp((-columns.dt * (1 - sigma / depth)) / time));
  return { name: "sponge", applyRow: memory.bind(dampTop, { columns, loss, depth: loss.length }) };
};

function moistScheme(
  name: string,
  memory: KernelMemory,
  columns: Columns,
  kernel: (row: number) => void,
): PhysicsScheme {
  const saturate = memory.bind(updateSaturation, columns);
  return {
    name,
    applyRow(row) {
      saturate(row);
      kernel(row);
    },
  };
}

export const bettsMillerConvection: SchemeFactory = ({ memory, parameters }, columns) => {
  const { time, share } = parameters.numbers(
    { betts_miller_timescale: "time", betts_miller_relative_humidity: "share" },
    "convection",
  );
  const constants = {
    deepTime: time,
    shallowTime: time,
    baseHumidity: share,
    aloftHumidity: share,
    entrainment: 0,
    excess: 0,
    evaporation: 0,
  };
  return moistScheme("convection", memory, columns, memory.bind(relaxToParcel, { columns, ...constants }));
};

export function entrainingConvection(evaporates: boolean): SchemeFactory {
  return ({ memory, parameters }, columns) => {
    const constants = parameters.numbers(
      {
        deep_convection_timescale: "deepTime",
        shallow_convection_timescale: "shallowTime",
        convection_relative_humidity_base: "baseHumidity",
        convection_relative_humidity_aloft: "aloftHumidity",
        convection_entrainment_rate: "entrainment",
        convection_parcel_excess: "excess",
      },
      "convection",
    );
    const evaporation = evaporates
      ? parameters.numbers({ convective_rain_evaporation: "share" }, "convection").share
      : 0;
    return moistScheme(
      "convection",
      memory,
      columns,
      memory.bind(relaxToParcel, { columns, evaporation, ...constants }),
    );
  };
}

export const cumulusFriction: SchemeFactory = ({ memory, parameters }, columns) => {
  const constants = parameters.numbers({ convective_momentum_transport: "overturning" }, "convection");
  return { name: "cumulus friction", applyRow: memory.bind(mixMomentum, { columns, ...constants }) };
};

export function largeScaleCondensation(evaporates: boolean): SchemeFactory {
  return ({ memory, parameters }, columns) => {
    const { threshold } = parameters.numbers({ condensation_relative_humidity: "threshold" }, "condensation");
    const evaporation = evaporates ? parameters.numbers({ rain_evaporation_rate: "rate" }, "condensation").rate : 0;
    return moistScheme("condensation", memory, columns, memory.bind(condense, { columns, threshold, evaporation }));
  };
}

export const heldSuarezForcing: SchemeFactory = ({ memory, parameters }, columns) => {
  const constants = parameters.numbers(
    {
      held_suarez_T_equator_dry: "equatorTemperature",
      equator_pole_temperature_gradient_dry: "meridionalContrast",
      potential_temp_vertical_gradient: "verticalContrast",
      held_suarez_minimum_temperature: "coldest",
      drag_layer_vertical_extent: "layerTop",
      held_suarez_friction_timescale: "frictionTime",
      held_suarez_atmosphere_timescale: "atmosphereTime",
      held_suarez_surface_timescale: "surfaceTime",
      potential_temperature_reference_pressure: "referencePressure",
    },
    "Held-Suarez forcing",
  );
  return { name: "Held-Suarez forcing", applyRow: memory.bind(forceHeldSuarez, { columns, ...constants }) };
};
