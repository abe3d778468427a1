import type { CalibrationFile } from "../../../src/calibration/config/calibration-file.js";
import { readPriors } from "../../../src/calibration/config/read-priors.js";
import type { ModelPlan } from "../../../src/calibration/drivers/model-plan.js";
import { configureLink } from "../../../src/calibration/model/model-spec.js";
import { requireDistinct } from "../../../src/calibration/observations/ids.js";
import type { CoupledSimulation } from "../../../src/coupler/coupled-simulation.js";
import type { Warn } from "../../../src/errors.js";
import { loadHdf5 } from "../../../src/io/hdf5.js";
import { SECONDS_PER_DAY } from "../../../src/time/calendar.js";
import { formatDuration, seconds } from "../../../src/time/duration.js";
import { Timeline } from "../../../src/time/timeline.js";
import { FinishedRun } from "../../analysis/finished-run.js";
import { CoupledLink } from "./coupled-link.js";
import { planField } from "./observe-fields.js";
import { fieldFromFile, fieldFromRun, type ObservedField, type Wanted } from "./observed-fields.js";
import { fingerprint, requireRead, runFacts, runSources, trialSimulation, truthOf } from "./run-setup.js";

/** The time at which the members' spin-up ends. They are observed in whole days. */
function spinupEnd(file: CalibrationFile, sim: CoupledSimulation): number {
  const from = sim.t + new Timeline(sim.timeline.calendar, sim.date).after(file.settings.model.spinup ?? seconds(0));
  if (from % SECONDS_PER_DAY !== 0 || sim.tspan[1] % SECONDS_PER_DAY !== 0 || from >= sim.tspan[1])
    file.refuse(
      "model.spinup",
      `it leaves ${sim.timeline.describe(from)} to ${sim.timeline.describe(sim.tspan[1])} to observe. Make spinup and the run's t_end whole days, with t_end the later.`,
    );
  return from;
}

/** The coupled run as a model. */
export async function planCoupledModel(file: CalibrationFile, warn: Warn): Promise<ModelPlan> {
  const { run = "", set, start_from, keep_output = false, name } = file.settings.model;
  const {
    fields = file.refuse(
      "observations.fields",
      "there are none. Add a table [[observations.fields]] for each variable.",
    ),
    run: folder,
    spinup,
    realisations,
  } = file.settings.observations;
  file.refuseAny("model", ["time_tolerance"], "on a coupled run");
  file.refuseAny("observations", ["file", "noise_covariance"], "on a coupled run, whose data are fields");
  file.refuseAny(
    "observations",
    folder ? ["truth", "realisations"] : ["spinup"],
    `with${folder ? "" : "out"} observations.run`,
  );
  const priors = await readPriors(file, [], warn);
  const truth = truthOf(file, priors);
  const given = runSources(file, "model.run", run, { ...set, ...(start_from && { restart_dir: start_from }) });
  const sim = await trialSimulation(file, given, priors, warn);
  requireRead(file, [sim], priors);
  if (sim.grid.size === 1)
    file.refuse("model.run", "it is a column, which is observed through [[observations.cases]]. Name it there.");
  // A parent that is still running gains checkpoints, and every member must start from the same one.
  const sources = sim.t === 0 ? given : [...given, { ...given[1], values: { restart_t: `${sim.t}secs` } }];
  const from = spinupEnd(file, sim);

  const hdf5 = await loadHdf5();
  const reference =
    folder === undefined ? undefined : file.about("observations.run", () => new FinishedRun(file.path(folder), hdf5));
  const planned = fields.map((field, index) => {
    const key = `observations.fields[${index + 1}]`;
    const isOpen = field.file === undefined && field.value === undefined;
    if (isOpen && !reference && !truth)
      file.refuse(key, "it has no data. Give it a file or a value, or give [observations] a run or a truth.");
    const source = (wanted: Wanted): ObservedField | undefined =>
      field.file
        ? fieldFromFile(file.path(field.file), hdf5, wanted)
        : isOpen && reference
          ? fieldFromRun(reference, reference.spinup(spinup && formatDuration(spinup)), wanted)
          : undefined;
    return { key, ...file.about(key, () => planField(sim, from, field, source)) };
  });
  const readings = planned.map(({ reading }) => reading);
  const ids = readings.flatMap(({ periods }) => periods.flatMap(({ areas }) => areas.map(({ id }) => id)));
  file.about("observations.fields (set name to tell two apart)", () => requireDistinct(ids));

  const described = fields.map(({ file: _file, sd: _sd, value: _value, ...rest }) => rest);
  const spec = {
    name: name ?? `${run} ${fingerprint([runFacts(given, sim, priors), from, described, truth])}`,
    coupled: { sources, from, readings, keepsOutput: keep_output },
  };
  return {
    ...priors,
    estimates: { ...priors.estimates, ...(truth as Record<string, number>) },
    spec,
    link: configureLink(new CoupledLink(spec.coupled), spec),
    unitsOf: (id) => planned.find((field) => field.name === [id].flat()[0])?.units,
    async observe(runner) {
      const runs = truth
        ? await runner.run(
            "truth",
            0,
            () => ({ ids, points: Array(realisations).fill([]) }),
            () => truth,
            3,
          )
        : { ids, outcomes: [] };
      const groups = planned.flatMap(({ key, observe }) => file.about(key, () => observe(runs)));
      // Noise with patterns was estimated from years or realisations, and so holds the weather.
      return {
        groups,
        withVariability: groups.filter(({ noise }) => "factors" in noise.toJSON()).map(({ name: own }) => own),
      };
    },
  };
}
