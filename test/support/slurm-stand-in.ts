// Stands in for sbatch, squeue and scancel, as their manual pages describe them.
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";

export const isLive = (task) => !/COMPLETED|CANCELLED|FAILED/.test(task.state);

/** Carries out one command on the cluster's state. */
function answer(state, program, words, env) {
  const lines = [];
  const flag = (name) => words.findLast((word) => word.startsWith(`--${name}=`))?.slice(name.length + 3);
  const cluster = words.includes("-M") ? words[words.indexOf("-M") + 1] : flag("clusters");
  const isSelected = (task) =>
    task.cluster === cluster && [undefined, task.partition].includes(env[`${program.toUpperCase()}_PARTITION`]);

  function sbatch() {
    const [range, throttle] = flag("array")?.split("%") ?? [];
    const count = Number(range?.split("-").at(-1) ?? 1);
    if (state.refusal) return state.refusal;
    if (flag("partition") === "absent") return "invalid partition specified: absent";
    if (range && count >= state.maxArraySize) return "Batch job submission failed: Invalid job array specification";
    if (state.tasks.filter(isLive).length + state.otherJobs + count > state.maxSubmit)
      return "QOSMaxSubmitJobPerUserLimit\nsbatch: error: Batch job submission failed: Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)";
    const job = String(++state.lastJob);
    const where = { cluster: cluster ?? env.SBATCH_CLUSTERS, partition: flag("partition") };
    for (let at = 1; at <= count; at++) {
      const what = { job, index: range ? at : "N/A", name: flag("job-name"), script: words.at(-1), throttle };
      const showsAt = state.now + (state.lostAnswers > 0 ? state.late : 0);
      state.tasks.push({ ...what, ...where, showsAt, state: "PENDING", reason: "Priority" });
    }
    if (state.lostAnswers-- > 0) return "Batch job submission failed: Socket timed out on send/recv operation";
    lines.push(where.cluster ? `${job};${where.cluster}` : job);
  }

  function squeue() {
    if (cluster) lines.push(`CLUSTER: ${cluster}`);
    for (const task of state.tasks.filter(isSelected)) {
      const fields = { F: task.job, K: task.index, T: task.state, r: task.reason, o: task.command ?? task.script };
      const isHidden =
        task.isPurged || state.now < task.showsAt || (task.partition === "hidden" && !words.includes("--all"));
      if (task.name === flag("name") && !isHidden)
        lines.push(flag("format").replace(/%(\w)/g, (_, key) => fields[key]));
    }
  }

  function scancel() {
    for (const task of state.tasks.filter(isSelected).filter(isLive)) {
      if (task.name === flag("name") || words.includes(task.job) || words.includes(`${task.job}_${task.index}`))
        task.state = "CANCELLED";
    }
  }

  const error = state.down.includes(program)
    ? "Socket timed out on send/recv operation"
    : { sbatch, squeue, scancel }[program]();
  return error ? `1\n${program}: error: ${error}\n` : `0\n${lines.join("\n")}\n`;
}

/** The second field after the name is the parent, and the third the process group. */
const leadsGroup = (pid) =>
  process.platform !== "linux" || readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ")[2] === pid;

/**
 * Each command is a shell script that hands its call to this process, since bash starts far faster than Node.
 * `install` writes the three, for one cluster, into a folder.
 */
export async function startStandIns() {
  const clusters = [];
  const variables = ["SBATCH_CLUSTERS", "SQUEUE_PARTITION", "SCANCEL_PARTITION"];
  const server = createServer((socket) => {
    let request = "";
    socket
      .setEncoding("utf8")
      .on("error", () => {})
      .on("data", (text) => {
        request += text;
        if (!request.endsWith("\0end\0")) return;
        const [cluster, program, pid, ...words] = request.split("\0").slice(0, -2);
        const env = Object.fromEntries(variables.map((name) => [name, words.shift() || undefined]));
        const state = clusters[cluster];
        state.calls.push({ program, at: state.now, leadsGroup: leadsGroup(pid) });
        socket.end(answer(state, program, words, env));
      });
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const install = (folder, state) => {
    const cluster = clusters.push(state) - 1;
    for (const program of ["sbatch", "squeue", "scancel"]) {
      const lines = [
        "#!/bin/bash",
        `exec 3<>/dev/tcp/127.0.0.1/${server.address().port}`,
        `printf '%s\\0' ${cluster} ${program} $$ ${variables.map((name) => `"$${name}"`).join(" ")} "$@" end >&3`,
        "read -r status <&3",
        "cat <&3 >&$((status + 1))",
        'exit "$status"',
      ];
      writeFileSync(join(folder, program), `${lines.join("\n")}\n`, { mode: 0o755 });
    }
  };
  return { install, stop: () => server.close() };
}
