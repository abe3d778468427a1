// Installs, compiles the vectoriser, builds the SIMD kernels with it, then compiles the TypeScript. Each stage is skipped
// when it is up to date, so that `npm start` and `npm test` can call this every time. Node must run this file as it is.
import { execFileSync, execSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const KERNEL_FOLDERS = ["src", "components"];
const KERNEL_MODULE = join("src", "simd", "kernel-binary.generated.ts");

const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));
const manifest = (name) => join("node_modules", name, "package.json");

function fingerprint(paths, except = []) {
  const hash = createHash("sha256");
  const add = (path) => {
    if (statSync(path).isDirectory()) for (const name of readdirSync(path).sort()) add(join(path, name));
    else if (!except.includes(path)) hash.update(path).update(readFileSync(path));
  };
  paths.filter(existsSync).forEach(add);
  return hash.digest("hex");
}

/**
 * Runs `make` unless `inputs` are as they were when it last began and `outputs` as it left them. A file that is saved
 * while it runs is therefore built the next time.
 */
async function stage(stampPath, inputs, make, outputs = []) {
  const sources = fingerprint(inputs, outputs);
  const stamp = () => sources + fingerprint(outputs);
  if (existsSync(stampPath) && readFileSync(stampPath, "utf8") === stamp()) return;
  rmSync(stampPath, { force: true });
  await make();
  writeFileSync(stampPath, stamp());
}

function install() {
  const { dependencies, devDependencies } = readJson("package.json");
  const needed = Object.keys({ ...dependencies, ...devDependencies });
  if (needed.every((name) => existsSync(join("node_modules", name)))) return;
  execSync("npm ci --include=dev --ignore-scripts --no-audit --no-fund", { stdio: ["ignore", 2, 2] });
}

function compileTypeScript(project, outDir) {
  rmSync(outDir, { recursive: true, force: true });
  try {
    execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "--project", project], {
      stdio: ["ignore", 2, 2],
    });
  } catch {
    process.exit(1); // tsc has printed its errors
  }
}

/** As `composite` is set in the scripts' project, tsc refuses any import that `include` does not list. */
const inputsOf = (project) => [
  ...readJson(join(project, "tsconfig.json")).include.map((path) => join(project, path)),
  "tsconfig.json",
  manifest("typescript"),
];

install();

await stage(".build/tools/.sources", inputsOf("scripts"), () => compileTypeScript("scripts", ".build/tools"));

await stage(
  ".build/.kernel-sources",
  [...KERNEL_FOLDERS, ".build/tools/.sources", manifest("assemblyscript"), manifest("@babel/parser")],
  async () => {
    const { buildKernels } = await import("../.build/tools/scripts/build-kernels.js");
    if (!(await buildKernels(KERNEL_FOLDERS, KERNEL_MODULE, ".build"))) process.exit(1);
  },
  [KERNEL_MODULE],
);

await stage("dist/.sources", inputsOf("."), () => {
  compileTypeScript(".", "dist");
  chmodSync("dist/cli/main.js", 0o755);
});
