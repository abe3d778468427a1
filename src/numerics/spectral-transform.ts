import type { KernelMemory } from "../simd/kernel-memory.js";
import { ROWS_PER_THREAD } from "../simd/working-rows.js";
import { derivativeStencils, type Stencil } from "./derivative-stencils.js";
import { gaussLegendre } from "./gauss-legendre.js";
import { type Harmonics, legendreFunctions, triangularHarmonics } from "./spherical-harmonics.js";

/** Lengths that the FFT can factor and that split into whole blocks of four rings. */
const CIRCLE_LENGTHS = [16, 32, 48, 64, 96, 128, 144, 192, 256];

/** The shortest latitude circle on which quadratic terms do not alias: at least 3 truncation + 1 points. */
export function longitudeCount(truncation: number): number {
  const length = CIRCLE_LENGTHS.find((candidate) => candidate > 3 * truncation);
  if (length === undefined) throw new RangeError(`No transform grid for T${truncation}`);
  return length;
}

/** The Fourier coefficients of every ring: a field halfway between spectral and grid space. */
export interface Waves {
  readonly address: number;
  /** A vector's components reach one degree further, and carry 1 / cos(latitude). */
  readonly kind: "scalar" | "vector";
}

/**
 * Spherical harmonic transforms of a stack of levels, on the SIMD kernels. Arrays must come from the `new` methods:
 *
 *     grid      [latitude, south to north][lane][longitude]
 *     spectral  [coefficient][real, imaginary][lane]
 *     rows      [thread][south, north, then padding][lane][longitude], in the float type
 *
 * where the lanes are the levels, padded to an even number. The methods whose names start with `to` transform whole
 * fields. The others do one wavenumber m or one ring, so that a step can share them among threads, and can work on a
 * ring's two rows while they are in the cache.
 */
export class SpectralTransform {
  readonly harmonics: Harmonics;
  readonly longitudes: number;
  readonly latitudes: number;
  readonly rings: number;
  readonly lanes: number;
  /** The numbers between one of `rows` and the next. */
  readonly scratchStride: number;

  /** The address of the Shape in src/simd/assembly/shape.ts. */
  private readonly shape: number;
  private readonly vectorLanes: number;
  private readonly ringStride: number;
  private readonly eastward: Float64Array;
  private readonly northward: Float64Array;
  private readonly stencils: Record<Stencil, Float64Array>;
  /** The addresses of a factor for each ring. Analyses carry the quadrature weight. */
  private readonly scales: Record<"synthesis" | "analysis", Record<Waves["kind"], number>> & { flux: number };
  private readonly spare: { rows: Float64Array; scalar: Waves; east: Waves; north: Waves };

  constructor(
    readonly memory: KernelMemory,
    readonly truncation: number,
    levels: number,
    radius: number,
  ) {
    this.harmonics = triangularHarmonics(truncation);
    this.longitudes = longitudeCount(truncation);
    this.latitudes = this.longitudes / 2;
    this.rings = this.latitudes / 2;
    this.lanes = levels + (levels % 2);
    this.vectorLanes = memory.isSingle ? 4 * Math.ceil(levels / 4) : this.lanes;
    this.scratchStride = this.vectorLanes * this.longitudes;

    // The spare wavenumber stops rings that lie a power of two apart from competing for the same cache sets.
    this.ringStride = ((truncation + 1) | 1) * 4 * this.vectorLanes;

    const { nodes, weights } = gaussLegendre(this.latitudes);
    const sines = nodes.subarray(0, this.rings);
    const secants = sines.map((x) => 1 / Math.sqrt(1 - x * x));
    const shares = sines.map((_, ring) => weights[ring] / (2 * this.longitudes));
    const wide = (values: Float64Array): number => memory.copyOf(values).byteOffset;
    this.scales = {
      synthesis: { scalar: wide(sines.map(() => 1)), vector: wide(secants) },
      analysis: { scalar: wide(shares), vector: wide(shares.map((share, ring) => share * secants[ring])) },
      flux: wide(shares.map((share, ring) => (share * secants[ring]) / radius)),
    };
    this.shape = this.describeShape(sines);
    this.eastward = this.newSpectral();
    this.northward = this.newSpectral();
    this.stencils = derivativeStencils(memory, this.harmonics, truncation, radius);
    this.spare = {
      rows: this.newRows(),
      scalar: this.newWaves(),
      east: this.newWaves("vector"),
      north: this.newWaves("vector"),
    };
  }

