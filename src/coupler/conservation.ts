import { SECONDS_PER_DAY } from "../time/calendar.js";
import type { Component } from "./component.js";
import type { Exchange, ModelSims } from "./exchange.js";
import type { SurfaceFluxName } from "./fields.js";
import { SOURCE_NAME, SURFACE_RADIATION } from "./hooks.js";

export type Quantity = "energy" | "water";

/** Residuals are reported, and limited, as rates. */
const RATES = {
  energy: { units: "W m-2", perSecond: 1, limit: 1e-6 },
  water: { units: "mm/day", perSecond: SECONDS_PER_DAY, limit: 1e-8 },
};

/** The share of the stored total that rounding may lose in one comparison. It matters only for very short steps. */
const ROUNDING = 32 * Number.EPSILON;

// Positions in `totals`. What has crossed the boundary at each component follows them, in the order of ROLES.
const INITIAL = 0;
const IMBALANCE = 1;
const START_TIME = 2;
const TIME = 3;
const CROSSED = 4;
const ROLES = ["atmos", "land", "ice", "ocean"] as const;

/**
 * Compares the change in what the components hold with what crossed the boundary: the top of the atmosphere,
 * prescribed surfaces, and inputs that components declare. Amounts are global means, in J m-2 or kg m-2.
 */
export class ConservationCheck {
  readonly units: string;
  /** The running sums, which a checkpoint saves. */
  readonly totals = new Float64Array(CROSSED + ROLES.length);
  private readonly components: Component[];
  /** What a surface gains per unit of each flux. */
  private readonly gains: [SurfaceFluxName, number][];

  constructor(
    readonly quantity: Quantity,
    readonly sims: ModelSims,
    private readonly exchange: Exchange,
    fusionHeat: number,
  ) {
    this.units = RATES[quantity].units;
    this.components = Object.values(sims);
    this.gains =
      quantity === "energy"
        ? [
            ["radiative_energy_flux_sfc", -1],
            ["turbulent_energy_flux", -1],
            ["snow_precipitation", -fusionHeat],
          ]
        : [
            ["liquid_precipitation", 1],
            ["snow_precipitation", 1],
            ["turbulent_moisture_flux", -1],
          ];
  }

  /** Takes the present contents as the reference. */
  start(t: number): void {
    this.totals.fill(0);
    this.totals[INITIAL] = this.stored();
    this.totals[START_TIME] = this.totals[TIME] = t;
  }

  /** What has entered since the start. */
  get input(): number {
    return ROLES.reduce((total, role) => total + this.inputThrough(role), 0);
  }

  /** The part of `input` that came through one component: for the atmosphere, at its top. */
  inputThrough(role: keyof ModelSims): number {
    return this.totals[CROSSED + ROLES.indexOf(role)] + (this.sims[role]?.ledger[`${this.quantity}Input`] ?? 0);
  }

  /**
   * Each source outside the system that has acted, as a mean rate in `units`. They sum to `input`. `rounding` is the
   * part of the atmosphere's declared input that is the radiation's rounding.
   * @internal
   */
  sources(rounding = 0): Record<string, number> {
    const amounts = ROLES.flatMap((role, index): [string, number][] => {
      const model = this.sims[role];
      if (model === undefined) return [];
      const boundary = role === "atmos" ? "top_of_atmosphere" : "runoff_with_no_ocean";
      const ownRounding = role === "atmos" ? rounding : 0;
      const declared = model.ledger[`${this.quantity}Input`] - ownRounding;
      return [
        [model[this.quantity]() === undefined ? `prescribed_${role}` : boundary, this.totals[CROSSED + index]],
        [model[SOURCE_NAME] ?? `declared_by_${role}`, declared],
        ["radiation_rounding", ownRounding],
      ];
    });
    return Object.fromEntries(
      amounts.filter(([, amount]) => amount !== 0).map(([name, amount]) => [name, this.asMeanRate(amount)]),
    );
  }

  /** The gain since the start that nothing accounts for. */
  get imbalance(): number {
    return this.totals[IMBALANCE];
  }

  /** What the fixers have put back since the start. */
  get fixed(): number {
    return this.components.reduce((total, { ledger }) => total + ledger[`${this.quantity}Fixer`], 0);
  }

  /** `imbalance` as a mean rate, in `units`. */
  get residual(): number {
    return this.asMeanRate(this.imbalance);
  }

