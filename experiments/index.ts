export type { UserVariable } from "../src/coupler/catalogue.js";
export type { ConservationCheck } from "../src/coupler/conservation.js";
export { CoupledSimulation, type RunStatus } from "../src/coupler/coupled-simulation.js";
export type { ComponentContext } from "../src/coupler/model-context.js";
export type { Score } from "../src/diagnostics/scores/score.js";
export { InputError, RunError } from "../src/errors.js";
export type { SpectralElementGrid } from "../src/grids/cubed-sphere.js";
export type { Field, Grid } from "../src/grids/grid.js";
export type { LatLonGrid } from "../src/grids/lat-lon-grid.js";
export { binaryMask, combineSurfaces, fillGaps } from "../src/grids/masks.js";
export { namedGrid } from "../src/grids/named-grids.js";
export { cornerGrid } from "../src/grids/polygon-grid.js";
export { Regridder, type RegridMethod } from "../src/grids/regridder.js";
export { readFromHdf5, writeToHdf5 } from "../src/io/netcdf/field-file.js";
export { type NetcdfFile, openNetcdf } from "../src/io/netcdf/file.js";
export { findHorizontal, type Horizontal, readField } from "../src/io/netcdf/gridded-variable.js";
export { loadGrid, type RegridFileOptions, regridFile } from "../src/io/netcdf/regrid-file.js";
export { findTimeAxis, type TimeAxis } from "../src/io/netcdf/time-axis.js";
export type { Variable } from "../src/io/netcdf/variable.js";
export { loadWeights, saveWeights } from "../src/io/netcdf/weights-file.js";
export {
  createTomlDict,
  logParameterInformation,
  mergeTomlFiles,
  type TomlDictOptions,
  writeLogFile,
} from "../src/io/parameter-files.js";
export { unitConverter } from "../src/io/units.js";
export type { ParameterEntry, ParameterTables, ParameterValue } from "../src/parameters/entries.js";
export type { ParamDict } from "../src/parameters/param-dict.js";
export {
  checkOverrideParameterUsage,
  createParameterStruct,
  fuzzyMatch,
  getParameterValues,
  getTaggedParameterNames,
  getTaggedParameterValues,
  type ParameterStruct,
  type StructSpec,
} from "../src/parameters/queries.js";
export type { Callback, Schedule } from "../src/time/callbacks.js";
export { diagnoseQFlux, type QFluxOptions } from "./analysis/diagnose-qflux.js";
export { writeReport } from "./analysis/run-report.js";
export { type ScoreOptions, scoreRun } from "./analysis/score-run.js";
export type { RunConfig } from "./config/schema.js";
export { createSimulation } from "./launch/create-simulation.js";
export { type ResumeChanges, type ResumeOptions, resumeSimulation } from "./launch/resume-simulation.js";
export type { SimulationOptions } from "./run/open-run.js";
export { stateHash } from "./run/state-hash.js";
export type { RunSummary } from "./run/summary.js";
export type { ComponentFactories } from "./wiring/mode.js";