  newGrid(): Float64Array {
    return this.memory.allocate(this.latitudes * this.lanes * this.longitudes);
  }

  newSpectral(): Float64Array {
    return this.memory.allocate(this.harmonics.count * 2 * this.lanes);
  }

  newRows(): Float64Array {
    return this.memory.allocateFloats(ROWS_PER_THREAD * this.memory.threadCount * this.scratchStride);
  }

  newWaves(kind: Waves["kind"] = "scalar"): Waves {
    return { kind, address: this.memory.allocateFloats(this.rings * this.ringStride).byteOffset };
  }

  synthesiseWave(m: number, spectral: Float64Array, waves: Waves): void {
    this.memory.kernels.legendreSynthesis(this.shape, waves.address, spectral.byteOffset, m, this.lastDegree(waves));
  }

  /** The winds that have this vorticity and divergence. */
  synthesiseWinds(m: number, vorticity: Float64Array, divergence: Float64Array, u: Waves, v: Waves): void {
    this.synthesiseWave(m, this.applyStencil(m, this.stencils.eastwardWind, divergence, vorticity, this.eastward), u);
    this.synthesiseWave(m, this.applyStencil(m, this.stencils.northwardWind, vorticity, divergence, this.northward), v);
  }

  /** Per metre. */
  synthesiseGradient(m: number, spectral: Float64Array, east: Waves, north: Waves): void {
    this.synthesiseWave(
      m,
      this.applyStencil(m, this.stencils.eastwardGradient, spectral, spectral, this.eastward),
      east,
    );
    this.synthesiseWave(
      m,
      this.applyStencil(m, this.stencils.northwardGradient, spectral, spectral, this.northward),
      north,
    );
  }

  synthesiseRing(ring: number, waves: Waves, rows: Float64Array): void {
    this.memory.kernels.fourierSynthesis(
      this.shape,
      rows.byteOffset,
      waves.address,
      this.scales.synthesis[waves.kind],
      ring,
    );
  }

  analyseRing(ring: number, rows: Float64Array, waves: Waves): void {
    this.memory.kernels.fourierAnalysis(
      this.shape,
      waves.address,
      rows.byteOffset,
      this.scales.analysis[waves.kind],
      ring,
      0,
    );
  }

  /** Adds the convergence of an eastward flux to a scalar's waves, which spares the flux a Legendre transform. */
  addEastwardConvergence(ring: number, rows: Float64Array, waves: Waves): void {
    this.memory.kernels.fourierAnalysis(this.shape, waves.address, rows.byteOffset, this.scales.flux, ring, 1);
  }

  analyseWave(m: number, waves: Waves, spectral: Float64Array): void {
    this.memory.kernels.legendreAnalysis(this.shape, spectral.byteOffset, waves.address, m, this.lastDegree(waves));
  }

  /** The divergence of a vector, and its curl if an array is given for it. */
  analyseDivergence(m: number, u: Waves, v: Waves, divergence: Float64Array, curl?: Float64Array): void {
    this.analyseWave(m, u, this.eastward);
    this.analyseWave(m, v, this.northward);
    this.applyStencil(m, this.stencils.divergence, this.eastward, this.northward, divergence);
    if (curl) this.applyStencil(m, this.stencils.curl, this.northward, this.eastward, curl);
  }

  /** The divergence of a northward flux. */
  analyseNorthwardDivergence(m: number, flux: Waves, divergence: Float64Array): void {
    this.analyseWave(m, flux, this.northward);
    this.applyStencil(m, this.stencils.northwardDivergence, this.northward, this.northward, divergence);
  }

