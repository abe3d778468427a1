import { inverse, Matrix } from "ml-matrix";
import type { Air } from "../../../src/thermodynamics/saturation.js";
import type { Geometry } from "./geometry.js";

/** The matrices of the gravity-wave equations that `stepWavenumber` treats implicitly, and describes. */
export class SemiImplicitMatrices {
  readonly arrays: Record<
    "wavenumberSquared" | "pressureForce" | "hydrostatic" | "adiabatic" | "inverses",
    Float64Array
  >;
  /** G H + R T0 dsigma', whose eigenvalues are the squared speeds of the vertical modes. */
  private readonly waveOperator: Matrix;
  private leapfrogStep = 0;

  constructor(
    private readonly geometry: Geometry,
    { gasConstant, heatCapacity }: Air,
    referenceTemperature: number,
  ) {
    const { memory, volume, radius } = geometry;
    const { count, alpha, logThickness, thickness } = geometry.levels;
    const square = (element: (k: number, j: number) => number): Matrix =>
      new Matrix(Array.from({ length: count }, (_, k) => Array.from({ length: count }, (_, j) => element(k, j))));
    const force = gasConstant * referenceTemperature;
    const hydrostatic = square((k, j) => (j > k ? logThickness[j] : j === k ? alpha[k] : 0)).mul(gasConstant);
    const adiabatic = square((k, j) =>
      j < k ? (logThickness[k] * thickness[j]) / thickness[k] : j === k ? alpha[k] : 0,
    ).mul(force / heatCapacity);
    this.waveOperator = hydrostatic.mmul(adiabatic).add(square((_, j) => force * thickness[j]));
    this.arrays = {
      wavenumberSquared: memory.copyOf(
        Array.from({ length: volume.truncation + 1 }, (_, n) => (n * (n + 1)) / radius ** 2),
      ),
      pressureForce: memory.allocate(volume.lanes).fill(force, 0, count),
      hydrostatic: memory.copyOf(this.byLanes(hydrostatic)),
      adiabatic: memory.copyOf(this.byLanes(adiabatic)),
      inverses: memory.allocate((volume.truncation + 1) * volume.lanes ** 2),
    };
  }

  setLeapfrogStep(leapfrogStep: number): void {
    if (leapfrogStep === this.leapfrogStep) return;
    this.leapfrogStep = leapfrogStep;
    this.arrays.wavenumberSquared.forEach((wavenumberSquared, n) => {
      const matrix = Matrix.mul(this.waveOperator, (leapfrogStep / 2) ** 2 * wavenumberSquared).add(
        Matrix.eye(this.waveOperator.rows),
      );
      const elements = this.byLanes(inverse(matrix));
      this.arrays.inverses.set(elements, n * elements.length);
    });
  }

  private byLanes(matrix: Matrix): Float64Array {
    const { lanes } = this.geometry.volume;
    return Float64Array.from({ length: lanes * lanes }, (_, at) =>
      at % lanes < matrix.rows && at < matrix.columns * lanes ? matrix.get(at % lanes, Math.floor(at / lanes)) : 0,
    );
  }
}
