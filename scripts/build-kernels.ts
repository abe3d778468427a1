import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ASSEMBLY, assemble, type Float, handWrittenExports, ingredients } from "./assemble.js";
import { vectorise } from "./vectorise/program.js";
import { SourceError } from "./vectorise/source-error.js";

/** The text of each TypeScript file that people write in the folders, by path. */
export function readSources(folders: readonly string[]): Map<string, string> {
  const paths = folders
    .flatMap((folder) => readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => join(folder, name)))
    .filter(
      (path) => path.endsWith(".ts") && !/\.(d|generated)\.ts$/.test(path) && !path.startsWith(join(ASSEMBLY, "/")),
    );
  return new Map(paths.sort().map((path) => [path, readFileSync(path, "utf8")]));
}

/** AssemblyScript takes most of a build's time, and most edits leave its input as it was. */
async function assembleOrRecall(source: string, float: Float, cacheFolder: string): Promise<string> {
  const key = createHash("sha256")
    .update(JSON.stringify(ingredients(source, float)))
    .digest("hex");
  const path = join(cacheFolder, `kernels.${float}`);
  // The key comes last, so a file that was cut short is not taken for whole.
  const [kept, keptKey] = existsSync(path) ? readFileSync(path, "utf8").split("\n") : [];
  if (keptKey === key) return kept;
  const binary = await assemble(source, float);
  writeFileSync(path, `${binary}\n${key}`);
  return binary;
}

/** Writes a TypeScript module that holds the kernels of the folders. False, after saying why, if one breaks a rule. */
export async function buildKernels(folders: readonly string[], output: string, cacheFolder: string): Promise<boolean> {
  try {
    const { double, single, layout } = vectorise(readSources(folders), handWrittenExports());
    const lines = [
      "// Written by the build, from the lane kernels and src/simd/assembly.",
      'import type { KernelLayout } from "./kernel-layout.js";',
      `export const KERNEL_LAYOUT: KernelLayout = ${JSON.stringify(layout)};`,
      `export const DOUBLE_BINARY: string = "${await assembleOrRecall(double, "f64", cacheFolder)}";`,
      `export const SINGLE_BINARY: string = "${await assembleOrRecall(single, "f32", cacheFolder)}";`,
    ];
    writeFileSync(output, `${lines.join("\n")}\n`);
    return true;
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
    console.error(`${error.message}\ndocs/kernels.md describes what a kernel may hold.`);
    return false;
  }
}
