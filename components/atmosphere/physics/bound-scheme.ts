import type { NamedArrays } from "../../../src/coupler/component.js";
import type { AtmosphereContext } from "../../../src/coupler/model-context.js";
import type { DiagnosticVariable } from "../../../src/coupler/variable.js";
import { InputError } from "../../../src/errors.js";
import type { Columns } from "./columns.js";
import type { DiagnosticDeclaration, PhysicsOptions, Scheme, SchemeSteps, States } from "./scheme.js";
/** A scheme with its parameters read and its arrays allocated, ready to act on a simulation's columns. */
export interface BoundScheme extends SchemeSteps {
  readonly name: string;
  readonly state: NamedArrays;
  /** Those with levels are volumes, in the order of Layout. */
  readonly diagnostics: readonly (DiagnosticDeclaration & { shortName: string; read: DiagnosticVariable["read"] })[];
}

export function bindScheme(
  scheme: Scheme,
  context: AtmosphereContext,
  columns: Columns,
  options: PhysicsOptions,
): BoundScheme {
  const { grid, memory } = context;
  const { name } = scheme;
  const allocate = (declared: States = {}): NamedArrays =>
    Object.fromEntries(
      Object.entries(declared).map(([key, { hasLevels, initial = 0 }]) => [
        key,
        memory.allocate(hasLevels ? grid.rows * columns.layout.rowStride : grid.size).fill(initial),
      ]),
    );
  const absent = Object.keys(scheme.parameters ?? {}).find((parameter) => !context.parameters.resolve(parameter));
  if (absent) {
    const remedy =
      context.parameters.suggestionFor(absent) || " Give its value under parameters, or in a file of coupler_toml.";
    throw new InputError(`schemes: ${name}: there is no parameter "${absent}".${remedy}`);
  }
  const parameters = context.parameters.numbers(scheme.parameters ?? {});
  const unread = scheme.unread?.(options) ?? [];
  const read = Object.keys(scheme.parameters ?? {}).filter((parameter) => !unread.includes(parameter));
  context.parameters.logComponent(read, name.replaceAll("_", " "));

  const [arrays, state] = [allocate(scheme.diagnostics), allocate(scheme.state)];
  const steps = scheme.bind({
    context,
    memory,
    columns,
    options,
    settings: options.settings ?? {},
    parameters,
    diagnostics: arrays,
    state,
  });
  const diagnostics = Object.entries(scheme.diagnostics ?? {}).map(([shortName, declaration]) => ({
    ...declaration,
    shortName,
    read: steps.derived?.[shortName] ?? (() => arrays[shortName]),
  }));
  return { ...steps, name, state, diagnostics };
}
