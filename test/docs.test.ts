import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { describeKeys } from "../experiments/config/describe-keys.js";
import { diagnosticSchema, runSchema } from "../experiments/config/schema.js";
import { FIELD_DEFINITIONS } from "../src/coupler/fields.js";
import { packageFile } from "../src/io/package-files.js";
import { scratch } from "./support/files.js";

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

const examples = pages.flatMap((page) =>
  [...textOf(page).matchAll(/```js\n([\s\S]*?)```/g)].map(([, code], index) => [page, index + 1, code]),
);

test.each(examples)("in %s, example %i runs without a warning", (_page, _number, code) => {
  const script = file("example.mjs", code);
  mkdirSync(join(dirname(script), "node_modules"));
  symlinkSync(packageFile(), join(dirname(script), "node_modules", "terrella"), "junction");
  expect(spawnSync(process.execPath, [script], { cwd: dirname(script), encoding: "utf8" })).toMatchObject({
    status: 0,
    stderr: "",
  });
});

test.each(pages)("the links in %s lead somewhere", (page) => {
  const targets = [...textOf(page).matchAll(/\]\((?!http)([^)#]+)/g)].map(([, target]) => join(dirname(page), target));
  expect(targets.filter((target) => !existsSync(target))).toEqual([]);
});
