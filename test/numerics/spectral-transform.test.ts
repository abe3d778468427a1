import { describe, expect, test } from "vitest";
import { gaussianGrid } from "../../src/grids/lat-lon-grid.js";
import { gaussLegendre } from "../../src/numerics/gauss-legendre.js";
import { SpectralTransform } from "../../src/numerics/spectral-transform.js";
import { KernelMemory } from "../../src/simd/kernel-memory.js";
import { largestGap } from "../support/arrays.js";

const { sin, cos } = Math;

function irregularCoefficients(transform, seed, firstDegree = 0) {
  const { harmonics, lanes, truncation } = transform;
  const spectral = transform.newSpectral();
  spectral.forEach((_, i) => {
    const index = Math.floor(i / (2 * lanes));
    const imaginary = i % (2 * lanes) >= lanes;
    const degree = harmonics.degree[index];
    const isFree = degree >= firstDegree && degree <= truncation && !(imaginary && harmonics.order[index] === 0);
    spectral[i] = isFree ? sin(seed + i * i * 0.37) : 0;
  });
  return spectral;
}

function onGrid(transform, value) {
  const field = gaussianGrid(transform.truncation).evaluate(value);
  const { longitudes, lanes } = transform;
  const grid = transform.newGrid();
  grid.forEach((_, i) => {
    grid[i] = field[Math.floor(i / (lanes * longitudes)) * longitudes + (i % longitudes)];
  });
  return grid;
}

test("three-point Gauss-Legendre quadrature has its textbook nodes and weights", () => {
  const { nodes, weights } = gaussLegendre(3);
  expect(largestGap(nodes, [-Math.sqrt(0.6), 0, Math.sqrt(0.6)])).toBeLessThan(1e-15);
  expect(largestGap(weights, [5 / 9, 8 / 9, 5 / 9])).toBeLessThan(1e-15);
});

describe.each([
  [21, 5],
  [31, 8],
  [42, 1],
  [47, 3],
  [63, 6],
  [85, 2],
])("T%i with %i levels", (truncation, levels) => {
  const transform = new SpectralTransform(new KernelMemory(), truncation, levels, 2);

  test("scalars come back from the grid to rounding", () => {
    const spectral = irregularCoefficients(transform, 1);
    const [grid, back] = [transform.newGrid(), transform.newSpectral().fill(7)];
    transform.toGrid(spectral, grid);
    transform.toSpectral(grid, back);
    expect(largestGap(back, spectral)).toBeLessThan(1e-12);
  });

  test("vorticity and divergence come back from the winds to rounding", () => {
    const [vorticity, divergence] = [irregularCoefficients(transform, 2, 1), irregularCoefficients(transform, 3, 1)];
    const [u, v, curl, div] = [
      transform.newGrid(),
      transform.newGrid(),
      transform.newSpectral(),
      transform.newSpectral(),
    ];
    transform.toWinds(vorticity, divergence, u, v);
    transform.toDivergence(u, v, div, curl);
    expect(largestGap(curl, vorticity)).toBeLessThan(1e-11);
    expect(largestGap(div, divergence)).toBeLessThan(1e-11);
  });

  test("the gradient equals the analytic one", () => {
    const [spectral, east, north] = [transform.newSpectral(), transform.newGrid(), transform.newGrid()];
    transform.toSpectral(
      onGrid(transform, (y, x) => 3 + sin(y) * cos(y) ** 2 * sin(2 * x)),
      spectral,
    );
    const waves = [transform.newWaves("vector"), transform.newWaves("vector")];
    for (let m = 0; m <= transform.truncation; m++) transform.synthesiseGradient(m, spectral, ...waves);
    transform.wavesToGrid(waves[0], east);
    transform.wavesToGrid(waves[1], north);
    expect(spectral[0]).toBeCloseTo(3, 13);
    expect(
      largestGap(
        east,
        onGrid(transform, (y, x) => sin(y) * cos(y) * cos(2 * x)),
      ),
    ).toBeLessThan(1e-9);
    const slope = (y, x) => ((cos(y) ** 3 - 2 * sin(y) ** 2 * cos(y)) * sin(2 * x)) / 2;
    expect(largestGap(north, onGrid(transform, slope))).toBeLessThan(1e-9);
  });

  test("solid rotation has vorticity 2 u0 sin(latitude) / radius", () => {
    const [curl, div, grid] = [transform.newSpectral(), transform.newSpectral(), transform.newGrid()];
    transform.toDivergence(
      onGrid(transform, (y) => cos(y)),
      transform.newGrid(),
      div,
      curl,
    );
    transform.toGrid(curl, grid);
    expect(
      largestGap(
        grid,
        onGrid(transform, (y) => sin(y)),
      ),
    ).toBeLessThan(1e-9);
  });
});

test.each([
  [21, 5],
  [31, 8],
  [42, 1],
  [47, 3],
  [63, 6],
  [85, 2],
])("in float32, T%i with %i levels agrees with float64 to its rounding", (truncation, levels) => {
  const [single, double] = ["Float32", "Float64"].map((floatType) => {
    const transform = new SpectralTransform(new KernelMemory({ floatType }), truncation, levels, 2);
    const [u, v, curl] = [transform.newGrid(), transform.newGrid(), transform.newSpectral()];
    transform.toWinds(irregularCoefficients(transform, 2, 1), irregularCoefficients(transform, 3, 1), u, v);
    transform.toDivergence(u, v, transform.newSpectral(), curl);
    return { u, curl };
  });
  expect(largestGap(single.u, double.u)).toBeGreaterThan(0);
  expect(largestGap(single.u, double.u)).toBeLessThan(1e-5 * Math.max(...double.u.subarray(0, 4096).map(Math.abs)));
  expect(largestGap(single.curl, double.curl)).toBeLessThan(5e-5);
});
