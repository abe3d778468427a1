// Builds kernels that a test has written, as the project's own are built.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { assemble, handWrittenExports } from "../../scripts/assemble.js";
import { vectorise } from "../../scripts/vectorise/program.js";
import * as lanes from "../../src/simd/lanes.js";

const LANES = { "src/simd/lanes.ts": readFileSync("src/simd/lanes.ts", "utf8") };
const TYPES = ["Real", "Mask", "Int", "Reals", "Floats", "Table", "Totals", "PerLevel"];

/** One line that imports all of lanes.ts into a file of src/, but for the names given. */
export function vocabulary(...except) {
  const names = [...Object.keys(lanes), ...TYPES.map((name) => `type ${name}`)];
  return `import { ${names.filter((name) => !except.includes(name)).join(", ")} } from "./simd/lanes.js";`;
}

export const translate = (files) => vectorise(new Map(Object.entries({ ...LANES, ...files })), handWrittenExports());

/** The build for a KernelMemory, and the exports of src/main.ts as ordinary JavaScript. */
export async function compile(files) {
  const { double, single, layout } = translate(files);
  const build = {
    layout,
    double: await assemble(double, "f64", "thread.ts"),
    single: layout.singles.length > 0 ? await assemble(single, "f32", "thread.ts") : "",
  };
  const folder = mkdtempSync(join(tmpdir(), "terrella-kernels-"));
  try {
    for (const [path, text] of Object.entries({ ...LANES, ...files })) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), text);
    }
    return { build, kernels: await import(join(folder, "src/main.ts")) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
