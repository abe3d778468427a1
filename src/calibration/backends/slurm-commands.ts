import { spawn } from "node:child_process";
import { userInfo } from "node:os";
import { InputError, RunError } from "../../errors.js";

export interface SlurmSettings {
  readonly partition?: string;
  readonly account?: string;
  /** As sbatch takes them: `1:30:00` and `2G`. */
  readonly time?: string;
  readonly memory?: string;
  readonly cpus?: number;
  /** The most members that run at once. */
  readonly concurrency?: number;
  /** More arguments for sbatch. */
  readonly options?: readonly string[];
  /** Lines of shell that run before each member, such as `module load gcc`. */
  readonly setup?: readonly string[];
}

export interface SlurmJob {
  readonly job: string;
  /** Absent for the cluster that commands go to by default. */
  readonly cluster?: string;
}

export interface QueuedTask extends SlurmJob {
  /** Its index in the array; 1 for a job that is not one. */
  readonly index: number;
  /** As scancel and scontrol take it. */
  readonly id: string;
  readonly state: string;
  readonly reason: string;
  /** The folder of its script. Absent if a site's wrapper gave sbatch a copy of that. */
  submission?: string;
}

/** A Slurm command failed, or gave no answer. */
export class SlurmError extends RunError {}

const SCRIPT_FOLDER = /\/(slurm_[\da-f-]{36})\/job\.sh\s*$/;
const COMMAND_TIMEOUT_MS = 120_000;
/** Defaults from the user's profile that would hide tasks from squeue and scancel, or keep sbatch from returning. */
const MISLEADING_VARIABLE = /^(SQUEUE_|SCANCEL_|SBATCH_(WAIT|ARRAY_INX)$)/;

/** Its own group keeps Ctrl-C from killing a submission halfway, which would leave a job that nobody cancels. */
function execute(program: string, words: readonly string[], signal?: AbortSignal): Promise<string> {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !MISLEADING_VARIABLE.test(name)));
  return new Promise((resolve, reject) => {
    const child = spawn(program, words, { env, signal, detached: true, stdio: ["ignore", "pipe", "pipe"] });
    const said = { stdout: "", stderr: "" };
    for (const stream of ["stdout", "stderr"] as const) {
      child[stream].setEncoding("utf8").on("data", (text: string) => {
        said[stream] += text;
      });
    }
    const fail = (error: Error): void => {
      clearTimeout(timer);
      reject(error);
    };
    const timer = setTimeout(() => {
      child.kill("SIGKILL");
      fail(new SlurmError(`${program} failed: it timed out after ${COMMAND_TIMEOUT_MS / 1000} s.`));
    }, COMMAND_TIMEOUT_MS);
    child.on("error", ({ code, message }: NodeJS.ErrnoException) =>
      fail(
        code === "ENOENT"
          ? new InputError(
              `backend: there is no ${program} here. Run this where Slurm is installed, or use kind = "local".`,
            )
          : new SlurmError(`${program} failed: ${message}`),
      ),
    );
    child.on("close", (code, endedBy) => {
      const ending = endedBy ? `it was killed by ${endedBy}.` : said.stderr.trim() || `exit code ${code}.`;
      if (code !== 0) return fail(new SlurmError(`${program} failed: ${ending}`));
      clearTimeout(timer);
      resolve(said.stdout);
    });
  });
}

/** The clusters among which sbatch will choose. The last mention wins, and an argument wins over the environment. */
function clustersAskedFor(options: readonly string[]): string[] {
  const mentions = options.flatMap((word, at) => {
    const match = /^(?:-M|--clusters?(?:=|$))(.*)$/.exec(word);
    return match ? match[1] || (options[at + 1] ?? "") : [];
  });
  const list = mentions.at(-1) ?? process.env.SBATCH_CLUSTERS ?? process.env.SLURM_CLUSTERS ?? "";
  return list.split(",").flatMap((name) => name.trim() || []);
}

