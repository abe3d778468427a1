import { latinHypercube, Random } from "../../experiments/calibration/index.js";

const { PI, sin, cos, log } = Math;
const box = (...ranges) => ranges.map(([lower, upper]) => ({ lower, upper }));

/** Friedman (1991); Branin (Dixon and Szego 1978); Ishigami and Homma (1990); the borehole (Morris, Mitchell and Ylvisaker 1993). */
export const FUNCTIONS = {
  friedman: {
    bounds: box([0, 1], [0, 1], [0, 1], [0, 1], [0, 1]),
    noise: 1,
    at: (x) => 10 * sin(PI * x[0] * x[1]) + 20 * (x[2] - 0.5) ** 2 + 10 * x[3] + 5 * x[4],
  },
  branin: {
    bounds: box([-5, 10], [0, 15]),
    noise: 2,
    at: ([x, y]) => (y - (5.1 * x * x) / (4 * PI * PI) + (5 * x) / PI - 6) ** 2 + 10 * (1 - 1 / (8 * PI)) * cos(x) + 10,
  },
  ishigami: {
    bounds: box([-PI, PI], [-PI, PI], [-PI, PI]),
    noise: 0.2,
    at: ([x, y, z]) => sin(x) * (1 + 0.1 * z ** 4) + 7 * sin(y) ** 2,
  },
  borehole: {
    bounds: box(
      [0.05, 0.15],
      [100, 50000],
      [63070, 115600],
      [990, 1110],
      [63.1, 116],
      [700, 820],
      [1120, 1680],
      [9855, 12045],
    ),
    noise: 1,
    at: ([rw, r, tu, hu, tl, hl, length, kw]) =>
      (2 * PI * tu * (hu - hl)) / (log(r / rw) * (1 + (2 * length * tu) / (log(r / rw) * rw * rw * kw) + tu / tl)),
  },
};

export function runsOf({ bounds, noise, at }, count, seed, noiseShare = 1) {
  const random = new Random(seed, "noise");
  const inputs = latinHypercube(bounds, count, { seed, maximin: false }).to2DArray();
  return { inputs, outputs: inputs.map((point) => [at(point) + noiseShare * noise * random.normal()]) };
}

export function heldOut(emulator, { inputs, outputs }) {
  const { mean, variance } = emulator.predict(inputs, { addScatter: true });
  const misses = outputs.map(([value], row) => value - mean.get(row, 0));
  return {
    coverage: misses.filter((miss, row) => miss * miss < 1.96 ** 2 * variance.get(row, 0)).length / misses.length,
    error: Math.sqrt(misses.reduce((sum, miss) => sum + miss * miss, 0) / misses.length),
  };
}
