import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import type { RunSummary } from "../experiments/run/summary.js";
import { packageFile } from "../src/io/package-files.js";

export const CLI = packageFile("dist", "cli", "main.js");

export const machine = (): string => `${cpus()[0].model}, ${cpus().length} cores, Node ${process.version}`;

export function median(values: readonly number[]): number {
  const sorted = [...values].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The wall time of `action`, in seconds. */
export function timed(action: () => unknown): number {
  const start = performance.now();
  action();
  return (performance.now() - start) / 1000;
}

export const scratchFolder = (): string => mkdtempSync(join(tmpdir(), "terrella-bench-"));
export const removeFolder = (folder: string): void => rmSync(folder, { recursive: true, force: true });

export function inScratchFolder<T>(action: (folder: string) => T): T {
  const folder = scratchFolder();
  try {
    return action(folder);
  } finally {
    removeFolder(folder);
  }
}

export function terrella(...words: string[]): string {
  return execFileSync(process.execPath, [CLI, ...words], {
    encoding: "utf8",
    stdio: "pipe",
  });
}

/** Times the whole command, from the start of the process to its end. */
export function timeRun(
  preset: string,
  settings: readonly string[],
  flags: readonly string[] = [],
): { seconds: number; summary: RunSummary } {
  return inScratchFolder((folder) => ({
    seconds: timed(() =>
      terrella("run", preset, "--out", folder, ...settings.flatMap((setting) => ["--set", setting]), ...flags),
    ),
    summary: JSON.parse(readFileSync(join(folder, "summary.json"), "utf8")),
  }));
}

export const peakMegabytes = (): number => Math.round(process.resourceUsage().maxRSS / 1024);
