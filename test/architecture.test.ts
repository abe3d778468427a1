import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, normalize, sep } from "node:path";
import { expect, test } from "vitest";
import { MODE_NAMES } from "../experiments/config/schema.js";
import { mergeKeys, withNotes } from "../src/io/config-keys.js";
import { flag, optional } from "../src/io/config-values.js";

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

/** Everything that these files reach, through imports of values or through all. */
function reachedFrom(paths, kind) {
  const reached = new Set(paths);
  for (const path of reached) for (const next of sources.get(path)?.[kind] ?? []) reached.add(next);
  return [...reached];
}
const under = (pattern) => [...sources.keys()].filter((path) => pattern.test(path.split(sep).join("/")));
const needsNode = (name) => name.startsWith("node:") || name.startsWith("h5wasm");

test("src/calibration never reaches the coupler", () => {
  const coupler = under(/^src\/coupler\//);
  expect(reachedFrom(under(/^src\/calibration\//), "all").filter((path) => coupler.includes(path))).toEqual([]);
});

/** The links that lie on a cycle. */
function cyclic(links) {
  const next = new Map();
  for (const [from, to] of links) next.set(from, (next.get(from) ?? new Set()).add(to));
  const leadsTo = (start, end) => {
    const reached = new Set([start]);
    for (const folder of reached) for (const onward of next.get(folder) ?? []) reached.add(onward);
    return reached.has(end);
  };
  return [...new Set(links.filter(([from, to]) => from !== to && leadsTo(to, from)).map((link) => link.join(" -> ")))];
}

test("no two folders import each other, types included, directly or through others", () => {
  // Where two paths part, each goes into a subfolder, with all beneath it, or stays among the folder's own files.
  // An index.ts only gathers the package's exports.
  const links = edges
    .filter(([from]) => from.at(-1) !== "index.ts")
    .map(([from, to]) => {
      const depth = from.findIndex((part, index) => part !== to[index]);
      return [from, to].map((parts) => parts.slice(0, Math.min(depth + 1, parts.length - 1)).join("/"));
    });
  expect(cyclic(links)).toEqual([]);
  expect(cyclic([...links, ["src/coupler", "src/diagnostics"]])).toContain("src/diagnostics -> src/coupler");
});

test("assembling and stepping a simulation reach nothing from node:", () => {
  const stepping = under(
    /^(experiments\/assemble|components\/|src\/(simd|coupler|numerics|grids|time)\/|src\/diagnostics\/handler)/,
  );
  expect(reachedFrom(stepping, "values").filter(needsNode)).toEqual([]);
  expect(reachedFrom(under(/create-simulation/), "values").filter(needsNode)).not.toEqual([]);
});

test("only a mode's own file holds its name", () => {
  const named = new RegExp(`(?<!name: )"(${MODE_NAMES.join("|")})"|mode_name\\s*(===|!==|\\.startsWith)`);
  expect([...sources.keys()].filter((path) => named.test(readFileSync(path, "utf8")))).toEqual([]);
});

test("two modes cannot each declare a key of one name", () => {
  const key = optional(flag(), "A switch.");
  expect(mergeKeys([{ keys: { key } }, { keys: { key: withNotes(key, { help: "More." }) } }])).toEqual({ key });
  expect(() => mergeKeys([{ keys: { key } }, { keys: { key: optional(flag(), "Another.") } }])).toThrow(
    /declared twice/,
  );
});
