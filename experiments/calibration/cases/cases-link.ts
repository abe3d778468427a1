import { ModelLink } from "../../../src/calibration/model/model-link.js";
import { type DataId, idKey } from "../../../src/calibration/observations/ids.js";
import type { ParameterValues } from "../../../src/calibration/priors/prior.js";
import { interpolateProfile, type Window } from "../../../src/calibration/reference/reference-model.js";
import { findVariable } from "../../../src/coupler/catalogue.js";
import type { CoupledSimulation } from "../../../src/coupler/coupled-simulation.js";
import type { Profiles } from "../../../src/io/netcdf/profile-files.js";
import { fromRows, meanRow } from "../../../src/numerics/linear-algebra/matrix.js";
import type { ConfigSource } from "../../config/config.js";
import { memberSimulation } from "../coupled/member-simulation.js";

export interface CaseSpec {
  readonly name: string;
  readonly sources: readonly ConfigSource[];
  readonly variables: readonly string[];
  readonly window: Window;
}

/** Steps to the end of the window, and keeps the variables after each coupling step within it. */
export function recordProfiles(
  sim: CoupledSimulation,
  variables: readonly string[],
  [start, end]: Window,
): Map<string, Profiles> {
  const times: number[] = [];
  const records = variables.map((): Float64Array[] => []);
  for (;;) {
    if (sim.t >= start) {
      times.push(sim.t);
      for (const [at, name] of variables.entries()) records[at].push(sim.readVariable(name));
    }
    if (sim.t >= end) break;
    sim.step();
  }
  sim.close();
  return new Map(
    variables.map((name, at) => {
      const { longName, units, heights } = findVariable(sim.variables, name).variable;
      return [
        name,
        { longName, units, times, span: [start, end], heights: heights && [...heights.centres], values: records[at] },
      ];
    }),
  );
}

/** The column in several cases. An id is [case, variable, height], and only the cases that are asked for are run. */
export class CasesLink extends ModelLink<ParameterValues> {
  constructor(private readonly cases: readonly CaseSpec[]) {
    super();
  }

  override async callModel(parameters: ParameterValues, ids: readonly DataId[]): Promise<Map<string, number>> {
    const outputs = new Map<string, number>();
    for (const { name, sources, variables, window } of this.cases) {
      const wanted = (ids as [string, string, number?][]).filter(([own]) => own === name);
      if (wanted.length === 0) continue;
      for (const [variable, { heights, values }] of recordProfiles(
        await memberSimulation(sources, parameters),
        variables,
        window,
      )) {
        const mean = meanRow(fromRows(values));
        for (const id of wanted)
          if (id[1] === variable)
            outputs.set(idKey(id as DataId), heights ? interpolateProfile(heights, mean, id[2] ?? 0) : mean[0]);
      }
    }
    return outputs;
  }
}
