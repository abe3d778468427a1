import { cmipVariable } from "../../src/coupler/cmip.js";
import type { ModelContext } from "../../src/coupler/model-context.js";
import type { DiagnosticVariable, SigmaCoordinate } from "../../src/coupler/variable.js";
import type { DynamicalCore } from "./dynamics/dynamical-core.js";
import type { PhysicsDriver } from "./physics/physics-driver.js";

const FLUX_VARIABLES = {
  prc: "convective_precipitation",
  rsdt: "toa_shortwave_down",
  rsut: "toa_shortwave_up",
  rlut: "toa_longwave_up",
  rsds: "shortwave_down",
  rsus: "shortwave_up",
  rlds: "longwave_down",
  rlus: "longwave_up",
} as const;

/** The atmosphere's output variables. States are those of the current time level. */
export function atmosphereDiagnostics(
  { parameters, thermodynamics }: ModelContext,
  core: DynamicalCore,
  { columns: { fluxes }, schemes }: PhysicsDriver,
): DiagnosticVariable[] {
  const { lapseRate } = parameters.numbers({ standard_lapse_rate: "lapseRate" }, "diagnostics");
  const { gravity, gasConstant, virtualFactor } = thermodynamics;
  const { geometry, surfaceGeopotential } = core;
  const { u, v, temperature, vapour, pressure } = core.current.grid;
  const { count, full, half, alpha, logThickness, logFull, thickness } = geometry.levels;
  const { size, rows, columns } = geometry.grid;
  const levels: SigmaCoordinate = { full, half, surfacePressure: () => pressure };
  // Beneath the lowest level, temperature follows the standard lapse rate: T is proportional to p^exponent.
  const exponent = (gasConstant * lapseRate) / gravity;
  const groundOverLowest = Math.exp(-exponent * logFull[count - 1]);

  /** Calls `visit` with the start of each row of each level: in a volume array, in a stack, and in a field. */
  const eachLine = (visit: (inVolume: number, inStack: number, inField: number, k: number) => void): void => {
    for (let k = 0; k < count; k++) {
      for (let row = 0; row < rows; row++)
        visit(row * geometry.rowStride + k * columns, k * size + row * columns, row * columns, k);
    }
  };
  const humidity = (buffer: Float64Array): Float64Array => {
    eachLine((at, to, cell) => {
      for (let i = 0; i < columns; i++) buffer[to + i] = vapour[at + i] / pressure[cell + i];
    });
    return buffer;
  };
  /** dz / d(ln p) = -R Tv / g */
  const heightSlope = (buffer: Float64Array): Float64Array => {
    eachLine((at, to, cell) => {
      for (let i = 0; i < columns; i++) {
        buffer[to + i] =
          (-gasConstant / gravity) * temperature[at + i] * (1 + (virtualFactor * vapour[at + i]) / pressure[cell + i]);
      }
    });
    return buffer;
  };
  const height = (buffer: Float64Array): Float64Array => {
    heightSlope(buffer);
    for (let cell = 0; cell < size; cell++) {
      let below = surfaceGeopotential[cell] / gravity;
      for (let k = count - 1; k >= 0; k--) {
        const slope = buffer[k * size + cell];
        buffer[k * size + cell] = below - alpha[k] * slope;
        below -= logThickness[k] * slope;
      }
    }
    return buffer;
  };
  /** The hydrostatic equation through the ground, at the mean temperature of the missing air. */
  const seaLevelPressure = (buffer: Float64Array): Float64Array => {
    for (let row = 0, cell = 0; row < rows; row++) {
      for (let at = geometry.volumeIndex(count - 1, cell); cell < (row + 1) * columns; cell++, at++) {
        const meanTemperature =
          temperature[at] * groundOverLowest + (lapseRate * surfaceGeopotential[cell]) / (2 * gravity);
        buffer[cell] = pressure[cell] * Math.exp(surfaceGeopotential[cell] / (gasConstant * meanTemperature));
      }
    }
    return buffer;
  };
  const waterPath = (buffer: Float64Array): Float64Array => {
    buffer.fill(0);
    eachLine((at, _to, cell, k) => {
      const weight = thickness[k] / gravity;
      for (let i = 0; i < columns; i++) buffer[cell + i] += weight * vapour[at + i];
    });
    return buffer;
  };

  const orography = surfaceGeopotential.map((geopotential) => geopotential / gravity);
  const dry: DiagnosticVariable[] = [
    cmipVariable("ps", () => pressure),
    cmipVariable("psl", seaLevelPressure),
    cmipVariable("orog", () => orography),
    { ...cmipVariable("ua", (buffer) => geometry.stackLevels(u, buffer)), levels },
    { ...cmipVariable("va", (buffer) => geometry.stackLevels(v, buffer)), levels },
    {
      ...cmipVariable("ta", (buffer) => geometry.stackLevels(temperature, buffer)),
      levels,
      extrapolate: (lowest, _slope, logRatio) => lowest * Math.exp(exponent * logRatio),
    },
    {
      ...cmipVariable("zg", height),
      levels,
      readSlope: heightSlope,
      extrapolate: (lowest, slope, logRatio) => lowest + (slope * Math.expm1(exponent * logRatio)) / exponent,
    },
  ];
  const moist = [
    { ...cmipVariable("hus", humidity), levels },
    cmipVariable("prw", waterPath),
    ...Object.entries(FLUX_VARIABLES).map(([name, flux]) =>
      cmipVariable(name as keyof typeof FLUX_VARIABLES, () => fluxes[flux]),
    ),
  ];
  const ofSchemes = schemes
    .flatMap(({ name, diagnostics }) => diagnostics.map((variable) => ({ ...variable, scheme: name })))
    .map(({ hasLevels, ...variable }): DiagnosticVariable => {
      const named = { ...variable, longName: variable.longName ?? variable.shortName };
      return hasLevels
        ? { ...named, levels, read: (buffer) => geometry.stackLevels(variable.read(buffer), buffer) }
        : named;
    });
  return [...dry, ...(core.isMoist ? moist : []), ...ofSchemes];
}
