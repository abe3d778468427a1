// Each scheme's parameters, bound to its kernel. The equations are with the kernels, one scheme a file.
import { relaxToParcel } from "../../../src/kernels/physics/betts-miller.js";
import { mixBoundaryLayer } from "../../../src/kernels/physics/boundary-layer.js";
import { condense } from "../../../src/kernels/physics/condensation.js";
import { solveGreyRadiation } from "../../../src/kernels/physics/grey-radiation.js";
import { forceHeldSuarez } from "../../../src/kernels/physics/held-suarez.js";
import { fillNegativeHumidity } from "../../../src/kernels/physics/negative-humidity.js";
import type { SchemeFactory } from "./columns.js";
import type { RadiativeTransfer } from "./radiation.js";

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
  return memory.bind(solveGreyRadiation, { ...held, ...constants });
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

export const bettsMillerConvection: SchemeFactory = ({ memory, parameters }, columns) => {
  const constants = parameters.numbers(
    { betts_miller_timescale: "relaxationTime", betts_miller_relative_humidity: "relativeHumidity" },
    "convection",
  );
  return { name: "convection", applyRow: memory.bind(relaxToParcel, { columns, ...constants }) };
};

export const largeScaleCondensation: SchemeFactory = ({ memory, parameters }, columns) => {
  const constants = parameters.numbers({ condensation_relative_humidity: "threshold" }, "condensation");
  return { name: "condensation", applyRow: memory.bind(condense, { columns, ...constants }) };
};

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
