// A cluster of one node that listens only on 127.0.0.1, with all its files in one folder. It needs root.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { hostname, tmpdir } from "node:os";
import { join } from "node:path";
import { pause, waitFor } from "../support/runs.js";

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Sets SLURM_CONF, and gives the function that stops the cluster. */
export async function startSlurm() {
  const { lookup } = await import("node:dns/promises");
  // The daemons bind to the address of the host's name.
  if (!(await lookup(hostname(), 4)).address.startsWith("127."))
    throw new Error("The host's name must resolve to a loopback address.");
  const root = mkdtempSync(join(tmpdir(), "terrella-slurm-"));
  const at = (name) => join(root, name);
  const node = hostname().split(".")[0];
  chmodSync(root, 0o755);
  for (const name of ["controller", "node"]) mkdirSync(at(name));
  const settings = {
    ClusterName: "terrella",
    SlurmctldHost: `${node}(127.0.0.1)`,
    SlurmctldPort: await freePort(),
    SlurmdPort: await freePort(),
    CommunicationParameters: "NoCtldInAddrAny,NoInAddrAny",
    AuthInfo: `socket=${at("munge")}`,
    SlurmUser: "root",
    StateSaveLocation: at("controller"),
    SlurmdSpoolDir: at("node"),
    SlurmctldPidFile: at("controller.pid"),
    SlurmdPidFile: at("node.pid"),
    ProctrackType: "proctrack/linuxproc",
    TaskPlugin: "task/none",
    MpiDefault: "none",
    MailProg: "/bin/true",
    SelectType: "select/cons_tres",
    SelectTypeParameters: "CR_CPU",
    SchedulerParameters: "batch_sched_delay=0,sched_interval=1",
    SlurmdParameters: "config_overrides",
    ReturnToService: 2,
    KillWait: 2,
    // Below the four members of the tests' ensembles.
    MaxArraySize: 3,
    NodeName: `${node} NodeAddr=127.0.0.1 CPUs=2 RealMemory=2000`,
    PartitionName: "short Nodes=ALL Default=YES MaxTime=60 State=UP",
  };
  process.env.SLURM_CONF = at("slurm.conf");
  writeFileSync(
    at("slurm.conf"),
    Object.entries(settings)
      .map(([key, value]) => `${key}=${value}\n`)
      .join(""),
  );

  const daemons = [];
  const start = (program, ...words) => daemons.unshift(spawn(`/usr/sbin/${program}`, words, { stdio: "ignore" }));
  const stop = async () => {
    for (const daemon of daemons) if (daemon.exitCode === null && daemon.kill()) await once(daemon, "exit");
    rmSync(root, { recursive: true, force: true });
  };
  execFileSync("/usr/sbin/mungekey", ["--create", `--keyfile=${at("key")}`]);
  start(
    "munged",
    "--foreground",
    "--origin=127.0.0.1",
    `--socket=${at("munge")}`,
    `--key-file=${at("key")}`,
    `--pid-file=${at("munge.pid")}`,
    `--seed-file=${at("seed")}`,
  );
  await waitFor(() => existsSync(at("munge")));
  start("slurmctld", "-D", "-c");
  await pause(500);
  start("slurmd", "-D", "-c");
  for (let look = 0; look < 60; look++) {
    await pause(500);
    if (execFileSync("sinfo", ["--noheader", "--format=%T"], { encoding: "utf8" }).trim() === "idle") return stop;
  }
  await stop();
  throw new Error("The Slurm node did not become idle.");
}
