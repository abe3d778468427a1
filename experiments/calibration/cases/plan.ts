import type { CalibrationFile } from "../../../src/calibration/config/calibration-file.js";
import type { CaseSettings } from "../../../src/calibration/config/case-schema.js";
import { type Priors, readPriors } from "../../../src/calibration/config/read-priors.js";
import type { ModelPlan } from "../../../src/calibration/drivers/model-plan.js";
import { fixedValues } from "../../../src/calibration/model/member-parameters.js";
import { configureLink } from "../../../src/calibration/model/model-spec.js";
import type { ParameterValues } from "../../../src/calibration/priors/prior.js";
import { openProfileSource, type ProfileSource } from "../../../src/calibration/reference/profile-sources.js";
import { ReferenceModel, topOf, type Window } from "../../../src/calibration/reference/reference-model.js";
import { type ObservedCase, reviewCases } from "../../../src/calibration/reports/case-review.js";
import { findVariable } from "../../../src/coupler/catalogue.js";
import type { CoupledSimulation } from "../../../src/coupler/coupled-simulation.js";
import { InputError, type Warn } from "../../../src/errors.js";
import { loadHdf5 } from "../../../src/io/hdf5.js";
import type { Profiles } from "../../../src/io/netcdf/profile-files.js";
import { indices } from "../../../src/numerics/statistics.js";
import { formatDuration, seconds } from "../../../src/time/duration.js";
import { memberSimulation } from "../coupled/member-simulation.js";
import { fingerprint, requireRead, runFacts, runSources, trialSimulation, truthOf } from "../coupled/run-setup.js";
import { type CaseSpec, CasesLink, recordProfiles } from "./cases-link.js";

/** The case's table, over the common one. Each value must pass the test. */
function byVariable<Value>(
  file: CalibrationFile,
  own: CaseSettings,
  key: "units" | "sd",
  isValid: (value: unknown) => boolean,
  example: string,
): Record<string, Value> {
  const table = { ...file.settings.observations[key], ...own[key] };
  const bad = Object.keys(table).find((name) => !isValid(table[name]));
  return bad === undefined
    ? (table as Record<string, Value>)
    : file.refuse(`case ${own.name}: ${key}.${bad}`, `it is not valid. Write it like ${example}.`);
}

/** The heights that are observed, and each variable's units. It refuses what the column or its run cannot give. */
function observable(
  sim: CoupledSimulation,
  { variables, heights: given, height_count }: CaseSettings,
  [, end]: Window,
  source: ProfileSource,
): { heights?: number[]; units: Map<string, string> } {
  const column = sim.variables.get("thetal")?.variable.heights;
  if (column === undefined) throw new InputError('its run is not a column. Give one with domain_type = "column".');
  const units = new Map(
    variables.map((name) => {
      const own = sim.variables.get(name)?.variable.units;
      // The source's own message says what it holds.
      if (own === undefined && source.isLes) source.read(name);
      return [name, own ?? findVariable(sim.variables, name).variable.units];
    }),
  );
  const held = variables.map((name) => source.read(name, units.get(name))).find(({ heights }) => heights)?.heights;
  const [top, heldTop] = [column.edges[column.edges.length - 1], held ? topOf(held) : Infinity];
  if (given && height_count) throw new InputError("it has both heights and height_count. Keep one.");
  if (given?.some((z) => z > top))
    throw new InputError(
      `heights up to ${Math.max(...given)} m are wanted, and the column's top is at ${top} m; ${source.name} holds 0 to ${Number(heldTop.toPrecision(6))} m. Lower them, or raise z_max.`,
    );
  if (heldTop < top / 100 || (heldTop > 100 * top && held))
    throw new InputError(
      `${source.name} holds 0 to ${heldTop} m, and the column's top is at ${top} m. Check the units of z.`,
    );
  const reach = Math.min(top, heldTop);
  if (end > sim.tspan[1]) {
    const { span } = source.read(variables[0], units.get(variables[0]));
    throw new InputError(
      `the window ends at ${formatDuration(seconds(end))}, after the column's run of ${formatDuration(seconds(sim.tspan[1]))}; ${source.name} holds hours ${span.map((t) => Number((t / 3600).toPrecision(5))).join(" to ")}. Move the window, or give set a later t_end.`,
    );
  }
  return {
    units,
    heights:
      given ??
      (height_count
        ? indices(height_count).map((k) => ((k + 0.5) * reach) / height_count)
        : [...column.centres].filter((z) => z <= reach)),
  };
}

