/** The mean of each layer, from the ground up. */
export interface ColumnState {
  /** Liquid-water potential temperature, K, and total water, kg/kg. */
  readonly thetal: Float64Array;
  readonly qt: Float64Array;
  readonly u: Float64Array;
  readonly v: Float64Array;
  /** Turbulent kinetic energy, m2 s-2. */
  readonly tke: Float64Array;
}

/** Kinematic fluxes at the ground, upward. */
export interface SurfaceLayer {
  /** Of thetal, K m/s; of qt, m/s; and of buoyancy, m2 s-3. */
  heat: number;
  moisture: number;
  buoyancy: number;
  /** Of momentum, m2 s-2. */
  eastward: number;
  northward: number;
  frictionVelocity: number;
}
