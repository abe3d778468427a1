// Sets of config keys, which modes and schemes declare and a schema merges.
import type { z } from "zod";
import type { KeyNotes } from "./config-values.js";

export type Keys = Readonly<Record<string, z.ZodType>>;
export type SettingsOf<Declared extends Keys> = z.output<z.ZodObject<Declared>>;

/** How a key is read, beside its type. The last argument of `optional` and `defaulted`. */
export interface KeyRules<Settings = never> {
  /** Its value is a path or a list of paths, relative to the file that sets it. */
  readonly isPath?: boolean;
  /** Its default, where that follows from other settings. */
  derive?(settings: Settings): unknown;
  /** The value that stands for it in a run from before it existed, if that is not its default. */
  readonly inEarlierRuns?: unknown;
  /** Why other settings leave it with no effect, such as `without qflux`. */
  unread?(settings: Settings): string | false | undefined;
}

export function notesOn<Settings>(key: z.ZodType): KeyNotes & KeyRules<Settings> {
  return key.meta() as unknown as KeyNotes;
}

const originalOf = (key: z.ZodType): unknown => key.meta()?.original ?? key;

/** The same key, with further notes. */
export function withNotes<Key extends z.ZodType>(key: Key, notes: object): Key {
  return key.meta({ original: key, ...key.meta(), ...notes });
}

/** The same keys, with one more reason for having no effect. */
export function unreadWhen<Settings, Declared extends Keys>(
  reason: (settings: Settings) => string | false,
  keys: Declared,
): Declared {
  const entries = Object.entries(keys).map(([name, key]) => {
    const unread = (settings: Settings): string | false | undefined =>
      reason(settings) || notesOn(key).unread?.(settings);
    return [name, withNotes(key, { unread })];
  });
  return Object.fromEntries(entries);
}

type Merged<Owners> = Owners extends readonly [{ readonly keys: infer First }, ...infer Rest]
  ? First & Merged<Rest>
  : Record<never, never>;

/** The keys of all the owners. Two can share a key, and add notes to it, but cannot each declare their own of one name. */
export function mergeKeys<const Owners extends readonly { readonly keys: Keys }[]>(owners: Owners): Merged<Owners> {
  const merged: Record<string, z.ZodType> = {};
  for (const [name, key] of owners.flatMap(({ keys }) => Object.entries(keys))) {
    merged[name] ??= key;
    if (originalOf(merged[name]) !== originalOf(key))
      throw new TypeError(`The key ${name} is declared twice. Share the first declaration, or choose another name.`);
  }
  return merged as Merged<Owners>;
}

/** Validated settings, which can blame a key and the file that set it. */
export interface CheckedSettings<Settings> {
  readonly settings: Settings;
  isSet(key: keyof Settings): boolean;
  /** Runs `action`, blaming any InputError on `key`. */
  about<T>(key: keyof Settings, action: () => T): T;
  refuse(key: keyof Settings, problem: string): never;
}
