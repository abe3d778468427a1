export type { ConservationCheck } from "../src/coupler/conservation.js";
export { CoupledSimulation, type CoupledSimulationOptions, type RunStatus } from "../src/coupler/coupled-simulation.js";
export { stateHash } from "../src/coupler/state-hash.js";
export { InputError, RunError } from "../src/errors.js";
export type { Callback, Schedule } from "../src/time/callbacks.js";
export type { RunConfig } from "./config/schema.js";
export { createSimulation, type SimulationOptions } from "./create-simulation.js";
export type { ComponentContext, ComponentFactories } from "./modes/build-components.js";
export type { RunSummary } from "./output/summary.js";
