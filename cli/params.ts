import type { Command } from "commander";
import { InputError } from "../src/errors.js";
import { checkDuplicates, defaultParameters, readParameterFile } from "../src/io/parameter-files.js";
import { show } from "../src/parameters/entries.js";
import { ParamDict } from "../src/parameters/param-dict.js";
import { getTaggedParameterNames, refuseAdditions } from "../src/parameters/queries.js";
import { didYouMean } from "../src/suggest.js";
import { collect } from "./set-option.js";
import { alignColumns, printable, warn } from "./terminal.js";

interface ParamsFlags {
  readonly toml?: string[];
  readonly tag?: string[];
  readonly json?: boolean;
  readonly allowDuplicates?: boolean;
}

function params({ toml = [], tag, json, allowDuplicates }: ParamsFlags): void {
  const files = toml.map(readParameterFile);
  checkDuplicates(files, allowDuplicates ? warn : undefined);
  const parameters = new ParamDict(defaultParameters(), files);
  const { entries, additions } = parameters;
  // An entry with a type and a description declares a parameter, as those of ClimaParams' own file do.
  refuseAdditions(
    parameters,
    [...additions].filter((name) => !(entries.get(name)?.type && entries.get(name)?.description)),
  );
  const [first] = additions;
  if (first)
    warn(
      `${parameters.placeOf(first)} is declared, but is not one of Terrella's (${additions.size} such in all).${parameters.suggestionFor(first)}`,
    );

  const unknownTag = tag?.find((wanted) => getTaggedParameterNames(parameters, wanted).length === 0);
  if (unknownTag !== undefined) {
    const tags = [...new Set([...entries.values()].flatMap((entry) => entry.tags ?? []))].sort();
    throw new InputError(
      `--tag: no parameter has the tag "${unknownTag}".${didYouMean(unknownTag, tags)} The tags are ${tags.join(", ")}.`,
    );
  }
  const names = tag ? getTaggedParameterNames(parameters, tag) : [...entries.keys()];
  const chosen = [...entries].filter(([name]) => names.includes(name));
  if (json) {
    const spellInfinity = (_key: string, value: unknown): unknown =>
      typeof value === "number" && !Number.isFinite(value) ? String(value) : value;
    console.log(JSON.stringify(Object.fromEntries(chosen), spellInfinity, 2));
    return;
  }
  const rows = chosen.map(([name, { value, units, bounds, description }]) => [
    name,
    Array.isArray(value) ? `${value.length} values` : show(value),
    units,
    bounds?.join(" to "),
    description,
  ]);
  const oneLine = (cell: unknown): string => printable(String(cell ?? "").replace(/\s+/g, " "));
  console.log(
    alignColumns([["name", "value", "units", "bounds", "description"], ...rows.map((row) => row.map(oneLine))]),
  );
}

export function addCommand(program: Command): void {
  program
    .command("params")
    .description("List the parameters.")
    .option("--toml <FILE>", "apply a file of overrides; may be repeated", collect)
    .option("--tag <TAG>", "list only those with this tag; may be repeated", collect)
    .option("--allow-duplicates", "let a later file override an earlier one")
    .option("--json", "print each parameter's table as JSON")
    .action(params);
}
