import { expect, test } from "vitest";
import { nestedSettings, setOptions } from "../../cli/set-option.js";
import { readConfig, readConfigSource } from "../../experiments/run/config-files.js";
import { backendSchema } from "../../src/calibration/backends/backend-schema.js";
import { CalibrationFile } from "../../src/calibration/config/calibration-file.js";
import { anyTable, dateText, list, optional, parseWith, table, text } from "../../src/io/config-values.js";
import { readSettingsFile } from "../../src/io/settings-file.js";
import { scratch } from "../support/files.js";

const { file } = scratch();
const schema = table({
  backend: backendSchema.prefault({}),
  fields: optional(list(table({ name: text("a name") }), "tables"), ""),
  parameters: optional(anyTable(), ""),
  start: optional(dateText(), ""),
});
const parse = (settings) => parseWith(schema, settings, () => "test");
const inYaml = (typed) =>
  `backend:\n  account: ${typed} # note\n  setup: ${typed}\n  options: [-q, ${typed}]\nfields:\n  - name: ${typed}\n`;

const SOURCES = {
  YAML: (typed) => readSettingsFile(file("a.yaml", inYaml(typed))),
  "YAML 1.1": (typed) => readSettingsFile(file("a.yaml", `%YAML 1.1\n---\n${inYaml(typed)}`)),
  TOML: (typed) =>
    readSettingsFile(
      file(
        "a.toml",
        `[backend]\naccount = ${typed} # note\nsetup=${typed}\noptions = ["-q", ${typed}]\n[[fields]]\nname = ${typed}`,
      ),
    ),
  "--set": (typed) =>
    nestedSettings([
      `backend.account=${typed}`,
      `backend.setup=${typed}`,
      `backend.options=["-q", ${typed}]`,
      `fields.name=${typed}`,
    ]),
};
const IN_ALL = ["123", "1e3", "0x10", "0o17", "1.50", "+5", "1_000", "true", "01:30:00", "2001-02-30"];
const IN_YAML = ["0123", "1:30:00", "no", "True", ".inf", "12345678901234567890"];

test.each(Object.keys(SOURCES))("in %s, a key that takes text has it as it was typed", (source) => {
  for (const typed of source.startsWith("YAML")
    ? [...IN_ALL, ...IN_YAML]
    : [...IN_ALL.slice(0, source === "TOML" ? 10 : 8), "inf"]) {
    expect(parse(SOURCES[source](typed))).toMatchObject({
      backend: { account: typed, setup: [typed], options: ["-q", typed] },
      fields: [{ name: typed }],
    });
  }
});

test.each(["0123", "1:30:00", "01:30:00", "no"])("--set keeps %s", (typed) =>
  expect(parse(nestedSettings(["backend.time=1e3", `backend.time=${typed}`])).backend.time).toBe(typed),
);

test("numbers stay numbers where a key takes one, through aliases too, and dates stay text", () => {
  const yaml = "%YAML 1.1\n---\nbackend: {cpus: &n 0x10, account: *n}\nparameters: {account: 1.50}\nstart: 1979-02-30";
  expect(parse(readSettingsFile(file("a.yml", yaml)))).toMatchObject({
    backend: { cpus: 16, account: "0x10" },
    parameters: { account: 1.5 },
    start: "1979-02-30",
  });
});

test("TOML's refusal of a leading zero says what to do", () =>
  expect(() => readSettingsFile(file("a.toml", "account = 0123"))).toThrow("Put text in quotes"));

test("text stays as it was typed when files and flags are merged", () => {
  const source = readConfigSource(file("a.yaml", "backend:\n  account: 0123\n"), "calibrations");
  const { backend } = new CalibrationFile(source, nestedSettings(["backend.partition=1e3"])).settings;
  expect(backend).toMatchObject({ account: "0123", partition: "1e3" });
  const run = [readConfigSource(file("b.yaml", "coupler_output_dir: 001")), setOptions(["restart_dir=1.0"])];
  const { settings } = readConfig(run, false, () => {});
  expect([settings.coupler_output_dir.slice(-3), settings.restart_dir.slice(-3)]).toEqual(["001", "1.0"]);
});
