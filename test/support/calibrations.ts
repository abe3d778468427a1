import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { Observation } from "../../experiments/calibration/index.js";

const wide = { prior: "Normal(0, 5)" };
/** Exactly, a = 2 with sd 0.0447, and b = 1. */
export const line = {
  model: ({ a, b }, ids) => ids.map((x) => a * x + b),
  parameters: { a: wide, b: wide },
  observations: new Observation({ ids: [0, 1, 2, 3], values: [1, 3, 5, 7], noise: 0.01 }),
};

/** A line that blows up in a corner of the prior. Exactly, a = 2 with sd 0.0707. */
export const HUGE_RUNS = {
  ...line,
  model: (values, ids) => (values.a < -4 ? ids.map(() => 1e30) : line.model(values, ids)),
  observations: new Observation({ ids: [0, 1, 2], values: [1, 3, 5], noise: 0.01 }),
};

/** The data fix only the square of a, which is 2 or -2 with sd 0.02236. */
export const TWO_PEAKS = {
  model: ({ a }, ids) => ids.map((x) => a * a * x),
  parameters: { a: { bounds: [-5, 5] }, b: { bounds: [0, 1] } },
  observations: new Observation({ ids: [1, 2], values: [4, 8], noise: 0.04 }),
};

/** Writes a calibration of a line into a new folder. `body` runs before each call returns, with `member` and `iteration` in scope. */
export function lineProject(
  folder,
  { body = "", model = 'module = "./line.mjs"', method = "ensemble_size = 8\niterations = 3", backend = "" } = {},
) {
  mkdirSync(folder, { recursive: true });
  const write = (name, text) => writeFileSync(join(folder, name), text);
  write("calls.log", "");
  write(
    "line.mjs",
    `import { appendFileSync, existsSync, writeFileSync } from "node:fs";
const here = (name) => new URL(name, import.meta.url);
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
export default async ({ slope, intercept }, ids, { iteration, member }) => {
  appendFileSync(here("calls.log"), iteration + "/" + member + " " + process.pid + "\\n");
  ${body}
  return ids.map((x) => slope * x + intercept);
};`,
  );
  write("observed.csv", "id,value,sd\n0,1.1,0.1\n1,2.9,0.1\n2,5.1,0.1\n3,6.9,0.1\n");
  write(
    "calibration.toml",
    `[model]\n${model}\n[parameters.slope]\nprior = "constrained_gaussian(slope, 1.5, 1.0, 0, Inf)"\n[parameters.intercept]\nbounds = [-5, 5]\n[observations]\nfile = "observed.csv"\n[method]\n${method}\n[backend]\n${backend}\n`,
  );
  const lines = () =>
    readFileSync(join(folder, "calls.log"), "utf8")
      .split("\n")
      .filter(Boolean)
      .map((line) => line.split(" "));
  return {
    folder,
    write,
    config: join(folder, "calibration.toml"),
    out: join(folder, "out"),
    calls: () => lines().map(([call]) => call),
    pids: () => lines().map(([, pid]) => Number(pid)),
  };
}

export function isRunning(pid) {
  try {
    return process.platform === "linux"
      ? !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, "utf8"))
      : process.kill(pid, 0);
  } catch {
    return false;
  }
}
