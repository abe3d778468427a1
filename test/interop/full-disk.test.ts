import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { readJson, scratch, sets, terrella } from "../support/files.js";
import { SMALL } from "../support/models.js";
import { expectSameRun } from "../support/runs.js";
import { tool } from "./tools.js";

const { path } = scratch();
const run = (out) => [
  "run",
  "amip",
  "--out",
  out,
  ...sets({ ...SMALL, t_end: "20days", checkpoint_dt: "8days", checkpoints_kept: 1 }),
];
const whole = path();
beforeAll(() => expect(terrella(run(whole)).status).toBe(0));

// Mounting a small disk needs root. The sizes fill it at a record, at a checkpoint, and as the NetCDF files are made.
test.each([5000, 9000, 13000, 17000, 20000])(
  "a disk of %i kB ends the run with a clear error, and with more room resume completes it",
  async (kilobytes) => {
    const disk = path("disk");
    mkdirSync(disk);
    tool("mount", "-t", "tmpfs", "-o", `size=${kilobytes}k`, "tmpfs", disk);
    try {
      const out = join(disk, "run");
      const result = terrella(run(out));
      expect(result.status).toBe(1);
      expect(result.stderr.replace(/^ *\d+%.*\n/gm, "")).toMatch(
        /^Error: Could not write \S+: the disk is full\. Free some space[^\n]*\n$/,
      );
      expect(readJson(out, "summary.json").status).toBe("failed");
      tool("mount", "-o", "remount,size=100m", disk);
      expect(terrella(["resume", out])).toMatchObject({ status: 0, stderr: expect.not.stringContaining("Warning") });
      await expectSameRun(out, whole);
    } finally {
      tool("umount", disk);
    }
  },
);
