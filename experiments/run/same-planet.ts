// A checkpoint's state belongs to its planet. These checks stop it being used on another unawares.

import { solarDay } from "../../components/atmosphere/physics/radiation/insolation.js";
import type { CoupledSimulation } from "../../src/coupler/coupled-simulation.js";
import { LAND_FRACTION } from "../../src/coupler/snapshot.js";
import type { Checkpoint } from "../../src/io/checkpoint-file.js";
import { SECONDS_PER_DAY } from "../../src/time/calendar.js";
import type { Config } from "../config/config.js";
import type { FoundCheckpoint } from "./checkpoints.js";

/** The first cell of the land's or the exchange grid in which the checkpoint's land differs from the run's. */
function otherCoast({ exchange }: CoupledSimulation, { arrays, t }: Checkpoint): string | undefined {
  const saved = arrays.get(LAND_FRACTION);
  if (saved) {
    const cell = saved.findIndex((fraction, at) => Math.abs(fraction - exchange.landFraction[at]) > 1e-9);
    return cell < 0 ? undefined : exchange.grid.describeCell(cell);
  }
  // Format 1 has no coastline, but its land has fluxes exactly where there is any.
  const land = exchange.tiles.find(({ role }) => role === "land");
  const flux = arrays.get("coupler/land_sensible_heat_flux");
  if (t === 0 || land === undefined || flux?.length !== land.fraction.length) return undefined;
  const cell = flux.findIndex((value, at) => (value === 0 ? land.fraction[at] > 1e-9 : land.fraction[at] === 0));
  return cell < 0 ? undefined : land.model.grid.describeCell(cell);
}

/** Call before the state is restored. Soil, sea and ice have no state for ground that they did not cover. */
export function requireSameCoastline(sim: CoupledSimulation, checkpoint: FoundCheckpoint, config: Config): void {
  const place = otherCoast(sim, checkpoint);
  if (place === undefined) return;
  config.refuse(
    config.isSet("land_fraction_threshold") && !config.isSet("land_fraction_file")
      ? "land_fraction_threshold"
      : "land_fraction_file",
    `${checkpoint.path} was written with another coastline (first at ${place}), and its soil, sea and ice do not fit this one. Use the same land_fraction_file and land_fraction_threshold, or spin up on the new coastline without restart_dir.`,
  );
}

/** A run from before radiation followed the planet's gravity and rotation would otherwise change course unannounced. */
export function warnOfCorrectedPhysics(
  sim: CoupledSimulation,
  { path }: FoundCheckpoint,
  saved: (name: string) => number | undefined,
  config: Config,
): void {
  const asBefore = {
    radiation_reference_pressure: saved("potential_temperature_reference_pressure"),
    radiation_reference_gravity: saved("gravitational_acceleration"),
    solar_day: config.settings.diurnal_cycle ? SECONDS_PER_DAY : undefined,
  };
  for (const [name, before] of Object.entries(asBefore)) {
    const { value, used_in } = sim.parameters.entries.get(name) ?? {};
    if (before === undefined || used_in === undefined || saved(name) !== undefined) continue;
    if (before === (name === "solar_day" ? solarDay(sim.parameters) : value)) continue;
    sim.warn(
      `${path} is from a version whose radiation did not follow this planet, and the run is corrected from here on. To go on as before, branch from it with parameters.${name} = ${before}.`,
    );
  }
}
