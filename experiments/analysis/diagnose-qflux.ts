import { existsSync } from "node:fs";
import { join } from "node:path";
import { monthlyMeansOf } from "../../src/diagnostics/scores/run-output-reader.js";
import { InputError } from "../../src/errors.js";
import type { Field } from "../../src/grids/grid.js";
import { replaceFile } from "../../src/io/atomic-file.js";
import { loadHdf5 } from "../../src/io/hdf5.js";
import { CF_CONVENTIONS, FILL_VALUE, gridLayout } from "../../src/io/netcdf/cf-grid.js";
import { defineNetcdf } from "../../src/io/netcdf/writer.js";
import { createTomlDict } from "../../src/io/parameter-files.js";
import type { DurationInput } from "../../src/time/duration.js";
import { modeOf } from "../config/mode-rules.js";
import { hadUnfittedMaps } from "../run/earlier-runs.js";
import { openRun } from "../run/open-run.js";
import { PARAMETER_LOG } from "../run/resolved-config.js";
import { FinishedRun } from "./finished-run.js";

export interface QFluxOptions {
  readonly spinup?: DurationInput;
  /** Of the slab that will use it, m; by default `slab_ocean_depth`. */
  readonly depth?: number;
  readonly force?: boolean;
}

/** Where ice covers this much of the sea in some month, the sea's own seasons no longer count. */
const ICE_BOUND = 0.5;

/**
 * Writes the monthly heat that currents must bring for a slab to follow an AMIP run's sea (Russell, Miller and Tsang 1985):
 *
 *     q = C dT/dt - (net flux from the air)
 *
 * Beneath ice only the annual mean is kept, which leaves the seasons to the growth and melt of the ice.
 * Returns the global mean in W per m2 of the planet: the heat that it adds, which balances the run's loss at the top.
 */
export async function diagnoseQFlux(
  folder: string,
  path: string,
  { spinup, depth, force }: QFluxOptions = {},
): Promise<number> {
  if (existsSync(path) && !force)
    throw new InputError(`${path} exists. Choose another name, or pass --force to overwrite it.`);
  const run = new FinishedRun(folder, await loadHdf5());
  // A run with no hfdsi is from a version whose hfds was the same quantity.
  const series = run.output.series("hfdsi") ?? run.output.series("hfds");
  const means = series && monthlyMeansOf(series, run.spinup(spinup));
  const annual = means?.season("ANN");
  if (!modeOf(run.settings).hasObservedSea || !means || !annual) {
    throw new InputError(
      `${folder} is not an AMIP run with means of hfds for twelve whole months after its spin-up. Run one with the default output.`,
    );
  }
  if (run.settings.needs?.some((name) => /^components\.(ocean|ice)$/.test(name)))
    throw new InputError(`${folder} was run with a sea of its own. Give a run over the prescribed ocean and ice.`);
  const slab = createTomlDict({ overrideFile: join(folder, PARAMETER_LOG) }).numbers({
    slab_ocean_depth: "depth",
    density_ocean_reference: "density",
    specific_heat_ocean: "specificHeat",
  });
  const capacity = (depth ?? slab.depth) * slab.density * slab.specificHeat;

  // The run's own prescribed surfaces give the sea's state at the start of each month of its last whole year.
  const asItRan = hadUnfittedMaps(run.source.values, run.settings) && { fit_bundled_maps: false };
  const values = { ...run.source.values, ...asItRan, restart_dir: undefined, ocean_grid: undefined, needs: undefined };
  const sim = await openRun([{ ...run.source, values }], { warn: () => {} });
  const { year, month } = sim.timeline.dateAt(sim.tspan[1]);
  const sea = sim.readVariable("sftlf").map((land) => 1 - land / 100);
  const edges = Array.from({ length: 13 }, (_, index) => {
    const t = sim.timeline.monthStart(year - 1, month + index);
    for (const surface of [sim.modelSims.ocean, sim.modelSims.ice].filter((model) => model !== undefined)) {
      surface.time = t;
      surface.restored(false);
    }
    return {
      t,
      temperature: sim.readVariable("ocean.surface_temperature"),
      ice: sim.readVariable("seaice.area_fraction"),
    };
  });
  const iciness = sea.map((share, cell) =>
    Math.min(1, Math.max(...edges.map(({ ice }) => ice[cell])) / (ICE_BOUND * share)),
  );
  const months = Array.from({ length: 12 }, (_, index) => {
    const [start, end] = edges.slice((index + 13 - month) % 12);
    const gain = means.month(index + 1) as Field;
    const open = gain.map(
      (flux, cell) => (capacity * (end.temperature[cell] - start.temperature[cell])) / (end.t - start.t) - flux,
    );
    return open.map((flux, cell) => flux + iciness[cell] * (-annual[cell] - flux));
  });

  const { axes, dimensions, variables } = gridLayout(sim.grid);
  const data = Float32Array.from(
    months.flatMap((field) => [...field]),
    (flux) => (Number.isNaN(flux) ? FILL_VALUE : Math.round(16 * flux) / 16),
  );
  const attributes = {
    _FillValue: Float32Array.of(FILL_VALUE),
    long_name: "Heat that currents bring to the slab",
    units: "W m-2",
  };
  replaceFile(path, (partialPath) =>
    run.hdf5.use(partialPath, "w", (file) =>
      defineNetcdf(file, {
        attributes: {
          Conventions: CF_CONVENTIONS,
          title: `Ocean q-flux for a slab ${depth ?? slab.depth} m deep, diagnosed from an AMIP run of Terrella`,
        },
        dimensions: { time: 12, ...dimensions },
        variables: [
          {
            name: "time",
            dimensions: ["time"],
            data: Float64Array.from(months.keys(), (index) => index + 1),
            attributes: { long_name: "Month of the year", units: "month" },
          },
          ...variables,
          { name: "qflux", dimensions: ["time", ...axes], data, attributes, compress: true },
        ],
      }),
    ),
  );
  return -sim.grid.mean(annual.map((flux, cell) => (flux || 0) * sea[cell]));
}
