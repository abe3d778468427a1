import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { describeKeys } from "../experiments/config/describe-keys.js";
import { diagnosticSchema, runSchema } from "../experiments/config/schema.js";
import { caseSchema } from "../src/calibration/config/case-schema.js";
import * as calibration from "../src/calibration/config/schema.js";
import { FIELD_DEFINITIONS } from "../src/coupler/fields.js";
import { packageFile } from "../src/io/package-files.js";
import { pages, textOf } from "./support/manual.js";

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

test.each(pages)("the links in %s lead somewhere", (page) => {
  const targets = [...textOf(page).matchAll(/\]\((?!http)([^)#]+)/g)].map(([, target]) => join(dirname(page), target));
  expect(targets.filter((target) => !existsSync(target))).toEqual([]);
});
