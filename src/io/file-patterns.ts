import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";

function toRegExp(pattern: string): RegExp {
  const source = pattern.replace(/\[!?[\w-]+\]|\{[^{}]*,[^{}]*\}|[^\w]/g, (part) => {
    if (part === "*") return ".*";
    if (part === "?") return ".";
    if (part.length === 1) return `\\${part}`;
    return part[0] === "["
      ? part.replace("[!", "[^")
      : `(${part
          .slice(1, -1)
          .replace(/[^\w,]/g, "\\$&")
          .replaceAll(",", "|")})`;
  });
  return new RegExp(`^${pattern.startsWith(".") ? "" : "(?!\\.)"}${source}$`);
}

/** The paths that match a shell's `*`, `?`, `[0-9]` and `{a,b}`, sorted. A path that exists is no pattern. */
export function matchingPaths(pattern: string): string[] {
  if (existsSync(pattern)) return [pattern];
  if (!/[*?[{]/.test(pattern)) return [];
  return matchingPaths(dirname(pattern)).flatMap((folder) => {
    if (!statSync(folder).isDirectory()) return [];
    try {
      const matcher = toRegExp(basename(pattern));
      return readdirSync(folder)
        .filter((name) => matcher.test(name))
        .sort()
        .map((name) => join(folder, name));
    } catch (error) {
      if (error instanceof SyntaxError) return [];
      throw error;
    }
  });
}

/** A pattern that matches nothing stays, for whoever opens it to report. */
export function expandPattern(pattern: string): string[] {
  const paths = matchingPaths(pattern);
  return paths.length > 0 ? paths : [pattern];
}