  toGrid(spectral: Float64Array, grid: Float64Array): void {
    for (let m = 0; m <= this.truncation; m++) this.synthesiseWave(m, spectral, this.spare.scalar);
    this.wavesToGrid(this.spare.scalar, grid);
  }

  toSpectral(grid: Float64Array, spectral: Float64Array): void {
    this.gridToWaves(grid, this.spare.scalar);
    for (let m = 0; m <= this.truncation; m++) this.analyseWave(m, this.spare.scalar, spectral);
  }

  toWinds(vorticity: Float64Array, divergence: Float64Array, u: Float64Array, v: Float64Array): void {
    const { east, north } = this.spare;
    for (let m = 0; m <= this.truncation; m++) this.synthesiseWinds(m, vorticity, divergence, east, north);
    this.wavesToGrid(east, u);
    this.wavesToGrid(north, v);
  }

  toDivergence(u: Float64Array, v: Float64Array, divergence: Float64Array, curl?: Float64Array): void {
    const { east, north } = this.spare;
    this.gridToWaves(u, east);
    this.gridToWaves(v, north);
    for (let m = 0; m <= this.truncation; m++) this.analyseDivergence(m, east, north, divergence, curl);
  }

  private wavesToGrid(waves: Waves, grid: Float64Array): void {
    const rows = this.memory.asFloats(this.spare.rows);
    const length = this.lanes * this.longitudes;
    for (let ring = 0; ring < this.rings; ring++) {
      this.synthesiseRing(ring, waves, this.spare.rows);
      grid.set(rows.subarray(0, length), ring * length);
      grid.set(rows.subarray(this.scratchStride, this.scratchStride + length), (this.latitudes - 1 - ring) * length);
    }
  }

  private gridToWaves(grid: Float64Array, waves: Waves): void {
    const rows = this.memory.asFloats(this.spare.rows);
    const length = this.lanes * this.longitudes;
    for (let ring = 0; ring < this.rings; ring++) {
      rows.set(grid.subarray(ring * length, (ring + 1) * length));
      rows.set(grid.subarray(grid.length - (ring + 1) * length, grid.length - ring * length), this.scratchStride);
      this.analyseRing(ring, this.spare.rows, waves);
    }
  }

  private lastDegree({ kind }: Waves): number {
    return this.truncation + (kind === "vector" ? 1 : 0);
  }

  private applyStencil(
    m: number,
    weights: Float64Array,
    zonal: Float64Array,
    meridional: Float64Array,
    result: Float64Array,
  ): Float64Array {
    this.memory.kernels.spectralStencil(
      this.shape,
      result.byteOffset,
      zonal.byteOffset,
      meridional.byteOffset,
      weights.byteOffset,
      m,
    );
    return result;
  }

  private describeShape(sines: Float64Array): number {
    const { memory, longitudes } = this;
    const floats = (values: ArrayLike<number>): number => memory.copyAsFloats(values).byteOffset;
    const floatBytes = memory.isSingle ? 4 : 8;
    const angles = Array.from({ length: longitudes }, (_, k) => (2 * Math.PI * k) / longitudes);
    // The FFT alternates between two pairs of rows.
    const scratchPerThread = (2 + ROWS_PER_THREAD) * this.scratchStride;
    const fields = [
      this.truncation,
      longitudes,
      this.lanes,
      this.vectorLanes * floatBytes,
      this.scratchStride * floatBytes,
      ROWS_PER_THREAD,
      this.ringStride * floatBytes,
      floats(legendreFunctions(this.harmonics, sines)),
      floats(angles.flatMap((angle) => [Math.cos(angle), Math.sin(angle)])),
      memory.allocateFloats(scratchPerThread * memory.threadCount).byteOffset,
      scratchPerThread * floatBytes,
    ];
    const { buffer, byteOffset } = memory.allocate(fields.length);
    new Uint32Array(buffer, byteOffset, fields.length).set(fields);
    return byteOffset;
  }
}
