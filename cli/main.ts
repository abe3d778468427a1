#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { InputError, RunError } from "../src/errors.js";
import { packageVersion } from "../src/io/package-files.js";
import { addInspectCommand } from "./inspect.js";
import { addParamsCommand } from "./params.js";
import { addQFluxCommand } from "./qflux.js";
import { addRegridCommand } from "./regrid.js";
import { addReportCommand } from "./report.js";
import { addResumeCommand } from "./resume.js";
import { addRunCommand } from "./run.js";
import { addScoreCommand } from "./score.js";
import { printable } from "./terminal.js";

const program = new Command("terrella")
  .description("A coupled Earth-system model.")
  .version(packageVersion())
  .exitOverride();
for (const addCommand of [
  addRunCommand,
  addResumeCommand,
  addReportCommand,
  addScoreCommand,
  addQFluxCommand,
  addParamsCommand,
  addInspectCommand,
  addRegridCommand,
])
  addCommand(program);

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
