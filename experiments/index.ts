export type { ConservationCheck } from "../src/coupler/conservation.js";
export { CoupledSimulation, type CoupledSimulationOptions, type RunStatus } from "../src/coupler/coupled-simulation.js";
export { stateHash } from "../src/coupler/state-hash.js";
export type { UserVariable } from "../src/diagnostics/catalogue.js";
export { InputError, RunError } from "../src/errors.js";
export {
  createTomlDict,
  logParameterInformation,
  mergeTomlFiles,
  type TomlDictOptions,
  writeLogFile,
} from "../src/io/parameter-files.js";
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
export type { RunConfig } from "./config/schema.js";
export { createSimulation, type SimulationOptions } from "./create-simulation.js";
export type { ComponentContext, ComponentFactories } from "./modes/build-components.js";
export type { RunSummary } from "./output/summary.js";
export { type ResumeChanges, type ResumeOptions, resumeSimulation } from "./resume-simulation.js";