async function planCase(
  file: CalibrationFile,
  own: CaseSettings,
  priors: Priors,
  truth: ParameterValues | undefined,
  warn: Warn,
): Promise<{ spec: CaseSpec; sim: CoupledSimulation; observed: ObservedCase }> {
  const { name, run = name, variables, t_start, t_end, covariance_t_start = t_start, covariance_t_end = t_end } = own;
  const { retain, regularisation, truth_set } = file.settings.observations;
  const key = `case ${name}`;
  const layer = (origin: string, values: Readonly<Record<string, unknown>> = {}) => ({
    origin: `${file.origin}: ${origin}`,
    directory: file.directory,
    values,
  });
  const sources = [
    runSources(file, `${key}: run`, run, {})[0],
    layer("model.set", file.settings.model.set),
    layer(`${key}: set`, own.set),
  ];
  const sim = await trialSimulation(file, sources, priors, warn);
  const [window, covarianceWindow] = [
    [t_start.count, t_end.count],
    [covariance_t_start.count, covariance_t_end.count],
  ] as const;
  const hdf5 = await loadHdf5();
  const fileUnits = byVariable<string>(file, own, "units", (value) => typeof value === "string", '"g/kg"');
  const opened = (path: string): ProfileSource => openProfileSource(file.path(path), hdf5, fileUnits);
  const madeSource = async (): Promise<ProfileSource> => {
    if (truth === undefined) file.refuse(key, "it has no reference. Give it a file, or give [observations] a truth.");
    const finer = await memberSimulation([...sources, layer("observations.truth_set", truth_set)], {
      ...fixedValues(priors.fixed),
      ...truth,
    });
    const records = file.about(key, () => recordProfiles(finer, variables, [0, finer.tspan[1]]));
    return { name: "the run with truth", isLes: false, read: (variable) => records.get(variable) as Profiles };
  };
  const source = own.file === undefined ? await madeSource() : opened(own.file);
  const { heights, units } = file.about(key, () => observable(sim, own, window, source));
  const sd = byVariable<number>(file, own, "sd", (value) => typeof value === "number" && value > 0, "0.1");
  const covarianceSource = own.covariance_file === undefined ? undefined : opened(own.covariance_file);
  if (own.time_shift && !source.isLes && !covarianceSource?.isLes)
    file.refuse(`${key}: time_shift`, "only an LES file can be shifted. Remove it, or move the window.");
  try {
    const reference = new ReferenceModel({
      name,
      variables,
      source,
      window,
      covarianceSource,
      covarianceWindow,
      heights,
      timeShift: own.time_shift?.count,
    });
    const observation = await reference.observation({
      sd,
      retain,
      regularisation,
      unitsOf: (variable) => units.get(variable) ?? "",
    });
    return {
      sim,
      spec: { name, sources, variables, window },
      observed: { observation, units, isValidation: own.validation },
    };
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${file.origin}: ${error.message}`) : error;
  }
}

/** The single column, against reference models. */
export async function planCases(file: CalibrationFile, cases: readonly CaseSettings[], warn: Warn): Promise<ModelPlan> {
  file.refuseAny(
    "model",
    ["module", "command", "run", "start_from", "spinup", "keep_output", "time_tolerance"],
    "with observations.cases, each of which names its run",
  );
  file.refuseAny(
    "observations",
    ["file", "noise_covariance", "fields", "run", "spinup", "realisations"],
    "with observations.cases",
  );
  const repeated = cases.find(({ name }, at) => cases.findIndex((other) => other.name === name) < at);
  if (repeated)
    file.refuse(
      "observations.cases",
      `two are named ${repeated.name}. Give each its own name, and run = "${repeated.run ?? repeated.name}".`,
    );
  if (cases.every(({ validation }) => validation))
    file.refuse("observations.cases", "they are all for validation. Fit to at least one.");
  if (cases.every((own) => own.file))
    file.refuseAny("observations", ["truth", "truth_set"], "when every case has a file");
  const observedNames = cases.flatMap(({ variables }) => variables);
  const stray = [file.settings.observations, ...cases]
    .flatMap(({ sd = {} }) => Object.keys(sd))
    .find((name) => !observedNames.includes(name));
  if (stray)
    file.refuse(`sd.${stray}`, `no case observes it. Give an sd for ${[...new Set(observedNames)].join(", ")}.`);
  const priors = await readPriors(file, [], warn);
  const truth = truthOf(file, priors);
  const planned: Awaited<ReturnType<typeof planCase>>[] = [];
  for (const own of cases) planned.push(await planCase(file, own, priors, truth, warn));
  requireRead(
    file,
    planned.map(({ sim }) => sim),
    priors,
  );

  const observed = planned.map((entry) => entry.observed);
  const facts = planned
    .filter((entry) => !entry.observed.isValidation)
    .map(({ spec, sim }) => [spec.name, spec.window, runFacts(spec.sources, sim, priors)]);
  const spec = {
    name: file.settings.model.name ?? `column ${fingerprint(facts)}`,
    cases: planned.map((entry) => entry.spec),
  };
  const ids = observed.flatMap(({ observation }) => observation.ids);
  return {
    ...priors,
    estimates: { ...priors.estimates, ...(truth as Record<string, number>) },
    spec,
    link: configureLink(new CasesLink(spec.cases), spec),
    observe: async () => ({
      groups: observed.filter(({ isValidation }) => !isValidation).map(({ observation }) => observation),
    }),
    async review(runner, before, after) {
      const batch = await runner.runAfresh("review", ids, [before, after]);
      return reviewCases(observed, batch);
    },
  };
}
