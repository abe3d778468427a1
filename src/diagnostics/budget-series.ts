import { FOLDER_NAMES, type OutputFolder } from "../coupler/catalogue.js";
import type { ConservationCheck } from "../coupler/conservation.js";
import { SECONDS_PER_DAY } from "../time/calendar.js";
import { seconds } from "../time/duration.js";
import type { DiagnosticPlan } from "./scheduled-diagnostic.js";

const UNITS = { energy: "J m-2", water: "kg m-2" };

/** Each budget's terms, once a day. The contents less their first values equal the inputs plus the imbalance. */
export function budgetSeries(checks: readonly ConservationCheck[]): DiagnosticPlan {
  const terms = checks.flatMap((check) => {
    const { quantity } = check;
    const term = (suffix: string, description: string, value: () => number) => ({
      variable: {
        shortName: `${quantity}_${suffix}`,
        longName: `Global mean ${quantity} ${description}`,
        units: UNITS[quantity],
        cellMethods: "area: mean time: point",
      },
      value,
    });
    const roles = Object.keys(check.sims) as Exclude<OutputFolder, "coupler">[];
    return [
      ...roles.flatMap((role) => {
        const model = check.sims[role];
        return model?.[quantity]() === undefined
          ? []
          : [term(FOLDER_NAMES[role], `held by ${model.name}`, () => model[quantity]() ?? 0)];
      }),
      term("coupler", "on its way to a slower component", () => check.inTransit()),
      ...roles.map((role) =>
        term(`input_${FOLDER_NAMES[role]}`, `that has entered through ${check.sims[role]?.name}`, () =>
          check.inputThrough(role),
        ),
      ),
      term("fixer", "that the fixers have put back", () => check.fixed),
      term("imbalance", "gained and not accounted for", () => check.imbalance),
    ];
  });
  return {
    layout: {
      folder: "coupler",
      name: "budget_1d_inst",
      isInstant: true,
      variables: terms.map(({ variable }) => variable),
    },
    period: seconds(SECONDS_PER_DAY),
    reduction: "instantaneous",
    mayBeMissing: false,
    read(buffer) {
      for (const [index, { value }] of terms.entries()) buffer[index] = value();
      return buffer;
    },
  };
}
