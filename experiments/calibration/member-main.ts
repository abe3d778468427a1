// With no arguments, serves members to the process that forked it. With a folder and a number, it is a Slurm task.
import { serveMembers } from "../../src/calibration/backends/serve-members.js";
import { type AnyModelSpec, loadModel } from "./load-model.js";

const [folder, member] = process.argv.slice(2);
if (folder === undefined) serveMembers((spec) => loadModel(spec as AnyModelSpec));
else await (await import("../../src/calibration/backends/slurm-submission.js")).runSlurmTask(folder, Number(member));
