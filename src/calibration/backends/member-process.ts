import { type ChildProcess, fork } from "node:child_process";
import type { Answer, Order } from "./serve-members.js";

const KEPT_CHARACTERS = 100_000;
const QUOTED_LINES = 12;
/** Timers overflow past this. */
const LONGEST_WAIT_MS = 2 ** 31 - 1;

/** A process that runs members. It has a process group of its own, so that ending it ends whatever it started. */
export class MemberProcess {
  isAlive = true;
  private readonly child: ChildProcess;
  private said = "";
  private settle: ((answer: Answer) => void) | undefined;

  constructor(entry: string) {
    this.child = fork(entry, [], {
      detached: process.platform !== "win32",
      execArgv: [],
      stdio: ["ignore", "pipe", "pipe", "ipc"],
      serialization: "advanced",
    });
    for (const stream of [this.child.stdout, this.child.stderr]) {
      stream?.setEncoding("utf8").on("data", (text: string) => {
        this.said = (this.said + text).slice(-KEPT_CHARACTERS);
      });
    }
    this.child.on(
      "message",
      (message: { terrella?: Answer }) =>
        message?.terrella && setImmediate(this.settle ?? (() => {}), message.terrella),
    );
    this.child.on("error", ({ message }) => this.end(`its process failed (${message}).`));
    this.child.on("exit", () => this.kill());
    this.child.on("close", (code, signal) => this.end(`its process ended with ${signal ?? `exit code ${code}`}.`));
  }

  /** Never rejects: a crash or a time-out is an answer too, and ends the process. */
  ask(order: Order, seconds?: number): Promise<Answer & { said: string }> {
    this.said = "";
    return new Promise((resolve) => {
      const timer =
        seconds &&
        setTimeout(() => this.end(`it timed out after ${seconds} s.`), Math.min(1000 * seconds, LONGEST_WAIT_MS));
      this.settle = (answer) => {
        clearTimeout(timer);
        this.settle = undefined;
        resolve({ ...answer, said: this.said });
      };
      if (this.isAlive) this.child.send(order, () => {});
      else this.end("its process had ended.");
    });
  }

  end(reason: string): void {
    this.kill();
    const lastWords = this.said
      .trim()
      .split("\n")
      .filter((line) => !/^(\s+at .*node:|Node\.js v|\s*$)/.test(line))
      .slice(-QUOTED_LINES);
    this.settle?.({ failure: [reason, ...lastWords].join("\n").slice(0, 4000) });
  }

  private kill(): void {
    if (!this.isAlive) return;
    this.isAlive = false;
    try {
      if (this.child.pid) process.kill(process.platform === "win32" ? this.child.pid : -this.child.pid, "SIGKILL");
    } catch {
      // The whole group has gone already.
    }
  }
}
