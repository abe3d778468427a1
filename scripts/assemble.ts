// Compiles the vectoriser's output and the hand-written AssemblyScript into one WebAssembly module for a float type.
import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";

export type Float = "f32" | "f64";

export const ASSEMBLY = "src/simd/assembly";
// --debug keeps the names of the kernels for profilers, and costs no speed. Warning 201 is about 64-bit addresses.
const FLAGS =
  "-O3 --runtime stub --noAssert --enable simd,threads --importMemory --sharedMemory --maximumMemory 32768 --debug --disableWarning 201";
/** The two modules share a memory, so each keeps its constants in its own half of the first page. */
const CONSTANT_SPACE: Record<Float, string> = {
  f64: "--memoryBase 1024 --lowMemoryLimit 32768",
  f32: "--memoryBase 32768 --lowMemoryLimit 65535",
};

/** The sources are written for Biome to parse: decorators as comments, and `type` in imports, which asc lacks. */
const asAssemblyScript = (text: string): string =>
  text.replace(/\/\/ (@inline|@unmanaged)/g, "$1").replace(/^import .*/gm, (line) => line.replaceAll("type ", ""));

/** The names that a module exports besides the lane kernels. */
export function handWrittenExports(): string[] {
  const lists = readFileSync(join(ASSEMBLY, "index.ts"), "utf8").matchAll(/^export \{([^}]*)\}/gm);
  return ["memory", ...[...lists].flatMap(([, names]) => names.match(/\w+/g) ?? [])];
}

interface Ingredients {
  readonly compiler: string;
  readonly commandLine: string[];
  readonly files: Record<string, string>;
}

/** Everything that the binary depends on. `entry` is the hand-written file whose exports join the lane kernels. */
export function ingredients(source: string, float: Float, entry = "index.ts"): Ingredients {
  const handWritten = readdirSync(ASSEMBLY)
    .filter((name) => name.endsWith(".ts"))
    .sort()
    .map((name) => [name, asAssemblyScript(readFileSync(join(ASSEMBLY, name), "utf8"))]);
  return {
    compiler: readFileSync("node_modules/assemblyscript/package.json", "utf8"),
    commandLine: [entry, "vectorised.ts", "-o", "kernels.wasm", ...`${CONSTANT_SPACE[float]} ${FLAGS}`.split(" ")],
    files: { ...Object.fromEntries(handWritten), "float.ts": `export type float = ${float};`, "vectorised.ts": source },
  };
}

/** The module, in base 64. */
export async function assemble(source: string, float: Float, entry?: string): Promise<string> {
  const { commandLine, files } = ingredients(source, float, entry);
  const { default: asc } = await import("assemblyscript/asc");
  let binary = "";
  const { error, stderr } = await asc.main(commandLine, {
    readFile: (name: string): string | null => files[posix.normalize(name)] ?? null,
    writeFile(_name: string, contents: Uint8Array | string): void {
      binary = Buffer.from(contents).toString("base64");
    },
  });
  if (error) throw new Error(`The kernels did not compile: ${error.message}\n${stderr}`);
  return binary;
}
