import { inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { Cholesky } from "../../src/numerics/linear-algebra/cholesky.js";
import { buildMatrix } from "../../src/numerics/linear-algebra/matrix.js";
import { columnProducts, rowProducts, times } from "../../src/numerics/linear-algebra/products.js";
import { gramSpectrum, rootOf, timesShiftedPower } from "../../src/numerics/linear-algebra/spectrum.js";
import { Random } from "../../src/numerics/random.js";
import { logGamma, normalCdf, normalQuantile } from "../../src/numerics/special-functions.js";
import { meanOf, varianceOf } from "../../src/numerics/statistics.js";

const random = new Random(1);
const drawn = (rows, columns) => buildMatrix(rows, columns, () => random.normal());
const gap = (a, b) => Matrix.sub(a, b).abs().max();

test.each([
  [1, 1, 1],
  [3, 5, 2],
  [130, 257, 7],
  [6, 9, 261],
])("products of %i by %i by %i equal ml-matrix's", (rows, inner, columns) => {
  const [a, b] = [drawn(rows, inner), drawn(inner, columns)];
  for (const found of [times(a, b), rowProducts(a, b.transpose()), columnProducts(a.transpose(), b)])
    expect(gap(found, a.mmul(b))).toBeLessThan(1e-12);
});

test.each([1, 2, 7, 8, 33, 101])("Cholesky solves and inverts at size %i, whatever the workspace held", (size) => {
  times(
    buildMatrix(128, 128, () => Number.NaN),
    drawn(128, 128),
  );
  const a = rowProducts(drawn(size, size + 3)).add(Matrix.eye(size));
  const [factor, b] = [Cholesky.of(a), drawn(40, size)];
  expect(gap(rowProducts(factor.lower), a)).toBeLessThan(1e-11);
  expect(gap(factor.inverse(), inverse(a))).toBeLessThan(1e-12);
  expect(gap(times(factor.solve(b), a), b)).toBeLessThan(1e-11);
  expect(gap(times(new Matrix([[...factor.solveVector(b.getRow(0))]]), a), b.getRowVector(0))).toBeLessThan(1e-11);
});

test.each([
  [
    [
      [1, 2],
      [2, 1],
    ],
  ],
  [
    [
      [1, 1],
      [1, 1],
    ],
  ],
  [[[Number.NaN]]],
])("%j has no Cholesky factor", (rows) => {
  expect(Cholesky.tryOf(new Matrix(rows))).toBeUndefined();
});

test.each([
  [4, 9],
  [9, 4],
])("a power of I + A'A comes from the smaller side of %i by %i", (rows, columns) => {
  const a = drawn(rows, columns);
  expect(
    gap(
      timesShiftedPower(Matrix.eye(columns), gramSpectrum(a), -1),
      inverse(columnProducts(a).add(Matrix.eye(columns))),
    ),
  ).toBeLessThan(1e-12);
});

test("a singular covariance of mixed units has a root", () => {
  const covariance = columnProducts(drawn(2, 3).mulRowVector([1e-9, 1, 1e9]));
  expect(gap(columnProducts(rootOf(covariance)).div(covariance), Matrix.ones(3, 3))).toBeLessThan(1e-10);
});

test("special functions equal their tables", () => {
  expect(normalCdf(1)).toBeCloseTo(0.8413447460685429, 15);
  expect(normalCdf(-3) / 0.0013498980316300933).toBeCloseTo(1, 12);
  expect(normalCdf(-10) / 7.61985302416047e-24).toBeCloseTo(1, 12);
  expect(normalQuantile(0.975)).toBeCloseTo(1.959963984540054, 12);
  expect(normalQuantile(1e-100)).toBeCloseTo(-21.27345356096532, 10);
  expect(logGamma(0.5)).toBeCloseTo(Math.log(Math.PI) / 2, 13);
  expect(logGamma(21)).toBeCloseTo(Math.log(2432902008176640000), 12);
});

test("neighbouring seeds give unrelated first draws", () => {
  const firsts = Array.from({ length: 4000 }, (_, seed) => new Random(seed).normal());
  expect(Math.abs(meanOf(firsts))).toBeLessThan(0.05);
  expect(varianceOf(firsts)).toBeCloseTo(1, 1);
  expect(Math.abs(meanOf(firsts.slice(1).map((value, at) => value * firsts[at])))).toBeLessThan(0.05);
});
