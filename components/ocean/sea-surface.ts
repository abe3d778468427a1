import type { ParamDict } from "../../src/parameters/param-dict.js";

/** The properties of open water, as fields for a surface model to provide. */
export function seaSurface(
  parameters: ParamDict,
): Record<"surface_albedo" | "surface_emissivity" | "roughness_momentum" | "roughness_buoyancy", number> {
  return parameters.numbers(
    {
      ocean_albedo: "surface_albedo",
      ocean_emissivity: "surface_emissivity",
      ocean_momentum_roughness_length: "roughness_momentum",
      ocean_scalar_roughness_length: "roughness_buoyancy",
    },
    "ocean",
  );
}