const onCluster = (cluster: string | undefined): string[] => (cluster ? [`--clusters=${cluster}`] : []);

/** sbatch, squeue and scancel, for the user's jobs of one name. */
export class SlurmCommands {
  private readonly clusters: Set<string | undefined>;
  private readonly selection: string[];

  constructor(
    readonly name: string,
    private readonly settings: SlurmSettings,
  ) {
    const asked = clustersAskedFor(settings.options ?? []);
    this.clusters = new Set(asked.length > 0 ? asked : [undefined]);
    this.selection = [`--name=${name}`, `--user=${userInfo().uid}`];
  }

  /** Looks for tasks on this job's cluster too. */
  watch({ cluster }: SlurmJob): void {
    if (cluster !== undefined || !process.env.SLURM_CLUSTERS) this.clusters.add(cluster);
  }

  /**
   * Submits tasks 1 to `count`, or with no count a plain job. The script sends its own output to a file, since sbatch
   * gives % in a path a meaning.
   */
  async submit(script: string, count: number | undefined): Promise<SlurmJob> {
    const { partition, account, time, memory, cpus, concurrency, options = [] } = this.settings;
    const range = count === 1 ? "1" : `1-${count}`;
    const array = count && `${range}${concurrency ? `%${concurrency}` : ""}`;
    const given = Object.entries({ partition, account, time, mem: memory, "cpus-per-task": cpus, array }).flatMap(
      ([flag, value]) => (value === undefined ? [] : `--${flag}=${value}`),
    );
    const fixed = ["--parsable", `--job-name=${this.name}`, "--output=/dev/null"];
    const answer = await execute("sbatch", [...options, ...given, ...fixed, script]);
    // A site's wrapper may print lines of its own.
    const found = [...answer.matchAll(/^(?:Submitted batch job )?(\d+)(?:(?:;| on cluster )(\S+))?\s*$/gm)].at(-1);
    if (found === undefined) throw new SlurmError(`sbatch failed: it gave no job number. ${answer.trim()}`);
    return { job: found[1], cluster: found[2] };
  }

  /** Every task that Slurm remembers: ended ones too, and those in hidden partitions. */
  async list(signal?: AbortSignal): Promise<QueuedTask[]> {
    const tasks: QueuedTask[] = [];
    for (let cluster of this.clusters) {
      const words = ["--noheader", "--array", "--all", "--states=all", ...this.selection, "--format=%F|%K|%T|%r|%o"];
      for (const line of (await execute("squeue", [...words, ...onCluster(cluster)], signal)).split("\n")) {
        cluster = /^CLUSTER: (\S+)/.exec(line)?.[1] ?? cluster;
        const [job, index, state, reason] = line.trim().split("|");
        if (/^\d+$/.test(job) && reason !== undefined) {
          const isArray = /^\d+$/.test(index);
          const id = isArray ? `${job}_${index}` : job;
          tasks.push({ job, cluster, state, reason, id, index: isArray ? Number(index) : 1 });
        }
        // A path with a line break in it ends on a later line.
        const last = tasks.at(-1);
        if (last) last.submission ??= SCRIPT_FOLDER.exec(line)?.[1];
      }
    }
    return tasks;
  }

  /** Cancels whole jobs, or single tasks. */
  async cancel(targets: readonly { id: string; cluster?: string }[]): Promise<void> {
    for (const cluster of new Set(targets.map((target) => target.cluster))) {
      const ids = targets.filter((target) => target.cluster === cluster).map(({ id }) => id);
      await execute("scancel", [...onCluster(cluster), ...new Set(ids)]);
    }
  }

  /** Tries every cluster, and then throws the first failure. */
  async cancelAll(): Promise<void> {
    const calls = [...this.clusters].map((cluster) => execute("scancel", [...this.selection, ...onCluster(cluster)]));
    for (const call of await Promise.allSettled(calls)) if (call.status === "rejected") throw call.reason;
  }
}
