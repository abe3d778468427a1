import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import asc from "assemblyscript/asc";
import { vectorise } from "./vectorise/program.mjs";

const ASSEMBLY = join("src", "kernels", "assembly");
const VECTORISED = join(ASSEMBLY, "vectorised.ts");
// --debug keeps the names of the kernels for profilers, and costs no speed.
const FLAGS =
  "-O3 --runtime stub --noAssert --enable simd,threads --importMemory --sharedMemory --maximumMemory 32768 --debug";

/** The text of a TypeScript module that holds all the kernels as WebAssembly, and the layout of their arguments. */
export async function compileKernels() {
  const laneKernels = readdirSync(join("src", "kernels"), { recursive: true })
    .map((name) => join("src", "kernels", name))
    .filter((path) => path.endsWith(".ts") && !path.startsWith(ASSEMBLY) && !path.endsWith("lanes.ts"));
  const { source, layout } = vectorise(laneKernels.sort());
  let binary;
  const { error, stderr } = await asc.main(
    [join(ASSEMBLY, "index.ts"), VECTORISED, "-o", "kernels.wasm", ...FLAGS.split(" ")],
    {
      readFile(name, directory) {
        const path = join(directory, name);
        if (path === VECTORISED) return source;
        // Decorators on functions are not TypeScript, so the sources carry them as comments that Biome can parse.
        return existsSync(path) ? readFileSync(path, "utf8").replaceAll("// @inline", "@inline") : null;
      },
      writeFile(_name, contents) {
        binary = contents;
      },
    },
  );
  if (error) throw new Error(`The kernels did not compile:\n${stderr}`);
  return [
    'import type { KernelLayout } from "./kernel-memory.js";',
    `export const KERNEL_LAYOUT: KernelLayout = ${JSON.stringify(layout)};`,
    `export const KERNEL_BINARY: string = "${Buffer.from(binary).toString("base64")}";`,
  ].join("\n");
}
