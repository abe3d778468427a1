#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { InputError, RunError } from "../src/errors.js";
import { packageVersion } from "../src/io/package-files.js";
import { printable } from "./terminal.js";

/** Each is a file beside this one. */
const COMMANDS = [
  "run",
  "resume",
  "report",
  "score",
  "qflux",
  "params",
  "inspect",
  "regrid",
  "calibrate",
  "sample",
  "match",
  "predict",
  "screen",
  "sensitivity",
];

const program = new Command("terrella")
  .description("A coupled Earth-system model, and its calibration.")
  .version(packageVersion())
  .exitOverride();
// Loading every command's code would take longer than some commands do.
const named = COMMANDS.filter((name) => name === process.argv[2]);
for (const name of named.length > 0 ? named : COMMANDS) {
  const { addCommand }: { addCommand(program: Command): void } = await import(`./${name}.js`);
  addCommand(program);
}

// A reader that stops early, as `head` does, is not a failure.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
}

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else if (error instanceof InputError || error instanceof RunError) {
    console.error(`Error: ${printable(error.message)}`);
    process.exitCode = error instanceof InputError ? 2 : 1;
  } else {
    throw error;
  }
}

// A timer in a user's model must not keep a finished command alive.
setTimeout(() => process.stdout.write("", () => process.exit()), 1000).unref();