  /** `fixed` as a mean rate, in `units`. */
  get fixer(): number {
    return this.asMeanRate(this.fixed);
  }

  /** What the coupler holds for components that have not yet stepped. */
  inTransit(): number {
    const { tiles, seaInputs } = this.exchange;
    const { math } = this.exchange.context;
    let total = seaInputs ? math.mean(seaInputs[this.quantity]) : 0;
    for (const { model, averager } of tiles) {
      if (averager === undefined || model[this.quantity]() === undefined) continue;
      for (const [name, gain] of this.gains) total += gain * model.context.math.mean(averager.sums[name]);
    }
    return total;
  }

  /** Accounts for the step that ended at `t`. Returns what is wrong, if that step or the whole run does not close. */
  update(t: number): string | undefined {
    const { totals } = this;
    const { perSecond, limit, units } = RATES[this.quantity];
    const dt = t - totals[TIME];
    this.addCrossings(t, dt);
    const stored = this.stored();
    const imbalance = stored - totals[INITIAL] - this.input;
    const change = imbalance - totals[IMBALANCE];
    totals[IMBALANCE] = imbalance;
    totals[TIME] = t;

    const rounding = ROUNDING * (Math.abs(stored) + Math.abs(this.input));
    const closes = (amount: number, span: number): boolean => Math.abs(amount) <= (limit * span) / perSecond + rounding;
    const elapsed = t - totals[START_TIME];
    if (closes(change, dt) && closes(imbalance / (elapsed / dt), dt)) return this.compareSurfaceRadiation();
    const rate = closes(change, dt) ? this.residual : (change * perSecond) / dt;
    return `The ${this.quantity} budget does not close: the residual is ${rate.toPrecision(3)} ${units} (the limit is ${limit})`;
  }

  /** The upward fluxes at the ground are output, but no content follows them, so they are checked by themselves. */
  private compareSurfaceRadiation(): string | undefined {
    const { context, fields, tiles } = this.exchange;
    const reported = this.quantity === "energy" && tiles.length > 0 ? this.sims.atmos[SURFACE_RADIATION]() : undefined;
    const gap = reported === undefined ? 0 : reported - context.math.mean(fields.radiative_energy_flux_sfc);
    if (Math.abs(gap) <= RATES.energy.limit) return undefined;
    return `The energy budget does not close: the net radiation at the surface that the atmosphere reports differs from the surfaces' by ${gap.toPrecision(3)} W m-2 (the limit is ${RATES.energy.limit})`;
  }

  private addCrossings(t: number, dt: number): void {
    const { tiles, seaInputs, fields } = this.exchange;
    const { math } = this.exchange.context;
    const isAirPrescribed = this.sims.atmos[this.quantity]() === undefined;
    if (this.quantity === "energy" && !isAirPrescribed)
      this.totals[CROSSED] -= dt * math.mean(fields.radiative_energy_flux_toa);
    for (const { role, model, fluxes, fraction } of tiles) {
      const slot = CROSSED + ROLES.indexOf(role);
      const isPrescribed = model[this.quantity]() === undefined;
      if (isPrescribed || isAirPrescribed) {
        for (const [name, gain] of this.gains) {
          const gained = dt * gain * model.context.math.mean(fluxes[name], fraction);
          if (isPrescribed) this.totals[slot] -= gained;
          if (isAirPrescribed) this.totals[CROSSED] += gained;
        }
      }

      if (this.quantity !== "water" || model.time !== t) continue;
      const span = Math.max(dt, model.dt ?? dt);
      if (role === "ocean" && isPrescribed) this.totals[slot] -= span * math.mean(fields.river_inflow);
      if (role === "land" && model.hasField("runoff")) {
        // Runoff enters from prescribed land, and leaves when there is no ocean to take it.
        this.totals[slot] +=
          span *
          (Number(isPrescribed) - Number(seaInputs === undefined)) *
          model.context.math.mean(model.getField("runoff"), fraction);
      }
    }
  }

  private stored(): number {
    let total = this.inTransit();
    for (const component of this.components) total += component[this.quantity]() ?? 0;
    return total;
  }

  private asMeanRate(amount: number): number {
    const elapsed = this.totals[TIME] - this.totals[START_TIME];
    return elapsed > 0 ? (amount * RATES[this.quantity].perSecond) / elapsed : 0;
  }
}
