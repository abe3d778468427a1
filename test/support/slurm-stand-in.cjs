// Stands in for sbatch, squeue or scancel, as their manual pages describe them. The cluster is a JSON file.
const { readFileSync, writeFileSync } = require("node:fs");

const [stateFile, program, ...words] = process.argv.slice(2);
const state = JSON.parse(readFileSync(stateFile, "utf8"));
const flag = (name) => words.findLast((word) => word.startsWith(`--${name}=`))?.slice(name.length + 3);
const cluster = words.includes("-M") ? words[words.indexOf("-M") + 1] : flag("clusters");
const isLive = (task) => !/COMPLETED|CANCELLED|FAILED/.test(task.state);
const isSelected = (task) =>
  task.cluster === cluster && [undefined, task.partition].includes(process.env[`${program.toUpperCase()}_PARTITION`]);

function sbatch() {
  const [range, throttle] = flag("array")?.split("%") ?? [];
  const count = Number(range?.split("-").at(-1) ?? 1);
  if (state.refusal) return state.refusal;
  if (flag("partition") === "absent") return "invalid partition specified: absent";
  if (range && count >= state.maxArraySize) return "Batch job submission failed: Invalid job array specification";
  if (state.tasks.filter(isLive).length + state.otherJobs + count > state.maxSubmit)
    return "QOSMaxSubmitJobPerUserLimit\nsbatch: error: Batch job submission failed: Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)";
  const job = String(++state.lastJob);
  const where = { cluster: cluster ?? process.env.SBATCH_CLUSTERS, partition: flag("partition") };
  for (let at = 1; at <= count; at++) {
    const what = { job, index: range ? at : "N/A", name: flag("job-name"), script: words.at(-1), throttle };
    const showsAt = state.now + (state.lostAnswers > 0 ? state.late : 0);
    state.tasks.push({ ...what, ...where, showsAt, state: "PENDING", reason: "Priority" });
  }
  if (state.lostAnswers-- > 0) return "Batch job submission failed: Socket timed out on send/recv operation";
  console.log(where.cluster ? `${job};${where.cluster}` : job);
}

function squeue() {
  if (cluster) console.log(`CLUSTER: ${cluster}`);
  for (const task of state.tasks.filter(isSelected)) {
    const fields = { F: task.job, K: task.index, T: task.state, r: task.reason, o: task.command ?? task.script };
    const isHidden =
      task.isPurged || state.now < task.showsAt || (task.partition === "hidden" && !words.includes("--all"));
    if (task.name === flag("name") && !isHidden) console.log(flag("format").replace(/%(\w)/g, (_, key) => fields[key]));
  }
}

function scancel() {
  for (const task of state.tasks.filter(isSelected).filter(isLive)) {
    if (task.name === flag("name") || words.includes(task.job) || words.includes(`${task.job}_${task.index}`))
      task.state = "CANCELLED";
  }
}

// The second field after the name is the parent, and the third the process group.
const group = process.platform === "linux" && readFileSync("/proc/self/stat", "utf8").split(") ")[1].split(" ")[2];
state.calls.push({ program, at: state.now, leadsGroup: !group || Number(group) === process.pid });
const error = state.down.includes(program)
  ? "Socket timed out on send/recv operation"
  : { sbatch, squeue, scancel }[program]();
writeFileSync(stateFile, JSON.stringify(state));
if (error) {
  console.error(`${program}: error: ${error}`);
  process.exitCode = 1;
}
