import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import {
  createParameterStruct,
  createTomlDict,
  fuzzyMatch,
  getParameterValues,
  getTaggedParameterNames,
  getTaggedParameterValues,
  logParameterInformation,
  mergeTomlFiles,
} from "../../experiments/index.js";
import { scratch, terrella } from "../support/files.js";

const { path, file } = scratch();
const defaultFile = file(
  "defaults.toml",
  `[gravity]\nalias = "g"\nvalue = 9.81\ntype = "float"\ndescription = "Pull"\ntag = ["Planet Earth"]
   [whole_float]\nvalue = 2\ntype = "float"\ntags = ["other"]
   [count]\nvalue = 3\ntype = "integer"
   [label]\nvalue = "2001-02-30 # text"\ntype = "string"
   [switch]\nvalue = true\ntype = "bool"
   [epoch]\nvalue = 2000-01-01T11:58:55.816\ntype = "datetime"
   [weights]\nvalue = [0.1, 2]\ntype = "float"`,
);
const ALL = ["gravity", "whole_float", "count", "label", "switch", "epoch", "weights"];

test("values come back in their types, by name, alias or name map", () => {
  const parameters = createTomlDict({ defaultFile });
  const values = getParameterValues(parameters, ALL);
  expect({ ...values, epoch: values.epoch.getTime() }).toEqual({
    gravity: 9.81,
    whole_float: 2,
    count: 3,
    label: "2001-02-30 # text",
    switch: true,
    epoch: Date.UTC(2000, 0, 1, 11, 58, 55, 816),
    weights: [0.1, 2],
  });
  expect(getParameterValues(parameters, "g")).toEqual({ g: 9.81 });
  expect(getParameterValues(parameters, { gravity: "pull" })).toEqual({ pull: 9.81 });
  expect(() => parameters.get("gravty")).toThrow('Did you mean "gravity"?');
});

test("Float32 rounds floats only", () => {
  const parameters = createTomlDict({ defaultFile, floatType: "Float32", overrideFile: { count: 2 ** 24 + 1 } });
  expect(getParameterValues(parameters, ["gravity", "weights", "count"])).toEqual({
    gravity: Math.fround(9.81),
    weights: [Math.fround(0.1), 2],
    count: 2 ** 24 + 1,
  });
});

test("an override changes only the attributes that it gives, and must keep the type", () => {
  expect(
    createTomlDict({ defaultFile, overrideFile: { g: { value: 3.7, prior: "Normal(0, 1)" } } }).entries.get("gravity"),
  ).toEqual({
    alias: "g",
    value: 3.7,
    type: "float",
    description: "Pull",
    tags: ["Planet Earth"],
    prior: "Normal(0, 1)",
  });
  expect(() => createTomlDict({ defaultFile, overrideFile: { count: 2.5 } })).toThrow(
    "parameter count: 2.5 is not of type integer",
  );
  expect(() => createTomlDict({ defaultFile, overrideFile: file("bad.toml", "[epoch]\nvalue = 2001-02-30") })).toThrow(
    "2001-02-30 does not exist",
  );
});

test("tags match whatever their case and punctuation", () => {
  const parameters = createTomlDict({ defaultFile });
  expect([fuzzyMatch("a_b (C)", "A-b*c."), fuzzyMatch("ab", "abc")]).toEqual([true, false]);
  expect(getTaggedParameterValues(parameters, "planet_earth")).toEqual({ gravity: 9.81 });
  expect(getTaggedParameterNames(parameters, ["PLANET-EARTH", "other"])).toEqual(["gravity", "whole_float"]);
});

test("structs nest, and check their types", () => {
  const parameters = createTomlDict({ defaultFile });
  const struct = createParameterStruct(parameters, {
    g: "gravity",
    inner: { n: ["count", "integer"], w: ["weights", "float[]"] },
  });
  expect(struct).toEqual({ g: 9.81, inner: { n: 3, w: [0.1, 2] } });
  expect(() => createParameterStruct(parameters, { w: "weights" })).toThrow("The field w needs float");
});

test("files merge, and a duplicate is refused unless it is allowed", () => {
  const [a, b, c] = ['[x]\nvalue = 1\nunits = "m"', "[y]\nvalue = 2", "[x]\nvalue = 3"].map((text, i) =>
    file(`${i}.toml`, text),
  );
  expect(mergeTomlFiles([a, b])).toEqual({ x: { value: 1, units: "m" }, y: { value: 2 } });
  expect(() => mergeTomlFiles([a, b, c])).toThrow(/2.toml: parameter x is also set in .*0.toml/);
  const warnings = [];
  expect(mergeTomlFiles([a, c], { override: true, warn: (message) => warnings.push(message) })).toEqual({
    x: { value: 3, units: "m" },
  });
  expect(warnings).toHaveLength(1);
});

test("the log holds what was read and by whom, keeps floats and integers apart, and reads back the same", () => {
  const parameters = createTomlDict({ defaultFile, overrideFile: { gravty: 1 } });
  const values = getParameterValues(parameters, ALL, "ocean");
  getParameterValues(parameters, "g", "land");
  const [log, warnings] = [path("log.toml"), []];
  logParameterInformation(parameters, log, { warn: (message) => warnings.push(message) });
  expect(warnings).toEqual([expect.stringMatching(/gravty is set, but nothing reads it\. Did you mean "gravity"/)]);
  expect(() => logParameterInformation(parameters, log, { strict: true })).toThrow("gravty");
  expect(readFileSync(log, "utf8")).toMatch(/used_in = \[ "ocean", "land" \][\s\S]*value = 2\.0\n[\s\S]*value = 3\n/);
  expect(getParameterValues(createTomlDict({ defaultFile: log }), ALL)).toEqual(values);
});

test("terrella params lists, filters and overrides, and refuses mistakes", () => {
  const params = (text, ...flags) => terrella(["params", "--toml", file("mine.toml", text), ...flags]);
  const listed = JSON.parse(params("[sea_ice_albedo]\nvalue = 0.5", "--tag", "Sea-Ice", "--json").stdout);
  expect(listed.sea_ice_albedo).toMatchObject({ value: 0.5, units: "1", bounds: [0, 1] });
  expect(listed.ocean_albedo).toBeUndefined();
  expect(params("# nothing").stdout).toMatch(/^planet_radius +6371000 +m /m);
  expect(params('[ocean_albdo]\nvalue = 0.1\ntype = "float"')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Did you mean "ocean_albedo"?'),
  });
  expect(params("[ocean_albedo]\nvalue = 2")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("out of bounds"),
  });
  expect(params("# nothing", "--tag", "ocen")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Did you mean "ocean"?'),
  });
});
