import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { parse } from "smol-toml";
import { expect, test } from "vitest";
import { caseSchema } from "../experiments/calibration/cases/case-schema.js";
import * as calibration from "../experiments/calibration/schema.js";
import { describeKeys } from "../experiments/config/describe-keys.js";
import { diagnosticSchema, runSchema } from "../experiments/config/schema.js";
import { FIELD_DEFINITIONS } from "../src/coupler/fields.js";
import { packageFile } from "../src/io/package-files.js";
import { scratch, terrella } from "./support/files.js";

const { file } = scratch();
const pages = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => join("docs", name)),
];
const textOf = (page) => readFileSync(page, "utf8");

const table = (header, rows) =>
  [header, header.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n");
const keyTable = (schema) =>
  table(
    ["Key", "Value", "Default", "Meaning"],
    describeKeys(schema).map(({ key, kind, byDefault, help }) => [
      `\`${key}\``,
      kind,
      byDefault && `\`${byDefault}\``,
      help,
    ]),
  );
const TABLES = {
  "run keys": keyTable(runSchema),
  "diagnostics keys": keyTable(diagnosticSchema),
  "model keys": keyTable(calibration.modelSchema),
  "observations keys": keyTable(calibration.observationsSchema),
  "field keys": keyTable(calibration.fieldSchema),
  "case keys": keyTable(caseSchema),
  "method keys": keyTable(calibration.methodSchema),
  "backend keys": keyTable(calibration.backendSchema),
  fields: table(
    ["Field", "Units", "Positive", "Meaning"],
    Object.entries(FIELD_DEFINITIONS).map(([name, { units, positive, description }]) => [
      `\`${name}\``,
      units,
      positive ?? "",
      description,
    ]),
  ),
};

test.each(pages.filter((page) => textOf(page).includes("<!-- end -->")))(
  "the tables in %s are those of the code",
  async (page) => {
    const filled = textOf(page).replace(
      /<!-- ([\w ]+) -->\n[\s\S]*?<!-- end -->/g,
      (_, name) => `<!-- ${name} -->\n${TABLES[name]}\n<!-- end -->`,
    );
    // The formatter pads the tables.
    const unpadded = (text) => text.replace(/ +/g, " ").replace(/-{3,}/g, "---");
    await expect(unpadded(filled) === unpadded(textOf(page)) ? textOf(page) : filled).toMatchFileSnapshot(
      packageFile(page),
    );
  },
);

const blocksOf = (page) =>
  [...textOf(page).matchAll(/```(js|toml|csv|sh)\n([\s\S]*?)```/g)].map(([, language, code]) => ({
    language,
    code,
    name: code.match(/^(?:#|\/\/) ([\w-]+\.\w+)\n/)?.[1],
  }));

/** A page's commands, with years cut to days. Those that install and test are the ones that started this test. */
const commandsIn = (code) =>
  [...code.matchAll(/^(?:npx )?terrella ([^#\n]*)/gm)].map(([, words]) =>
    words
      .replace(/(t_end=\d)\d*years/, "$1days")
      .trim()
      .split(/ +/),
  );

// A block whose first line names a file is saved as that file, for the blocks after it.
test.each(pages.filter((page) => blocksOf(page).length > 0))("the examples in %s work", (page) => {
  const first = file("package.json", "{}");
  const cwd = dirname(first);
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(packageFile(), join(cwd, "node_modules", "terrella"), "junction");
  for (const { language, code, name } of blocksOf(page)) {
    if (name) file(name, code, first);
    else if (language === "js") {
      const { status, stderr } = spawnSync(process.execPath, [file("example.mjs", code, first)], {
        cwd,
        encoding: "utf8",
      });
      expect({ code, status, stderr }).toEqual({ code, status: 0, stderr: "" });
    } else if (language === "sh") {
      for (const words of commandsIn(code)) {
        const { status, stderr } = terrella(words, { cwd });
        expect(status, stderr).toBe(0);
        expect(stderr).not.toContain("Warning");
      }
    } else expect(calibration.calibrationSchema.safeParse(parse(code)).error).toBeUndefined();
  }
});

test.each(pages)("the links in %s lead somewhere", (page) => {
  const targets = [...textOf(page).matchAll(/\]\((?!http)([^)#]+)/g)].map(([, target]) => join(dirname(page), target));
  expect(targets.filter((target) => !existsSync(target))).toEqual([]);
});
