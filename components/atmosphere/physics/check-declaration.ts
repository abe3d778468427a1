// Refuses the usual slips in the declaration of a user's scheme, which JavaScript would let pass.

import { InputError } from "../../../src/errors.js";
import { isTable } from "../../../src/parameters/entries.js";
import type { NameMap } from "../../../src/parameters/param-dict.js";
import { didYouMean } from "../../../src/suggest.js";
import type { Diagnostics, SchemeDeclaration, States } from "./scheme.js";

const DECLARED_PARTS = ["parameters", "diagnostics", "state", "apply"];
const NAME = /^[A-Za-z]\w*$/;

const ATTRIBUTES = {
  diagnostics: ["units", "longName", "standardName", "positive", "mayBeMissing", "hasLevels"],
  state: ["initial", "hasLevels"],
};

export function checkDeclaration(scheme: SchemeDeclaration<NameMap, Diagnostics, States> & { apply: unknown }): void {
  if (typeof scheme?.apply !== "function")
    throw new InputError("it is not a function. Give one that takes a column, or an object with one under apply.");
  const part = Object.keys(scheme).find((key) => !DECLARED_PARTS.includes(key));
  if (part)
    throw new InputError(
      `it has "${part}".${didYouMean(part, DECLARED_PARTS)} It can have ${DECLARED_PARTS.join(", ")}.`,
    );
  for (const [name, local] of Object.entries(scheme.parameters ?? {})) {
    if (typeof local !== "string" || Array.isArray(scheme.parameters))
      throw new InputError(
        `parameters: ${name} is not mapped to a name. Write { name_in_the_file: "nameInTheScheme" }, and give its value under parameters in the config.`,
      );
  }
  const locals = Object.values(scheme.parameters ?? {});
  const repeated = locals.find((local, index) => locals.indexOf(local) !== index);
  if (repeated) throw new InputError(`parameters: two are named "${repeated}" in the scheme. Give each its own name.`);
  for (const kind of ["diagnostics", "state"] as const) {
    for (const [name, declared] of Object.entries<unknown>(scheme[kind] ?? {})) {
      const example = kind === "state" ? "{ initial: 0 }" : '{ units: "K" }';
      const isValid =
        isTable(declared) &&
        (kind === "state" ? Number.isFinite(declared.initial ?? 0) : typeof declared.units === "string");
      if (!NAME.test(name) || !isValid)
        throw new InputError(
          `${kind}: "${name}" is not a valid declaration. Give a name of letters, digits and _, with a table such as ${example}.`,
        );
      const stray = Object.keys(declared).find((attribute) => !ATTRIBUTES[kind].includes(attribute));
      if (stray)
        throw new InputError(
          `${kind}: ${name} has "${stray}".${didYouMean(stray, ATTRIBUTES[kind])} It can have ${ATTRIBUTES[kind].join(", ")}.`,
        );
    }
  }
}
