import { type CatalogueEntry, findVariable } from "../coupler/catalogue.js";
import type { ModelContext } from "../coupler/model-context.js";
import type { SigmaCoordinate } from "../coupler/variable.js";
import { InputError } from "../errors.js";
import { type Duration, durationLabel, formatDuration } from "../time/duration.js";
import { lowestPressure, PressureInterpolator, standardLevelsWithin } from "./pressure-levels.js";
import type { Reduction } from "./reduction.js";
import type { DiagnosticPlan } from "./scheduled-diagnostic.js";

/** One entry of the `diagnostics` list. */
export interface DiagnosticRequest {
  readonly short_name: readonly string[];
  readonly period: Duration;
  readonly reduction: Reduction;
  readonly compute_every?: Duration;
  readonly vertical: "pressure" | "model";
  readonly pressure_levels?: readonly number[];
}

const CELL_METHODS = { average: "mean", instantaneous: "point", max: "maximum", min: "minimum" };
const BELOW_GROUND = "Values beneath the lowest model level, and so beneath the ground, are extrapolated.";

function fileStem(shortName: string, period: Duration, reduction: Reduction): string {
  return `${shortName}_${durationLabel(period)}_${reduction === "instantaneous" ? "inst" : reduction}`;
}

/** Turns requests into one plan per output file. */
export function planDiagnostics(
  requests: readonly DiagnosticRequest[],
  catalogue: ReadonlyMap<string, CatalogueEntry>,
  { grid: exchangeGrid, memory }: ModelContext,
): DiagnosticPlan[] {
  const interpolators = new Map<string, PressureInterpolator>();
  const interpolatorFor = (levels: SigmaCoordinate, wanted: readonly number[] | undefined): PressureInterpolator => {
    const pressures = [...new Set(wanted ?? standardLevelsWithin(levels))].sort((a, b) => b - a);
    const least = Math.ceil(lowestPressure(levels));
    if (pressures.some((pressure) => pressure < least)) {
      throw new InputError(
        `pressure_levels ${pressures.at(-1)} Pa lies above the top model level. Give ${least} Pa or more (not hPa), or add levels.`,
      );
    }
    const shared =
      interpolators.get(pressures.join()) ?? new PressureInterpolator(memory, levels, pressures, exchangeGrid.size);
    interpolators.set(pressures.join(), shared);
    return shared;
  };

  const plans = new Map<string, DiagnosticPlan>();
  for (const { short_name, period, reduction, compute_every, vertical, pressure_levels } of requests) {
    for (const name of short_name) {
      const { variable, folder, presence, where, grid = exchangeGrid } = findVariable(catalogue, name);
      const interpolator =
        variable.levels && vertical === "pressure" ? interpolatorFor(variable.levels, pressure_levels) : undefined;
      if (variable.heights && pressure_levels)
        throw new InputError(`"${name}" is on a column's heights. Remove pressure_levels.`);
      const interval = compute_every && reduction !== "instantaneous" ? ` (interval: ${compute_every.count} s)` : "";
      const comment = [variable.comment, interpolator && BELOW_GROUND].filter(Boolean).join(" ");
      const stem = fileStem(variable.shortName, period, reduction);
      if (plans.has(`${folder}/${stem}`)) {
        throw new InputError(
          `the ${reduction} of "${name}" over ${formatDuration(period)} is asked for twice, and both would go to ${stem}.nc. Remove one.`,
        );
      }
      plans.set(`${folder}/${stem}`, {
        period,
        reduction,
        computeEvery: compute_every,
        mayBeMissing: presence !== undefined || folder === "coupler" || variable.mayBeMissing === true,
        layout: {
          folder,
          name: stem,
          grid: grid.size > 1 ? grid : undefined,
          heights: variable.heights,
          pressures: interpolator?.pressures,
          modelLevels: interpolator ? undefined : variable.levels,
          isInstant: reduction === "instantaneous",
          variables: [
            {
              ...variable,
              comment,
              cellMethods: `${where ? `area: mean where ${where} ` : ""}time: ${CELL_METHODS[reduction]}${interval}`,
            },
          ],
        },
        read(buffer, t) {
          const values = interpolator ? interpolator.interpolate(variable, t, buffer) : variable.read(buffer);
          if (values.length !== buffer.length)
            throw new InputError(`Diagnostic "${name}" gave ${values.length} values. It must give ${buffer.length}.`);
          if (presence === undefined) return values;
          for (let at = 0; at < buffer.length; at++)
            buffer[at] = presence[at % grid.size] === 0 ? Number.NaN : values[at];
          return buffer;
        },
      });
    }
  }
  return [...plans.values()];
}
