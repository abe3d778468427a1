import type { z } from "zod";
import {
  choice,
  defaulted,
  duration,
  integer,
  list,
  optional,
  table,
  word,
  wordOrDuration,
} from "../../io/config-values.js";

const words = (kind: string): z.ZodType<string[], string | number | (string | number)[]> => list(word(), kind, 0);

const ofSlurm = "For slurm: ";

export const backendSchema = table({
  kind: defaulted(choice(["local", "slurm"]), "local", "Where the members run."),
  workers: optional(integer(1, 1024), "For local: how many members run at once. By default, one for each core."),
  timeout: optional(duration({ bare: true }), "How long a member may take; a bare number is seconds."),
  retries: optional(integer(0, 100), "How many more times a failed member is run. By default 0, and 1 on Slurm."),
  partition: optional(word(), `${ofSlurm}the partition.`),
  account: optional(word(), `${ofSlurm}the account.`),
  time: optional(wordOrDuration(), `${ofSlurm}each task's limit, as "1:30:00" or "90mins".`),
  memory: optional(word(), `${ofSlurm}each task's memory, as "2G".`),
  cpus: optional(integer(1, 100000), `${ofSlurm}each task's cores.`),
  concurrency: optional(integer(1, 100000), `${ofSlurm}the most tasks at once.`),
  options: optional(words("a list of arguments"), `${ofSlurm}more arguments for sbatch.`),
  setup: optional(words("a list of lines"), `${ofSlurm}shell lines to run before each member, as "module load gcc".`),
});

export type BackendSettings = z.output<typeof backendSchema>;
