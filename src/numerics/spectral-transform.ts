import { gaussLegendre } from "./gauss-legendre.js";
import type { KernelMemory } from "./kernel-memory.js";
import { epsilon, type Harmonics, legendreFunctions, triangularHarmonics } from "./spherical-harmonics.js";

/** Lengths that the FFT can factor and that split into whole blocks of four rings. */
const CIRCLE_LENGTHS = [16, 32, 48, 64, 96, 128, 144, 192, 256];

/** The shortest latitude circle on which quadratic terms do not alias: at least 3 truncation + 1 points. */
export function longitudeCount(truncation: number): number {
  const length = CIRCLE_LENGTHS.find((candidate) => candidate > 3 * truncation);
  if (length === undefined) throw new RangeError(`No transform grid for T${truncation}`);
  return length;
}

type Stencil = "eastwardWind" | "northwardWind" | "divergence" | "curl" | "eastwardGradient" | "northwardGradient";

/**
 * Spherical harmonic transforms of a stack of levels, on the SIMD kernels. Arrays must come from `newGrid` and
 * `newSpectral`, and are laid out as
 *
 *     grid      [latitude, south to north][lane][longitude]
 *     spectral  [coefficient][real, imaginary][lane]
 *
 * where the lanes are the levels, padded to an even number.
 */
export class SpectralTransform {
  readonly harmonics: Harmonics;
  readonly longitudes: number;
  readonly latitudes: number;
  readonly lanes: number;

  private readonly polynomials: Float64Array;
  private readonly roots: Float64Array;
  private readonly fourier: Float64Array;
  private readonly fftScratch: Float64Array;
  private readonly eastward: Float64Array;
  private readonly northward: Float64Array;
  private readonly stencils: Record<Stencil, Float64Array>;
  /** Per ring. Vector components carry 1 / cos(latitude); analyses carry the quadrature weight. */
  private readonly scales: Record<
    "scalarSynthesis" | "vectorSynthesis" | "scalarAnalysis" | "vectorAnalysis",
    Float64Array
  >;

  constructor(
    readonly memory: KernelMemory,
    readonly truncation: number,
    levels: number,
    radius: number,
  ) {
    this.harmonics = triangularHarmonics(truncation);
    this.longitudes = longitudeCount(truncation);
    this.latitudes = this.longitudes / 2;
    this.lanes = levels + (levels % 2);

    const { nodes, weights } = gaussLegendre(this.latitudes);
    const sines = nodes.subarray(0, this.latitudes / 2);
    const secants = sines.map((x) => 1 / Math.sqrt(1 - x * x));
    const shares = sines.map((_, ring) => weights[ring] / (2 * this.longitudes));
    this.scales = {
      scalarSynthesis: memory.copyOf(sines.map(() => 1)),
      vectorSynthesis: memory.copyOf(secants),
      scalarAnalysis: memory.copyOf(shares),
      vectorAnalysis: memory.copyOf(shares.map((share, ring) => share * secants[ring])),
    };
    this.polynomials = memory.copyOf(legendreFunctions(this.harmonics, sines));
    const angles = Array.from({ length: this.longitudes }, (_, k) => (2 * Math.PI * k) / this.longitudes);
    this.roots = memory.copyOf(angles.flatMap((angle) => [Math.cos(angle), Math.sin(angle)]));
    this.fourier = memory.allocate(sines.length * (truncation + 1) * 4 * this.lanes);
    this.fftScratch = memory.allocate(8 * this.longitudes);
    this.eastward = this.newSpectral();
    this.northward = this.newSpectral();
    this.stencils = this.buildStencils(radius);
  }

  newGrid(): Float64Array {
    return this.memory.allocate(this.latitudes * this.lanes * this.longitudes);
  }

  newSpectral(): Float64Array {
    return this.memory.allocate(this.harmonics.count * 2 * this.lanes);
  }

  toGrid(spectral: Float64Array, grid: Float64Array): void {
    this.synthesise(spectral, grid, this.truncation, this.scales.scalarSynthesis);
  }

  toSpectral(grid: Float64Array, spectral: Float64Array): void {
    this.analyse(grid, spectral, this.truncation, this.scales.scalarAnalysis);
  }

  /** The grid winds that have this spectral vorticity and divergence. */
  toWinds(vorticity: Float64Array, divergence: Float64Array, u: Float64Array, v: Float64Array): void {
    this.applyStencil(this.stencils.eastwardWind, divergence, vorticity, this.eastward);
    this.applyStencil(this.stencils.northwardWind, vorticity, divergence, this.northward);
    this.synthesiseVector(u, v);
  }

