import { readdirSync, readFileSync } from "node:fs";
import { Command } from "commander";
import { expect, test } from "vitest";
import { diagnosticSchema, runSchema } from "../experiments/config/schema.js";
import { createTomlDict } from "../experiments/index.js";
import { presetNames } from "../experiments/run/config-files.js";
import { caseSchema } from "../src/calibration/config/case-schema.js";
import * as calibrationSchemas from "../src/calibration/config/schema.js";
import { packageFile } from "../src/io/package-files.js";

/** Values and types, and the public members of each exported class, from the declarations that ship. */
function exportsOf(subpath, { types }) {
  const statements = readFileSync(packageFile(types), "utf8").matchAll(/export (?:type )?\{([^}]*)\} from "(.*)\.js"/g);
  return [...statements].flatMap(([, list, from]) => {
    const declared = readFileSync(packageFile(types, "..", `${from}.d.ts`), "utf8");
    return list.match(/\w+(?=\s*(,|$))/g).flatMap((name) => {
      const body = declared.match(new RegExp(`(?:class|interface) ${name}\\b.*\\{\\n([\\s\\S]*?)\\n\\}`))?.[1] ?? "";
      const members = [
        ...body.matchAll(
          /^ {4}(?!private|readonly (?:memory|math)\b)(?:(?:static|readonly|get|protected|abstract) )*(\w+)/gm,
        ),
      ];
      return [name, ...members.map(([, member]) => `${name}.${member}`)].map(
        (own) => `terrella${subpath.slice(1)} ${own}`,
      );
    });
  });
}

async function flags() {
  const program = new Command();
  for (const name of readdirSync(packageFile("cli"))) {
    if (readFileSync(packageFile("cli", name), "utf8").includes("export function addCommand("))
      (await import(packageFile("cli", name))).addCommand(program);
  }
  return program.commands.flatMap((command) => command.options.map(({ long }) => `command ${command.name()} ${long}`));
}

test("the names that users rely on are those that were promised", async () => {
  const { exports } = JSON.parse(readFileSync(packageFile("package.json"), "utf8"));
  const schemas = Object.entries({ runSchema, diagnosticSchema, caseSchema, ...calibrationSchemas });
  const names = [
    ...Object.entries(exports).flatMap(([subpath, files]) => exportsOf(subpath, files)),
    ...schemas.flatMap(([name, { shape = {} }]) =>
      Object.keys(shape).map((key) => `key ${name.replace("Schema", "")} ${key}`),
    ),
    ...[...createTomlDict().entries.keys()].map((name) => `parameter ${name}`),
    ...[...presetNames(), ...presetNames("calibrations")].map((name) => `preset ${name}`),
    ...(await flags()),
  ];
  await expect(`${[...new Set(names)].sort().join("\n")}\n`).toMatchFileSnapshot("fixtures/public-names.txt");
});
