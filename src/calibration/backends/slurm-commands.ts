import { execFile } from "node:child_process";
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

export interface QueuedTask {
  readonly job: string;
  readonly member: number;
  readonly state: string;
  readonly reason: string;
}

/** One word for a POSIX shell, whatever it holds. */
export const shellQuoted = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

/** Its own group keeps Ctrl-C from killing a submission halfway, which would leave a job that nobody cancels. */
function slurm(program: string, words: readonly string[]): Promise<string> {
  return new Promise((resolve, reject) => {
    const options = { maxBuffer: 1e8, timeout: 120_000, detached: true };
    execFile(program, words, options, (error, stdout, stderr) => {
      if (error === null) resolve(stdout);
      else if (error.code === "ENOENT")
        reject(
          new InputError(
            `backend: there is no ${program} here. Run this where Slurm is installed, or use kind = "local".`,
          ),
        );
      else reject(new RunError(`${program} failed: ${stderr.trim() || error.message}`));
    });
  });
}

/** `1-3,7` */
function ranges(members: readonly number[]): string {
  const listed = new Set(members);
  return members
    .filter((member) => !listed.has(member - 1))
    .map((first) => {
      let last = first;
      while (listed.has(last + 1)) last++;
      return last === first ? first : `${first}-${last}`;
    })
    .join(",");
}

/** Returns the job's number. The script sends its own output to a file, since sbatch gives % in a path a meaning. */
export async function submitArray(
  name: string,
  script: string,
  members: readonly number[],
  settings: SlurmSettings,
): Promise<string> {
  const { partition, account, time, memory, cpus, concurrency, options = [] } = settings;
  const given = Object.entries({ partition, account, time, mem: memory, "cpus-per-task": cpus }).flatMap(
    ([flag, value]) => (value === undefined ? [] : `--${flag}=${value}`),
  );
  const array = `--array=${ranges(members)}${concurrency ? `%${concurrency}` : ""}`;
  try {
    return (
      (
        await slurm("sbatch", [
          ...options,
          ...given,
          "--parsable",
          `--job-name=${name}`,
          "--output=/dev/null",
          array,
          script,
        ])
      )
        .trim()
        .split("\n")
        .at(-1)
        ?.split(";")[0] ?? ""
    );
  } catch (error) {
    if (!(error instanceof RunError)) throw error;
    throw new RunError(
      `${error.message}\nCheck partition, account, time, memory and cpus under [backend], then give the same command again.`,
    );
  }
}

/** Every task of that name that Slurm remembers, ended ones too. */
export async function listTasks(name: string): Promise<QueuedTask[]> {
  const listing = await slurm("squeue", [
    "--noheader",
    "--array",
    "--states=all",
    `--name=${name}`,
    `--user=${userInfo().uid}`,
    "--format=%F|%K|%T|%r",
  ]);
  return listing
    .split("\n")
    .map((line) => line.trim().split("|"))
    .flatMap(([job, member, state, reason]) =>
      /^\d+$/.test(member) ? { job, member: Number(member), state, reason } : [],
    );
}

export async function cancelTasks(name: string): Promise<void> {
  await slurm("scancel", [`--name=${name}`, `--user=${userInfo().uid}`]);
}
