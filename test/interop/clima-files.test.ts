import { expect, test } from "vitest";
import { createTomlDict } from "../../experiments/index.js";
import { scratch, terrella } from "../support/files.js";
import { python, referenceData } from "./tools.js";

const { path } = scratch();
const climaParams = referenceData("formats", "climaparams.toml");

test("ClimaParams' own file loads whole, as Python reads it", () => {
  const expected = python(
    `import sys, json, tomllib
tables = tomllib.load(open(sys.argv[1], "rb"))
print(json.dumps({name: table["value"] for name, table in tables.items()}, default=lambda date: date.isoformat(timespec="milliseconds")))`,
    climaParams,
  );
  const parameters = createTomlDict({ defaultFile: climaParams });
  expect(
    JSON.parse(
      JSON.stringify(Object.fromEntries([...parameters.entries.keys()].map((name) => [name, parameters.get(name)]))),
    ),
  ).toEqual(expected);
  const listed = JSON.parse(terrella(["params", "--toml", climaParams, "--json"]).stdout);
  expect(Object.keys(listed)).toEqual(expect.arrayContaining(Object.keys(expected)));
});

test.each(["amip_component_dts.yml", "slabplanet_default.yml"])(
  "ClimaCoupler's %s is refused as it is, and runs with --ignore-unknown",
  (name) => {
    const words = ["run", referenceData("formats", name), "--out", path(), "--json"];
    expect(terrella(words)).toMatchObject({ status: 2, stderr: expect.stringContaining("--ignore-unknown") });
    const result = terrella([...words, "--ignore-unknown"]);
    expect(result.stderr).toMatch(/ignoring unknown keys: .*h_elem/);
    expect(JSON.parse(result.stdout).status).toBe("completed");
  },
);
