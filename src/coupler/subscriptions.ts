import type { Component } from "./component.js";
import { COMBINED_ON_DEMAND } from "./exchange-fields.js";
import type { FieldName } from "./fields.js";
import { ATMOSPHERE_INPUTS, STEP_FIELDS, SURFACE_FLUXES } from "./fields.js";
import type { SurfaceRole, SurfaceTile } from "./surface-tile.js";
import { SURFACE_PROPERTIES } from "./surface-tile.js";
/** A field that a component takes, beyond those that a stage of the coupling step hands to every one of its kind. */
export interface Subscription {
  readonly component: Component;
  /** Absent for the atmosphere. */
  readonly tile?: SurfaceTile;
  readonly name: FieldName;
}

/** What each kind of surface gives or gets in `Exchange.stepSurface`. */
const OF_ROLE: Record<SurfaceRole, readonly FieldName[]> = {
  land: ["runoff"],
  ice: ["sea_heat_flux", "sea_water_flux"],
  ocean: ["river_inflow", "sea_heat_flux", "sea_heat_excess"],
};

/** A surface's properties are its own: it takes one so that a program can update it. */
function needsNoSubscription(tile: SurfaceTile | undefined): readonly FieldName[] {
  if (tile === undefined) return ATMOSPHERE_INPUTS;
  return ["area_fraction", ...SURFACE_PROPERTIES, ...SURFACE_FLUXES, ...STEP_FIELDS, ...OF_ROLE[tile.role]];
}

/**
 * A component is never sent a field that it provides itself. Those that are combined on demand come last, since a
 * surface's humidity follows from the pressure that it has been sent.
 */
export function findSubscriptions(atmos: Component, tiles: readonly SurfaceTile[]): Subscription[] {
  const all = [undefined, ...tiles].flatMap((tile): Subscription[] => {
    const component = tile?.model ?? atmos;
    const names = component.takes.filter(
      (name) => !needsNoSubscription(tile).includes(name) && !component.provides.includes(name),
    );
    return [...new Set(names)].flatMap((name) => {
      if (name !== "co2" || atmos.hasField(name)) return { component, tile, name };
      component.warn(
        `${component.name} takes "co2", which ${atmos.name} does not provide in this run, so the coupler leaves it as it is. Use band radiation, or update it yourself.`,
      );
      return [];
    });
  });
  const isOnDemand = ({ name }: Subscription): number => Number(COMBINED_ON_DEMAND.some((known) => known === name));
  return all.sort((a, b) => isOnDemand(a) - isOnDemand(b));
}