  /** The grid gradient of a spectral field, per metre. */
  toGradient(spectral: Float64Array, eastward: Float64Array, northward: Float64Array): void {
    this.applyStencil(this.stencils.eastwardGradient, spectral, spectral, this.eastward);
    this.applyStencil(this.stencils.northwardGradient, spectral, spectral, this.northward);
    this.synthesiseVector(eastward, northward);
  }

  /** The spectral divergence of a grid vector, and its curl if an array is given for it. */
  toDivergence(u: Float64Array, v: Float64Array, divergence: Float64Array, curl?: Float64Array): void {
    this.analyse(u, this.eastward, this.truncation + 1, this.scales.vectorAnalysis);
    this.analyse(v, this.northward, this.truncation + 1, this.scales.vectorAnalysis);
    this.applyStencil(this.stencils.divergence, this.eastward, this.northward, divergence);
    if (curl) this.applyStencil(this.stencils.curl, this.northward, this.eastward, curl);
  }

  private synthesiseVector(u: Float64Array, v: Float64Array): void {
    this.synthesise(this.eastward, u, this.truncation + 1, this.scales.vectorSynthesis);
    this.synthesise(this.northward, v, this.truncation + 1, this.scales.vectorSynthesis);
  }

  private synthesise(spectral: Float64Array, grid: Float64Array, lastDegree: number, scales: Float64Array): void {
    const { truncation, longitudes, lanes } = this;
    const { legendreSynthesis, fourierSynthesis } = this.memory.kernels;
    const fourier = this.fourier.byteOffset;
    const scratch = this.fftScratch.byteOffset;
    legendreSynthesis(
      fourier,
      spectral.byteOffset,
      this.polynomials.byteOffset,
      truncation,
      lastDegree,
      scales.length,
      lanes,
    );
    fourierSynthesis(
      grid.byteOffset,
      fourier,
      scales.byteOffset,
      this.roots.byteOffset,
      scratch,
      truncation,
      longitudes,
      lanes,
    );
  }

  private analyse(grid: Float64Array, spectral: Float64Array, lastDegree: number, scales: Float64Array): void {
    const { truncation, longitudes, lanes } = this;
    const { legendreAnalysis, fourierAnalysis } = this.memory.kernels;
    const fourier = this.fourier.byteOffset;
    const scratch = this.fftScratch.byteOffset;
    fourierAnalysis(
      fourier,
      grid.byteOffset,
      scales.byteOffset,
      this.roots.byteOffset,
      scratch,
      truncation,
      longitudes,
      lanes,
    );
    legendreAnalysis(
      spectral.byteOffset,
      fourier,
      this.polynomials.byteOffset,
      truncation,
      lastDegree,
      scales.length,
      lanes,
    );
  }

  private applyStencil(
    weights: Float64Array,
    zonal: Float64Array,
    meridional: Float64Array,
    result: Float64Array,
  ): void {
    const { spectralStencil } = this.memory.kernels;
    spectralStencil(
      result.byteOffset,
      zonal.byteOffset,
      meridional.byteOffset,
      weights.byteOffset,
      this.harmonics.count,
      this.lanes,
    );
  }

  /**
   * Weights for `spectralStencil`, from (1 - x^2) dP(n)/dx = (n + 1) epsilon(n) P(n - 1) - n epsilon(n + 1) P(n + 1).
   * The winds are derivatives of the streamfunction and velocity potential, so theirs include the inverse Laplacian.
   * The divergence and curl integrate by parts (Bourke 1972).
   */
  private buildStencils(radius: number): Record<Stencil, Float64Array> {
    const { truncation, harmonics } = this;
    const table = (weights: (n: number, m: number) => number[]): Float64Array =>
      this.memory.copyOf(
        Array.from(harmonics.degree, (n, i) => weights(n, harmonics.order[i]))
          .flat()
          .map((w) => w / radius),
      );
    const resolved = (n: number): number => (n <= truncation ? 1 : 0);
    const inverseLaplacian = (n: number): number => (n > 0 ? (-resolved(n) * radius ** 2) / (n * (n + 1)) : 0);
    const derivative = (factor: (n: number) => number, zonal: number, meridional: number): Float64Array =>
      table((n, m) => [
        zonal * m * factor(n),
        -meridional * (n - 1) * epsilon(n, m) * factor(n - 1),
        meridional * (n + 2) * epsilon(n + 1, m) * factor(n + 1),
      ]);
    const byParts = (sign: number): Float64Array =>
      table((n, m) => [m, -sign * (n + 1) * epsilon(n, m), sign * n * epsilon(n + 1, m)].map((w) => w * resolved(n)));
    return {
      eastwardWind: derivative(inverseLaplacian, 1, -1),
      northwardWind: derivative(inverseLaplacian, 1, 1),
      eastwardGradient: derivative(resolved, 1, 0),
      northwardGradient: derivative(resolved, 0, 1),
      divergence: byParts(1),
      curl: byParts(-1),
    };
  }
}
