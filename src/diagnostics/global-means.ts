import type { CatalogueEntry } from "../coupler/catalogue.js";
import type { NamedArrays } from "../coupler/component.js";
import type { ModelContext } from "../coupler/model-context.js";
import type { DiagnosticVariable } from "../coupler/variable.js";

const SUMMARISED = ["tas", "pr", "evspsbl", "rsdt", "rsut", "rlut", "clt", "ps"];

/** Means over the globe and the whole run of a few headline variables, in their CMIP units. */
export class GlobalMeans {
  private readonly variables: DiagnosticVariable[];
  /** For each variable, the sum of its samples and their number. */
  private readonly sums: Float64Array[];
  private readonly buffer: Float64Array;

  constructor(
    catalogue: ReadonlyMap<string, CatalogueEntry>,
    private readonly context: ModelContext,
  ) {
    this.variables = SUMMARISED.flatMap((name) => catalogue.get(name)?.variable ?? []);
    this.sums = this.variables.map(() => new Float64Array(2));
    this.buffer = context.memory.allocate(context.grid.size);
  }

  sample(): void {
    for (let index = 0; index < this.variables.length; index++) {
      this.sums[index][0] += this.context.math.mean(this.variables[index].read(this.buffer));
      this.sums[index][1]++;
    }
  }

  values(): Record<string, number> {
    const means = this.variables.map(
      ({ shortName }, index) => [shortName, this.sums[index][0] / this.sums[index][1]] as const,
    );
    return Object.fromEntries(means.filter(([, mean]) => !Number.isNaN(mean)));
  }

  state(): NamedArrays {
    return Object.fromEntries(this.variables.map(({ shortName }, index) => [shortName, this.sums[index]]));
  }
}
