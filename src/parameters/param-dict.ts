import { InputError, within } from "../errors.js";
import { didYouMean } from "../suggest.js";
import {
  checkValue,
  isTable,
  type ParameterEntry,
  type ParameterTables,
  type ParameterValue,
  show,
  toEntry,
  typeOf,
} from "./entries.js";

export type FloatType = "Float32" | "Float64";

/** Parameter tables, and the file or flag that they came from, for messages. */
export interface ParameterSource {
  readonly origin: string;
  readonly tables: ParameterTables;
}

/** Maps each parameter's name to the name that the code gives it. */
export type NameMap = Readonly<Record<string, string>>;
export type Renamed<Names extends NameMap, Value> = { readonly [Name in keyof Names as Names[Name]]: Value };

/** Default parameters with overrides merged in, attribute by attribute, and a log of what reads each one. */
export class ParamDict {
  readonly entries = new Map<string, ParameterEntry>();
  /** Where each overridden parameter was set. */
  readonly overrides = new Map<string, string>();
  /** Overrides that name no default. */
  readonly additions = new Set<string>();
  /** Overrides in which an earlier run's log only repeats the default. This version may have no use for them. */
  private readonly logged = new Set<string>();

  constructor(
    defaults: ParameterSource,
    overrides: readonly ParameterSource[] = [],
    readonly floatType: FloatType = "Float64",
  ) {
    for (const [name, written] of Object.entries(defaults.tables)) this.merge(name, written, defaults.origin);
    for (const { origin, tables } of overrides) {
      for (const [nameOrAlias, written] of Object.entries(tables)) {
        const name = this.resolve(nameOrAlias) ?? nameOrAlias;
        if (!this.entries.has(name)) this.additions.add(name);
        const before = this.overrides.has(name) ? undefined : this.entries.get(name)?.value;
        if (isTable(written) && written.used_in !== undefined && written.value === before) this.logged.add(name);
        else this.logged.delete(name);
        this.merge(name, written, origin);
        this.overrides.set(name, origin);
      }
    }
  }

  /** The value, by name or alias, in its declared type. Naming a component logs it under `used_in`. */
  get(nameOrAlias: string, component?: string): ParameterValue {
    const [name, entry] = this.find(nameOrAlias);
    if (entry.value === undefined) throw new InputError(`${this.placeOf(name)} has no value. Add value = ...`);
    if (component !== undefined) this.logComponent([name], component);
    const rounds = this.floatType === "Float32" && typeOf(entry) === "float";
    const items = [entry.value].flat().map((item) => (rounds ? Math.fround(item as number) : item));
    return Array.isArray(entry.value) ? items : items[0];
  }

  /** Parameters that must each be one finite number, under the names that the code gives them. */
  numbers<const Names extends NameMap>(names: Names, component?: string): Renamed<Names, number> {
    const pairs = Object.entries(names).map(([name, localName]) => {
      const value = this.get(name, component);
      if (typeof value === "number" && Number.isFinite(value)) return [localName, value];
      throw new InputError(`${this.placeOf(name)}: ${show(value)} is not one finite number. Give a single number.`);
    });
    return Object.fromEntries(pairs);
  }

  logComponent(names: readonly string[], component: string): void {
    for (const name of names) {
      const [, entry] = this.find(name);
      entry.used_in = [...new Set([...(entry.used_in ?? []), component])];
    }
  }

  /** The tables of the parameters that something has read. As overrides, they repeat the experiment. */
  usedEntries(): Record<string, ParameterEntry> {
    return Object.fromEntries([...this.entries].filter(([, entry]) => entry.used_in !== undefined));
  }

  unusedOverrides(): string[] {
    return [...this.overrides.keys()].filter(
      (name) => this.entries.get(name)?.used_in === undefined && !this.logged.has(name),
    );
  }

  /** ` Did you mean ...?` among the default parameters. */
  suggestionFor(name: string): string {
    return didYouMean(
      name,
      [...this.entries.keys()].filter((known) => !this.additions.has(known)),
    );
  }

  /** Such as `mine.toml: parameter slab_ocean_depth`. */
  placeOf(name: string): string {
    const origin = this.overrides.get(name);
    return `${origin === undefined ? "" : `${origin}: `}parameter ${name}`;
  }

  /** The name of the parameter that has this name or alias. */
  resolve(nameOrAlias: string): string | undefined {
    if (this.entries.has(nameOrAlias)) return nameOrAlias;
    for (const [name, entry] of this.entries) if (entry.alias === nameOrAlias) return name;
    return undefined;
  }

  private find(nameOrAlias: string): [string, ParameterEntry] {
    const name = this.resolve(nameOrAlias) ?? nameOrAlias;
    const entry = this.entries.get(name);
    if (!entry) throw new InputError(`There is no parameter "${name}".${didYouMean(name, this.entries.keys())}`);
    return [name, entry];
  }

  private merge(name: string, written: unknown, origin: string): void {
    within(`${origin}: parameter ${name}`, () => {
      // A log read back as input says what an earlier run used, not what this one does.
      const { used_in: _earlierUses, ...attributes } = toEntry(written);
      const entry = { ...this.entries.get(name), ...attributes };
      checkValue(entry);
      this.entries.set(name, entry);
    });
  }
}
