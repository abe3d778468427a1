import { join } from "node:path";
import { type CallContext, ModelLink } from "../../../src/calibration/model/model-link.js";
import { type DataId, idKey } from "../../../src/calibration/observations/ids.js";
import type { ParameterValues } from "../../../src/calibration/priors/prior.js";
import { displayUnits } from "../../../src/diagnostics/scores/run-output-reader.js";
import { MonthlyMeans } from "../../../src/diagnostics/scores/seasons.js";
import type { Field } from "../../../src/grids/grid.js";
import { SECONDS_PER_DAY } from "../../../src/time/calendar.js";
import type { ConfigSource } from "../../config/config.js";
import { type AreaMean, meanOver } from "./area-means.js";
import { follow, memberSimulation, planReading } from "./member-simulation.js";
import type { Period } from "./periods.js";

export interface Reading {
  readonly variable: string;
  /** Pa */
  readonly pressure?: number;
  readonly periods: readonly { readonly months: Period["months"]; readonly areas: readonly AreaMean[] }[];
}

export interface CoupledSpec {
  readonly sources: readonly ConfigSource[];
  /** The end of the spin-up, in seconds since the start date. */
  readonly from: number;
  readonly readings: readonly Reading[];
  readonly keepsOutput: boolean;
}

/** A coupled run as a model, observed through means over areas and seasons. */
export class CoupledLink extends ModelLink<ParameterValues> {
  constructor(private readonly spec: CoupledSpec) {
    super();
  }

  override async callModel(
    parameters: ParameterValues,
    _ids: readonly DataId[],
    { seed, folder }: CallContext,
  ): Promise<Map<string, number>> {
    const { sources, from, readings, keepsOutput } = this.spec;
    const sim = await memberSimulation(sources, parameters, {
      seed,
      output: keepsOutput && folder ? join(folder, "run") : undefined,
    });
    const followed = readings.map(({ variable, pressure, periods }, index) => {
      const plan = planReading(sim, variable, pressure, SECONDS_PER_DAY);
      const means = new MonthlyMeans();
      follow(sim, `observe ${index}`, plan, (_index, start, end, values) => {
        if (start >= from) means.add(sim.timeline.dateAt(start).month, values, end - start);
      });
      return { means, periods, convert: displayUnits(variable, plan.layout.variables[0].units).convert };
    });
    await sim.run();
    return new Map(
      followed.flatMap(({ means, periods, convert }) =>
        periods.flatMap(({ months, areas }) => {
          const field = means.over(months) as Field;
          return areas.map((area) => [idKey(area.id), convert(meanOver(area, field))] as const);
        }),
      ),
    );
  }
}
