// What the coupler asks of the built-in components alone. The keys are symbols, so that no member of a user's subclass
// can collide with one.

export const CORRECTIONS = Symbol("corrections");
export const SOURCE_NAME = Symbol("sourceName");
export const CAN_START_AFRESH = Symbol("canStartAfresh");
export const BOUNDARY = Symbol("boundary");
export const ADAPT = Symbol("adapt");
export const SURFACE_RADIATION = Symbol("surfaceRadiation");

/** What a built-in component did in the last coupling step, beside its ledger. FixerMonitor takes and clears it. */
export interface Corrections {
  /** The part of the energy fixer that came with water and mass, and not as warming, J m-2. */
  energyWithMass: number;
  /** The mass fixer, as surface pressure in Pa. */
  pressure: number;
  /** The time for which storm damping acted, s. */
  stormDamping: number;
  /** The part of the energy input that is the radiation's rounding, J m-2. */
  rounding: number;
}

/** What a branch knows of the run that it starts from. */
export interface Parent {
  /** One of that run's arrays for this component, such as `state/snow`. A checkpoint of format 1 has no `boundary/`. */
  array(path: string): Float64Array | undefined;
  /** Its value of a parameter, if it read it. */
  parameter(name: string): number | undefined;
  /** The branch's seed, if the parent had another. */
  readonly newSeed: number | undefined;
}
