import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

/** The path of a file that ships in the package. This module runs both from src/ and from dist/src/. */
export function packageFile(...parts: string[]): string {
  const above = dirname(dirname(dirname(fileURLToPath(import.meta.url))));
  return join(existsSync(join(above, "package.json")) ? above : dirname(above), ...parts);
}

export function packageVersion(): string {
  return JSON.parse(readFileSync(packageFile("package.json"), "utf8")).version;
}
