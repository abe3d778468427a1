import { Option } from "commander";
import { InputError } from "../src/errors.js";
import { defaultThreadCount } from "../src/io/threads.js";

export function threadsOption(): Option {
  return new Option("--threads <N>", "how many threads share the work; results do not depend on it")
    .default(defaultThreadCount(), "one for each core, up to 4")
    .argParser((text) => {
      if (!/^\d+$/.test(text)) throw new InputError(`--threads: "${text}" is not valid. Give a whole number from 1.`);
      return Number(text);
    });
}
