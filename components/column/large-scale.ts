import type { ColumnGrid, Profile } from "./column-grid.js";
import type { ColumnState } from "./column-state.js";

/** What the weather around the column does to it. Profiles are by height. */
export interface Forcing {
  /** s-1 */
  readonly coriolis: number;
  readonly geostrophicU: Profile;
  readonly geostrophicV: Profile;
  /** The large-scale vertical velocity, m/s, which is negative where air sinks. */
  readonly subsidence: Profile;
  /** From radiation and advection, K/s and kg/kg/s. */
  readonly thetalTendency: Profile;
  readonly qtTendency: Profile;
}

export class LargeScale {
  private readonly profiles: Record<Exclude<keyof Forcing, "coriolis">, Float64Array>;
  private readonly coriolis: number;
  private readonly change: Float64Array;

  constructor(
    private readonly grid: ColumnGrid,
    { coriolis, ...profiles }: Forcing,
  ) {
    this.coriolis = coriolis;
    this.profiles = Object.fromEntries(
      Object.entries(profiles).map(([name, profile]) => [name, grid.onLayers(profile)]),
    ) as typeof this.profiles;
    this.change = new Float64Array(grid.count);
  }

  /** The wind's departure from geostrophic turns through the exact angle. */
  turnWind({ u, v }: ColumnState, dt: number): void {
    const { geostrophicU, geostrophicV } = this.profiles;
    const [cos, sin] = [Math.cos(this.coriolis * dt), Math.sin(this.coriolis * dt)];
    for (let k = 0; k < u.length; k++) {
      const east = u[k] - geostrophicU[k];
      const north = v[k] - geostrophicV[k];
      u[k] = geostrophicU[k] + cos * east + sin * north;
      v[k] = geostrophicV[k] + cos * north - sin * east;
    }
  }

  /** Upwind subsidence and the given tendency, which cannot make the value negative. Returns what the column gains. */
  force(state: ColumnState, name: "thetal" | "qt", dt: number): number {
    const { grid, change } = this;
    const phi = state[name];
    const { subsidence } = this.profiles;
    const tendency = name === "qt" ? this.profiles.qtTendency : this.profiles.thetalTendency;
    for (let k = 0; k < grid.count; k++) {
      const upwind = subsidence[k] < 0 ? Math.min(k + 1, grid.count - 1) : Math.max(k - 1, 0);
      const courant = Math.min(1, (Math.abs(subsidence[k]) * dt) / grid.spacing);
      change[k] = Math.max(courant * (phi[upwind] - phi[k]) + dt * tendency[k], -phi[k]);
    }
    for (let k = 0; k < grid.count; k++) phi[k] += change[k];
    return grid.integral(change);
  }
}
