import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, normalize, sep } from "node:path";
import { expect, test } from "vitest";

const LAYERS = ["src", "components", "experiments", "cli"];

/** Each source file's imports. Only imports of values count as `values`. */
const sources = new Map(
  LAYERS.flatMap((layer) => readdirSync(layer, { recursive: true }).map((name) => join(layer, name)))
    .filter((path) => path.endsWith(".ts"))
    .map((path) => {
      const found = [
        ...readFileSync(path, "utf8").matchAll(/^(?:import|export) (type )?[^;]*?from "([^"]+)"|import\("([^"]+)"\)/gm),
      ];
      const target = (match) => {
        const name = match[2] ?? match[3];
        return name.startsWith(".") ? normalize(join(dirname(path), name.replace(/(\.js)?$/, ".ts"))) : name;
      };
      return [path, { all: found.map(target), values: found.filter((match) => !match[1]).map(target) }];
    }),
);
const edges = [...sources].flatMap(([from, { all }]) =>
  all.filter((to) => sources.has(to)).map((to) => [from.split(sep), to.split(sep)]),
);
const offending = (isWrong) =>
  edges.filter(([from, to]) => isWrong(from, to)).map((edge) => edge.map((parts) => parts.join("/")).join(" -> "));

test("the scan finds the imports", () => {
  expect(offending((from, to) => from[0] === "cli" && to[0] === "experiments")).not.toEqual([]);
});

test("imports point from cli to experiments to components to src", () => {
  expect(offending((from, to) => LAYERS.indexOf(to[0]) > LAYERS.indexOf(from[0]))).toEqual([]);
});

test("components never import each other", () => {
  expect(
    offending(
      (from, to) => from[0] === "components" && to[0] === "components" && from[1] !== "index.ts" && from[1] !== to[1],
    ),
  ).toEqual([]);
});

test("src/calibration never imports the coupler", () => {
  expect(offending((from, to) => from[0] === "src" && from[1] === "calibration" && to[1] === "coupler")).toEqual([]);
});

test("stepping code reaches nothing from node:", () => {
  const isStepping = (path) =>
    /^(components|src.(numerics|grids|thermodynamics|kernels|time))\b|coupled-simulation|handler/.test(path);
  const reached = new Set([...sources.keys()].filter(isStepping));
  for (const path of reached) for (const next of sources.get(path)?.values ?? []) reached.add(next);
  expect([...reached].filter((name) => name.startsWith("node:") || name.startsWith("h5wasm"))).toEqual([]);
});
