// These need CDO and Debian's ferret-datasets.
import { execFileSync } from "node:child_process";
import { statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { namedGrid, Regridder } from "../../experiments/index.js";
import { packageFile } from "../../src/io/package-files.js";
import { inScratchFolder, median, terrella, timed } from "../support.js";

const ETOPO20 = "/usr/share/ferret-vis/data/etopo20.cdf";
const cdo = (...words: string[]): unknown => execFileSync("cdo", ["-s", "-O", ...words], { stdio: "pipe" });

async function againstCdo(): Promise<void> {
  inScratchFolder((folder) => {
    const [ours, theirs] = [join(folder, "ours.nc"), join(folder, "cdo.nc")];
    const runs = Array.from({ length: 5 }, () => [
      timed(() => terrella("regrid", ETOPO20, ours, "--var", "ROSE", "--grid", "T31", "--force")),
      timed(() => cdo(`remapcon,${ours}`, ETOPO20, theirs)),
    ]);
    const [own, peer] = [0, 1].map((side) => median(runs.map((run) => run[side])));
    console.log(
      `  etopo20 to T31, whole process: ${own.toFixed(2)} s, against ${peer.toFixed(2)} s for CDO (${(own / peer).toFixed(2)} times)`,
    );
  });
}

async function weightScaling(): Promise<void> {
  const pairs = [
    ["r720x360", "r200x100", "r2277x1138", "r632x316"],
    ["cs48", "r180x90", "cs152", "r569x285"],
    ["cs48", "cs35", "cs152", "cs111"],
  ];
  for (const names of pairs) {
    const grids = names.map(namedGrid);
    const [small, large] = [0, 2].map((first) =>
      median(Array.from({ length: 3 }, () => timed(() => new Regridder(grids[first], grids[first + 1])))),
    );
    console.log(
      `  ${names[0]} to ${names[1]}: ${small.toFixed(2)} s; at ten times the cells, ${(large / small).toFixed(1)} times as long`,
    );
  }
}

async function largeFile(): Promise<void> {
  for (const format of ["nc2", "nc4"]) {
    inScratchFolder((folder) => {
      const path = join(folder, "large.nc");
      cdo(
        "-f",
        format,
        "-settaxis,1979-01-15,00:00:00,1mon",
        "-duplicate,530",
        "-setname,sst",
        "-setunit,K",
        "-const,290,r1440x720",
        path,
      );
      const script = `const { createSimulation } = await import(process.argv[1]);
        await (await createSimulation({ sst_file: process.argv[2], start_date: "20220601", t_end: "1months" })).run();
        console.log(process.resourceUsage().maxRSS / 1024);`;
      const library = pathToFileURL(packageFile("dist", "experiments", "index.js")).href;
      const megabytes = Number(
        execFileSync(process.execPath, ["--input-type=module", "-e", script, library, path], { encoding: "utf8" }),
      );
      console.log(
        `  a month of amip near the end of a ${(statSync(path).size / 1e9).toFixed(2)} GB ${format} file at 0.25 degrees: ${megabytes.toFixed(0)} MB`,
      );
    });
  }
}

export const REGRID_CASES = { regrid_speed: againstCdo, weight_scaling: weightScaling, large_file: largeFile };
