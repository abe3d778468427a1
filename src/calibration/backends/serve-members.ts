// The life of a process that runs members for LocalBackend.
import { Worker } from "node:worker_threads";
import { callMembers, describeFailure, type MemberTask, type Outcome } from "../model/call-members.js";
import type { AnyLink } from "../model/model-link.js";
import type { DataId } from "../observations/ids.js";

export type Order =
  { readonly model: unknown } | { readonly tasks: readonly MemberTask[]; readonly ids: readonly DataId[] };

/** An answer to `model` has no outcomes. */
export interface Answer {
  readonly outcomes?: Outcome[];
  readonly failure?: string;
}

/** A model that hangs cannot notice that its parent was killed, so another thread does, and ends the process group. */
const WATCHDOG = `
const { parent, group } = require("node:worker_threads").workerData;
setInterval(() => {
  try {
    process.kill(parent, 0);
    if (process.ppid === parent) return;
  } catch {}
  process.kill(group, "SIGKILL");
}, 200);`;

export function serveMembers(load: (model: unknown) => Promise<AnyLink>): void {
  const send = process.send?.bind(process) as (answer: { terrella: Answer }) => void;
  const group = process.platform === "win32" ? process.pid : -process.pid;
  new Worker(WATCHDOG, { eval: true, execArgv: [], workerData: { parent: process.ppid, group } }).unref();
  process.on("disconnect", () => process.kill(group, "SIGKILL"));
  let link: AnyLink;
  process.on("message", async (order: Order) => {
    try {
      if ("model" in order) link = await load(order.model);
      send({ terrella: "model" in order ? {} : { outcomes: await callMembers(link, order.tasks, order.ids) } });
    } catch (error) {
      send({ terrella: { failure: describeFailure(error) } });
    }
  });
}
