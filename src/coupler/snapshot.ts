import { InputError } from "../errors.js";
import type { Component, NamedArrays } from "./component.js";
import type { CoupledSimulation } from "./coupled-simulation.js";
import type { Parent } from "./hooks.js";
import { ADAPT, BOUNDARY, CAN_START_AFRESH } from "./hooks.js";

/** Arrays by path, such as `land/state/snow`. */
export type Snapshot = ReadonlyMap<string, Float64Array>;

/** `resume` carries a run on. `branch` starts a new one from the same state, with its own budgets and output. */
export type Restoration = "resume" | "branch";

const under = (prefix: string, arrays: NamedArrays): [string, Float64Array][] =>
  Object.entries(arrays).map(([name, array]) => [`${prefix}/${name.replace(/[^\w-]/g, "_")}`, array]);

export const LAND_FRACTION = "coupler/land_fraction";
const FIXER_TOTALS = "budget/fixers";

const LEDGER_KEYS = ["energyInput", "waterInput", "energyFixer", "waterFixer"] as const;

/** Takes and restores everything that a simulation remembers. Make it before the first step. */
export class Snapshots {
  private readonly components: [string, Component][];
  /**
   * The fields that the components provide, and their first values. Only those that have changed are saved, so that a
   * constant such as an albedo comes from the parameters of the run that reads the checkpoint.
   */
  private readonly provided: { path: string; field: Float64Array; first: Float64Array }[];

  constructor(private readonly sim: CoupledSimulation) {
    this.components = Object.entries(sim.modelSims);
    this.provided = this.components.flatMap(([role, component]) =>
      component.provides.map((name) => ({
        path: `${role}/fields/${name}`,
        field: component.getField(name),
        first: component.getField(name).slice(),
      })),
    );
  }

  /** The arrays are live, so write them out before the next step. */
  take(withCache: boolean): Snapshot {
    const changed = this.provided.filter(({ field, first }) =>
      field.some((value, cell) => !Object.is(value, first[cell])),
    );
    return new Map([
      ...this.components.flatMap(([role, component]): [string, Float64Array][] => [
        [`${role}/time`, Float64Array.of(component.time)],
        [`${role}/ledger`, Float64Array.from(LEDGER_KEYS, (key) => component.ledger[key])],
        ...under(`${role}/state`, component.state()),
        ...under(`${role}/boundary`, component[BOUNDARY]()),
        ...under(`${role}/cache`, withCache ? component.cache() : {}),
      ]),
      ...(withCache ? changed.map(({ path, field }): [string, Float64Array] => [path, field]) : []),
      ...under("coupler", this.sim.exchange.state()),
      [LAND_FRACTION, this.sim.exchange.landFraction],
      [FIXER_TOTALS, this.sim.fixers.totals],
      ...this.records(),
    ]);
  }

  /** With `parent`, the components then adapt to what the branch has changed. */
  restore(snapshot: Snapshot, t: number, how: Restoration, parent?: Omit<Parent, "array">): void {
    const { sim } = this;
    const copy = ([path, target]: [string, Float64Array]): void => {
      const source = snapshot.get(path);
      if (source?.length !== target.length) {
        const found = source ? `${source.length} values of ${path}, where this run has ${target.length}` : `no ${path}`;
        throw new InputError(`it holds ${found}. Use the components and settings of the run that wrote it.`);
      }
      target.set(source);
    };
    const isSaved = ([path]: [string, Float64Array]): boolean => snapshot.has(path);

    for (const { path, field } of this.provided) if (snapshot.has(path)) copy([path, field]);
    for (const [role, component] of this.components) {
      const [time, ledger] = [new Float64Array(1), new Float64Array(LEDGER_KEYS.length)];
      copy([`${role}/time`, time]);
      copy([`${role}/ledger`, ledger]);
      const span = Math.max(component.dt ?? 0, sim.dtCpl);
      if (t % sim.dtCpl !== 0 || time[0] !== t - (t % span)) {
        throw new InputError(
          `its time, ${t} s, does not fit this run's steps for ${component.name}. Use steps that divide it, or the earlier run's.`,
        );
      }
      component.time = time[0];
      if (how === "resume") for (const [index, key] of LEDGER_KEYS.entries()) component.ledger[key] = ledger[index];
      for (const [name, values] of Object.entries(component.state())) {
        const [entry] = under(`${role}/state`, { [name]: values });
        if (how === "resume" || isSaved(entry) || !component[CAN_START_AFRESH](name)) copy(entry);
      }
      const cache = under(`${role}/cache`, component.cache());
      const withCache = cache.every(isSaved);
      if (withCache) cache.forEach(copy);
      component.restored(withCache);
      if (parent) component[ADAPT]({ ...parent, array: (path) => snapshot.get(`${role}/${path}`) });
    }
    // A branch may have a slower surface, whose collected fluxes start empty. So do those that format 1 did not collect.
    under("coupler", sim.exchange.state())
      .filter((entry) => (how === "resume" && !entry[0].includes("_taken_")) || isSaved(entry))
      .forEach(copy);
    sim.t = t;
    sim.exchange.shareStates();
    if (how === "resume" && snapshot.has(FIXER_TOTALS)) copy([FIXER_TOTALS, sim.fixers.totals]);
    else sim.fixers.start();
    if (how === "resume") {
      this.records().forEach(copy);
    } else {
      for (const check of Object.values(sim.conservationChecks ?? {})) check.start(t);
      sim.diagnosticsHandler?.startAt(t);
    }
  }

  /** The budgets' running sums and the half-finished means. */
  private records(): [string, Float64Array][] {
    const { conservationChecks, diagnosticsHandler } = this.sim;
    return [
      ...Object.values(conservationChecks ?? {}).flatMap(({ quantity, totals }) =>
        under("budget", { [quantity]: totals }),
      ),
      ...Object.entries(diagnosticsHandler?.state() ?? {}).flatMap(([group, arrays]) => under(group, arrays)),
    ];
  }
}
