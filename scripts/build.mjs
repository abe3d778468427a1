// Installs, compiles the SIMD kernels, then compiles the TypeScript. Each stage is skipped when it is up to date,
// so that `npm start` and `npm test` can call this every time.
import { execFileSync, execSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const KERNEL_MODULE = "src/simd/kernel-binary.generated.ts";
const BUILD_STAMP = "dist/.sources";

function fingerprint(paths) {
  const hash = createHash("sha256");
  const add = (path) => {
    if (statSync(path).isDirectory()) for (const name of readdirSync(path).sort()) add(join(path, name));
    else hash.update(path).update(readFileSync(path));
  };
  paths.forEach(add);
  return hash.digest("hex");
}

const holds = (path, text) => existsSync(path) && readFileSync(path, "utf8").includes(text);

function install() {
  const { dependencies, devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
  const needed = Object.keys({ ...dependencies, ...devDependencies });
  if (needed.every((name) => existsSync(join("node_modules", name)))) return;
  execSync("npm ci --include=dev --ignore-scripts --no-audit --no-fund", { stdio: ["ignore", 2, 2] });
}

/** A file that holds any part of a lane kernel imports their vocabulary. */
const kernelFiles = () =>
  ["src", "components"]
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)))
    .filter((path) => path.endsWith(".ts") && holds(path, '/lanes.js"'))
    .sort();

async function buildKernels() {
  const stamp = fingerprint(["src/simd/assembly", "scripts", ...kernelFiles()]);
  if (holds(KERNEL_MODULE, stamp)) return;
  const { compileKernels } = await import("./compile-kernels.mjs");
  writeFileSync(KERNEL_MODULE, `// Built from the kernels (${stamp}).\n${await compileKernels(kernelFiles())}\n`);
}

function compileTypeScript() {
  const { include } = JSON.parse(readFileSync("tsconfig.json", "utf8"));
  const stamp = fingerprint([...include.filter(existsSync), "tsconfig.json"]);
  if (holds(BUILD_STAMP, stamp)) return;
  rmSync("dist", { recursive: true, force: true });
  try {
    execFileSync(process.execPath, ["node_modules/typescript/bin/tsc"], { stdio: ["ignore", 2, 2] });
  } catch {
    process.exit(1); // tsc has printed its errors
  }
  chmodSync("dist/cli/main.js", 0o755);
  writeFileSync(BUILD_STAMP, stamp);
}

install();
await buildKernels();
compileTypeScript();
