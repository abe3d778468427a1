import { resolve } from "node:path";
import type { z } from "zod";
import { InputError, within } from "../../errors.js";
import { parseWith } from "../../io/config-values.js";
import { withTextAsTyped } from "../../io/typed-text.js";
import { isTable } from "../../parameters/entries.js";
import { FunctionLink, type ModelFunction } from "../model/function-link.js";
import { type AnyLink, isModelLink } from "../model/model-link.js";
import type { Observation } from "../observations/observation.js";
import type { ObservationSeries } from "../observations/observation-series.js";
import type { ParameterValues, Prior } from "../priors/prior.js";
import { type CalibrationSettings, calibrationSchema } from "./schema.js";

type Written = z.input<typeof calibrationSchema>;

/** A calibration file's keys. A program may also give the model, the prior and the observations as objects. */
export interface CalibrationConfig extends Omit<Written, "model" | "parameters" | "observations"> {
  readonly model?: Written["model"] | AnyLink | ModelFunction;
  readonly parameters?: Written["parameters"] | Prior;
  readonly observations?: Written["observations"] | Observation | ObservationSeries;
}

export type Changes = Readonly<Record<string, unknown>>;

/** A config before validation. Relative paths in it start from `directory`. */
export interface CalibrationSource {
  readonly origin: string;
  readonly directory: string;
  readonly values: object;
}

function merged(base: unknown, changes: unknown): unknown {
  if (!isTable(base) || !isTable(changes)) return changes;
  return {
    ...base,
    ...Object.fromEntries(Object.entries(changes).map(([key, value]) => [key, merged(base[key], value)])),
  };
}

/** Validated settings, with the file that they came from. */
export class CalibrationFile {
  readonly origin: string;
  readonly directory: string;
  readonly settings: CalibrationSettings;
  /** As the user wrote them. */
  readonly written: Readonly<Record<string, Record<string, unknown> | undefined>>;
  /** What a program gave as objects. */
  readonly given: { link?: AnyLink; prior?: Prior; observations?: Observation | ObservationSeries };

  constructor(source: CalibrationSource, changes: Changes = {}) {
    const { model, parameters, observations, ...rest } = withTextAsTyped(
      calibrationSchema,
      source.values as Record<string, unknown>,
    );
    const has = <Kind>(value: unknown, method: string): Kind | undefined =>
      isTable(value) && typeof value[method] === "function" ? (value as Kind) : undefined;
    this.origin = source.origin;
    this.directory = resolve(source.directory);
    this.given = {
      link: isModelLink(model)
        ? model
        : typeof model === "function"
          ? new FunctionLink(model as ModelFunction<ParameterValues>)
          : undefined,
      prior: has(parameters, "valuesAt"),
      observations: has(observations, "misfit") ?? has(observations, "batchAt"),
    };
    const plain = {
      ...rest,
      ...(!this.given.link && { model }),
      ...(!this.given.prior && { parameters }),
      ...(!this.given.observations && { observations }),
    };
    if (typeof parameters === "string" && isTable(changes.parameters))
      this.refuse("parameters", `they are in ${parameters}, which --set cannot change. Edit that file.`);
    this.written = merged(plain, withTextAsTyped(calibrationSchema, changes)) as typeof this.written;
    this.settings = parseWith(calibrationSchema, this.written, (key) =>
      Object.hasOwn(changes, key) ? `${this.origin} with --set` : this.origin,
    );
  }

  path(written: string): string {
    return resolve(this.directory, written);
  }

  /** Runs `action`, blaming any InputError on `key`. */
  about<T>(key: string, action: () => T): T {
    return within(`${this.origin}: ${key}`, action);
  }

  refuse(key: string, problem: string): never {
    throw new InputError(`${this.origin}: ${key}: ${problem}`);
  }

  /** Refuses the first of these keys that the user has written. */
  refuseAny(section: string, keys: readonly string[], why: string): void {
    const stray = keys.find((key) => this.written[section]?.[key] !== undefined);
    if (stray) this.refuse(`${section}.${stray}`, `it has no effect ${why}. Remove it.`);
  }
}
