import { join } from "node:path";
import { createSimulation, createTomlDict, namedGrid, type RunConfig } from "../../experiments/index.js";
import { loadHdf5 } from "../../src/io/hdf5.js";
import { gridLayout } from "../../src/io/netcdf/cf-grid.js";
import { defineNetcdf } from "../../src/io/netcdf/writer.js";
import { removeFolder, scratchFolder } from "../support.js";
import { describeBudgets } from "./sampling.js";

const SCALED = [
  "planet_radius",
  "gravitational_acceleration",
  "angular_velocity_planet_rotation",
  "mean_sea_level_pressure",
];

/** Whether there is land, by latitude and longitude in degrees. */
const COASTLINES: Record<string, (latitude: number, longitude: number) => boolean> = {
  "a strip from pole to pole": (_latitude, longitude) => longitude > 180 && longitude < 240,
  "a tropical supercontinent": (latitude, longitude) => (latitude / 45) ** 2 + ((longitude - 150) / 100) ** 2 < 1,
  "a northern land hemisphere": (latitude) => latitude > 0,
};

async function ninetyDays(title: string, config: RunConfig): Promise<void> {
  const warnings: string[] = [];
  const sim = await createSimulation({ t_end: "90days", ...config }, { warn: (message) => warnings.push(message) });
  await sim.run();
  const temperature = sim.grid.mean(sim.readVariable("tas")).toFixed(1);
  console.log(
    `  ${config.mode_name}, ${title}: step ${sim.modelSims.atmos.dt} s; ${temperature} K; ${describeBudgets(sim)}`,
  );
  for (const message of warnings) console.log(`    ${message}`);
}

/** With `coupler_output_dir`, each run leaves its output and report in a folder beneath it. */
const placed = ({ coupler_output_dir: root, ...changes }: RunConfig, name: string): RunConfig => ({
  ...changes,
  coupler_output_dir: root && join(root, name.replaceAll(" ", "_")),
});

async function planets(changes: RunConfig): Promise<void> {
  const earth = createTomlDict();
  for (const mode_name of ["amip", "slabplanet_aqua"]) {
    for (const name of SCALED) {
      for (const factor of [0.5, 2]) {
        const parameters = { [name]: factor * (earth.get(name) as number) };
        const title = `${name} times ${factor}`;
        await ninetyDays(title, { mode_name, parameters, ...placed(changes, `${mode_name} ${title}`) });
      }
    }
  }
}

async function coastlines(changes: RunConfig): Promise<void> {
  const [folder, hdf5, grid] = [scratchFolder(), await loadHdf5(), namedGrid("r180x90")];
  const { axes, dimensions, variables } = gridLayout(grid);
  for (const [title, isLand] of Object.entries(COASTLINES)) {
    const land_fraction_file = join(folder, `${title}.nc`);
    const data = grid
      .newField()
      .map((_, cell) => Number(isLand(grid.latitudeOf(cell), (grid.longitudeOf(cell) + 360) % 360)));
    const land = { name: "land_fraction", dimensions: axes, data, attributes: { units: "1" } };
    hdf5.use(land_fraction_file, "w", (file) =>
      defineNetcdf(file, { attributes: {}, dimensions, variables: [...variables, land] }),
    );
    for (const mode_name of ["amip", "slabplanet", "slabplanet_ice"])
      await ninetyDays(title, { mode_name, land_fraction_file, ...placed(changes, `${mode_name} ${title}`) });
  }
  removeFolder(folder);
}

export const OTHER_WORLDS = { planets, coastlines };
