import type { ParamDict } from "../parameters/param-dict.js";
import { SECONDS_PER_DAY } from "../time/calendar.js";
import type { Component } from "./component.js";
import type { Corrections } from "./hooks.js";
import { CORRECTIONS } from "./hooks.js";

const FIXERS = {
  warming: { what: "The energy fixer's warming", units: "W m-2", perSecond: 1 },
  water: { what: "The water fixer", units: "mm/day", perSecond: SECONDS_PER_DAY },
  mass: { what: "The mass fixer", units: "Pa/day", perSecond: SECONDS_PER_DAY },
} as const;
type FixerName = keyof typeof FIXERS;
const FIXER_NAMES = Object.keys(FIXERS) as FixerName[];

/** Means over a run. */
export interface FixerSizes {
  /** The uniform warming that the energy fixer applied, W m-2. */
  readonly warming: number;
  /** mm/day */
  readonly water: number;
  /** As surface pressure, Pa/day. */
  readonly mass: number;
  /** The fraction of the time for which storm damping acted. */
  readonly storm_damping_fraction: number;
}

export interface FixerExcess {
  readonly name: FixerName;
  readonly message: string;
  /** Past the limit, and not only the size for a warning. */
  readonly isFatal: boolean;
}

// Positions in `totals`. Sums and running means are in the order of FIXERS.
const ELAPSED = 0;
const LEDGER_ENERGY = 1;
const LEDGER_WATER = 2;
const STORM_DAMPING = 3;
const ROUNDING = 4;
const SUMS = 5;
const RUNNING_MEANS = SUMS + FIXER_NAMES.length;

/**
 * Sums what the fixers do, each at the size at which it acts, and holds an exponential running mean of each against
 * its limits. A fixer closes the budget whatever the dynamics loses, so its size is the only sign of such a loss.
 */
export class FixerMonitor {
  /** A checkpoint saves these. */
  readonly totals = new Float64Array(RUNNING_MEANS + FIXER_NAMES.length);
  private readonly limits: Record<FixerName, Readonly<Record<"warning" | "limit", number>>>;
  private readonly memory: number;
  private readonly amounts = new Float64Array(FIXER_NAMES.length);

  constructor(
    private readonly components: readonly Component[],
    parameters: ParamDict,
  ) {
    const limitsOf = (name: FixerName): [FixerName, object] => [
      name,
      parameters.numbers({ [`${name}_fixer_warning`]: "warning", [`${name}_fixer_limit`]: "limit" }, "budgets"),
    ];
    this.limits = Object.fromEntries(FIXER_NAMES.map(limitsOf)) as typeof this.limits;
    this.memory = parameters.numbers({ fixer_averaging_time: "memory" }, "budgets").memory;
  }

  /** Counts from the present ledgers on. */
  start(): void {
    this.totals.fill(0);
    this.totals[LEDGER_ENERGY] = this.ledgerTotal("energyFixer");
    this.totals[LEDGER_WATER] = this.ledgerTotal("waterFixer");
  }

  /** Accounts for a coupling step of `dt` seconds. */
  update(dt: number): void {
    const { totals, amounts } = this;
    const energy = this.ledgerTotal("energyFixer");
    const water = this.ledgerTotal("waterFixer");
    amounts[0] = energy - totals[LEDGER_ENERGY] - this.take("energyWithMass");
    amounts[1] = water - totals[LEDGER_WATER];
    amounts[2] = this.take("pressure");
    totals[LEDGER_ENERGY] = energy;
    totals[LEDGER_WATER] = water;
    totals[ELAPSED] += dt;
    totals[STORM_DAMPING] += this.take("stormDamping");
    totals[ROUNDING] += this.take("rounding");
    const weight = dt / (dt + this.memory);
    for (let index = 0; index < amounts.length; index++) {
      totals[SUMS + index] += amounts[index];
      totals[RUNNING_MEANS + index] += weight * (amounts[index] / dt - totals[RUNNING_MEANS + index]);
    }
  }

  /** The fixers whose running means are too large. */
  excesses(): FixerExcess[] {
    return FIXER_NAMES.flatMap((name, index) => {
      const { what, units, perSecond } = FIXERS[name];
      const { warning, limit } = this.limits[name];
      const size = perSecond * this.totals[RUNNING_MEANS + index];
      if (Math.abs(size) <= Math.min(warning, limit)) return [];
      const isFatal = !(Math.abs(size) <= limit);
      const bound = isFatal
        ? `${name}_fixer_limit is ${limit}`
        : `${name}_fixer_warning is ${warning}, and the run stops at ${limit}`;
      return { name, isFatal, message: `${what} has reached ${size.toPrecision(3)} ${units} (${bound})` };
    });
  }

  /** The radiation's rounding since the start, J m-2. */
  get rounding(): number {
    return this.totals[ROUNDING];
  }

  sizes(): FixerSizes {
    const rate = (at: number): number => (this.totals[ELAPSED] > 0 ? this.totals[at] / this.totals[ELAPSED] : 0);
    const [warming, water, mass] = FIXER_NAMES.map((name, index) => FIXERS[name].perSecond * rate(SUMS + index));
    return { warming, water, mass, storm_damping_fraction: rate(STORM_DAMPING) };
  }

  private ledgerTotal(key: "energyFixer" | "waterFixer"): number {
    let total = 0;
    for (const { ledger } of this.components) total += ledger[key];
    return total;
  }

  private take(key: keyof Corrections): number {
    let total = 0;
    for (const { [CORRECTIONS]: corrections } of this.components) {
      total += corrections[key];
      corrections[key] = 0;
    }
    return total;
  }
}
