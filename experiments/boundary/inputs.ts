// The maps that a run can take from a file, and what each must look like.

const INPUT_NAMES = ["sst", "sic", "land_fraction", "orography", "qflux", "ice_sheet"] as const;
export type InputName = (typeof INPUT_NAMES)[number];

export interface InputKind {
  readonly description: string;
  /** The bundled file, whose variable has the input's name. */
  readonly bundled: string;
  /** In lower case, most likely first. */
  readonly usualNames: readonly string[];
  readonly units: string;
  /** Other units that such files come in, to suggest when the stated ones cannot be right. */
  readonly otherUnits: readonly string[];
  /** What its values must be, for messages. */
  readonly expected: string;
  /** Whether a map with this range, in `units`, can be what it claims. */
  isPlausible(lowest: number, highest: number): boolean;
}

/** A largest value near 0.01 is a fraction that was labelled as a percentage. */
const isFraction = (lowest: number, highest: number): boolean =>
  lowest > -0.01 && highest < 1.01 && !(highest > 0 && highest < 0.0101);

export const INPUTS: Record<InputName, InputKind> = {
  sst: {
    description: "sea surface temperature",
    bundled: "sea.nc",
    usualNames: ["sst", "tos", "sea_surface_temperature", "analysed_sst"],
    units: "K",
    otherUnits: ["degC", "degF"],
    expected: "The warmest sea must be from 265 to 335 K.",
    // Some files fill the land and ice with their own, much colder, temperatures.
    isPlausible: (lowest, highest) => lowest > 190 && highest > 265 && highest < 335,
  },
  sic: {
    description: "sea ice concentration",
    bundled: "sea.nc",
    usualNames: ["sic", "siconc", "seaice", "icec", "ci", "cdr_seaice_conc", "ice_conc"],
    units: "1",
    otherUnits: ["%"],
    expected: "Give fractions from 0 to 1, with any flags declared in flag_values, and no other classes.",
    isPlausible: isFraction,
  },
  land_fraction: {
    description: "the land fraction",
    bundled: "land.nc",
    usualNames: ["land_fraction", "sftlf", "landfrac", "lsm", "land_mask", "landsea"],
    units: "1",
    otherUnits: ["%"],
    expected: "Give fractions from 0 to 1, with any flags declared in flag_values, and no other classes.",
    isPlausible: isFraction,
  },
  ice_sheet: {
    description: "the area fraction of ice sheets",
    bundled: "land.nc",
    usualNames: ["ice_sheet", "ice_sheet_fraction", "sftgif", "icemask", "ice_mask", "glac"],
    units: "1",
    otherUnits: ["%"],
    expected: "Give fractions from 0 to 1, with any flags declared in flag_values, and no other classes.",
    isPlausible: isFraction,
  },
  qflux: {
    description: "the ocean heat flux convergence",
    bundled: "qflux.nc",
    usualNames: ["qflux", "ocean_qflux", "q_flux"],
    units: "W m-2",
    otherUnits: [],
    expected: "It must be within 3000 W m-2 of zero.",
    isPlausible: (lowest, highest) => lowest > -3000 && highest < 3000,
  },
  orography: {
    description: "the surface height",
    bundled: "land.nc",
    usualNames: ["orography", "orog", "rose", "zsurf", "topo", "elevation"],
    units: "m",
    otherUnits: ["km", "m2 s-2"],
    expected: "The highest terrain must be from 10 to 9000 m.",
    isPlausible: (lowest, highest) => lowest > -12000 && highest < 9000 && (highest <= 0 || highest > 10),
  },
};
