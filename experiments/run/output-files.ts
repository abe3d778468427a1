import { join } from "node:path";
import type { CoupledSimulation, DirectoryPaths } from "../../src/coupler/coupled-simulation.js";
import type { Snapshot } from "../../src/coupler/snapshot.js";
import { DiagnosticsHandler } from "../../src/diagnostics/handler.js";
import { cfLayout } from "../../src/diagnostics/netcdf/cf-stream-layout.js";
import { JournalledNetcdf } from "../../src/diagnostics/netcdf/journalled-netcdf.js";
import { SurfacePressureTerm } from "../../src/diagnostics/netcdf/surface-pressure-term.js";
import type { OutputStream, StreamLayout } from "../../src/diagnostics/stream.js";
import type { Attributes, Hdf5 } from "../../src/io/hdf5.js";

const groupOf = ({ folder, name }: StreamLayout): string => `formula_terms/${folder}/${name}`;

/** The NetCDF files of a run's diagnostics. */
export class OutputFiles {
  /** In the order of the diagnostics. */
  readonly files: JournalledNetcdf[] = [];
  private readonly streams = new Map<StreamLayout, OutputStream>();
  /** By their group in a checkpoint. */
  private readonly terms = new Map<string, SurfacePressureTerm>();

  /** `resumed` is the checkpoint of a run that is carried on. Nothing is written yet. */
  constructor(
    sim: CoupledSimulation,
    { paths, hdf5 }: { paths: DirectoryPaths; hdf5: Hdf5 },
    attributes: Attributes,
    resumed: Snapshot | undefined,
  ) {
    const handler = sim.diagnosticsHandler;
    for (const { plan } of handler instanceof DiagnosticsHandler ? handler.diagnostics : []) {
      const { layout } = plan;
      // The files of Terrella 0.1.0 have no surface pressure, and are carried on as they were begun.
      const levels = resumed && !resumed.has(`${groupOf(layout)}/progress`) ? undefined : layout.modelLevels;
      const inFile = { ...layout, hasSurfacePressure: levels !== undefined };
      const path = join(paths[layout.folder], `${layout.name}.nc`);
      const file = new JournalledNetcdf(path, inFile, cfLayout(inFile, sim.timeline, attributes), hdf5);
      const term = levels && new SurfacePressureTerm(plan, levels, sim.exchange.context, file);
      term?.startAt(sim.t);
      this.files.push(file);
      this.streams.set(layout, term ?? file);
      if (term) this.terms.set(groupOf(layout), term);
    }
    for (const [path, array] of this.state()) array.set(resumed?.get(path) ?? []);
  }

  streamOf(layout: StreamLayout): OutputStream | undefined {
    return this.streams.get(layout);
  }

  /** Call after each step, once the diagnostics have been sampled. */
  sample(from: number, to: number): void {
    for (const term of this.terms.values()) term.sample(from, to);
  }

  /** The half-finished means of the surface pressure, by their paths in a checkpoint. */
  state(): [string, Float64Array][] {
    return [...this.terms].flatMap(([group, term]) =>
      Object.entries(term.state()).map(([name, array]): [string, Float64Array] => [`${group}/${name}`, array]),
    );
  }
}
