import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import asc from "assemblyscript/asc";
import { vectorise } from "./vectorise/program.mjs";

const ASSEMBLY = join("src", "simd", "assembly");
const VECTORISED = join(ASSEMBLY, "vectorised.ts");
// --debug keeps the names of the kernels for profilers, and costs no speed.
const FLAGS =
  "-O3 --runtime stub --noAssert --enable simd,threads --importMemory --sharedMemory --maximumMemory 32768 --debug";

/** The sources are written for Biome to parse: decorators as comments, and `type` in imports, which asc lacks. */
const asAssemblyScript = (text) =>
  text.replace(/\/\/ (@inline|@unmanaged)/g, "$1").replace(/^import .*/gm, (line) => line.replaceAll("type ", ""));

/** The two modules share a memory, so each keeps its constants in its own half of the first page. */
async function compile(source, float) {
  let binary;
  const memoryBase = float === "f32" ? "32768" : "1024";
  const { error, stderr } = await asc.main(
    [join(ASSEMBLY, "index.ts"), VECTORISED, "-o", "kernels.wasm", "--memoryBase", memoryBase, ...FLAGS.split(" ")],
    {
      readFile(name, directory) {
        const path = join(directory, name);
        if (path === VECTORISED) return source;
        if (path === join(ASSEMBLY, "float.ts")) return `export type float = ${float};`;
        return existsSync(path) ? asAssemblyScript(readFileSync(path, "utf8")) : null;
      },
      writeFile(_name, contents) {
        binary = contents;
      },
    },
  );
  if (error) throw new Error(`The kernels did not compile:\n${stderr}`);
  return Buffer.from(binary).toString("base64");
}

/** The text of a TypeScript module that holds all the kernels as WebAssembly, and the layout of their arguments. */
export async function compileKernels(paths) {
  const { double, single, layout } = vectorise(paths);
  return [
    'import type { KernelLayout } from "./kernel-memory.js";',
    `export const KERNEL_LAYOUT: KernelLayout = ${JSON.stringify(layout)};`,
    `export const DOUBLE_BINARY: string = "${await compile(double, "f64")}";`,
    `export const SINGLE_BINARY: string = "${await compile(single, "f32")}";`,
  ].join("\n");
}
