export { Component, type ComponentOptions, type NamedArrays } from "../src/coupler/component.js";
export { type CustomFields, FIELD_DEFINITIONS, type FieldDefinition, type FieldName } from "../src/coupler/fields.js";
export type { ComponentContext, ModelContext } from "../src/coupler/model-context.js";
export { SurfaceModel, type SurfaceOptions } from "../src/coupler/surface-model.js";
export { SurfaceStub } from "../src/coupler/surface-stub.js";
export type { DiagnosticVariable } from "../src/coupler/variable.js";
export type { Field } from "../src/grids/grid.js";
export {
  type Column,
  type ColumnScheme,
  type DeclaredColumn,
  type DeclaredScheme,
  defineScheme,
} from "./atmosphere/physics/user-scheme.js";
export { BucketLand, type BucketLandOptions } from "./land/bucket-land.js";
export { PrescribedOcean, type PrescribedOceanOptions } from "./ocean/prescribed-ocean.js";
export { SlabOcean, type SlabOceanOptions } from "./ocean/slab-ocean.js";
export { PrescribedIce, type PrescribedIceOptions } from "./sea-ice/prescribed-ice.js";
export { ThermodynamicIce, type ThermodynamicIceOptions } from "./sea-ice/thermodynamic-ice.js";
