// Runs short simulations in which kernel calls are made twice from the same inputs, in plain form and in lanes.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeAll, expect, test, vi } from "vitest";
import { createSimulation } from "../../experiments/index.js";
import { countNonFinite } from "../../src/simd/arrays.js";
import { KERNEL_LAYOUT } from "../../src/simd/kernel-binary.generated.js";
import { FLOAT_TYPES, KernelMemory } from "../../src/simd/kernel-memory.js";
import { multiplyAndAdd } from "../../src/simd/peak.js";

/** A kernel that none of these reaches fails its test. Add a run, or a line to `callTheRest`. */
const RUNS = [
  // The air starts at rest, so drag and friction have no work until the second step of the physics.
  ...FLOAT_TYPES.map((FLOAT_TYPE) => ({ mode_name: "slabplanet_ice", FLOAT_TYPE, t_end: "6hours" })),
  {
    mode_name: "slabplanet_aqua",
    rad: "gray",
    boundary_layer: "none",
    diagnostics: [{ short_name: "ta", period: "3hours" }],
  },
  { mode_name: "held_suarez" },
];
/** The largest difference, over the largest value in the array. */
const TOLERANCE = { Float64: 1e-10, Float32: 1e-4 };
/** Every call is compared until one changes something, then one in this many. Being prime, it moves through the rows. */
const STRIDE = 17;

/** By kernel and float type: the worst difference and where it was, and whether it ever wrote, or spilled. */
const findings = new Map();

/** A kernel's arguments as its plain form reads them, with each array that can be written passed through `visit`. */
function plainArguments(memory, name, values, isSingle, visit) {
  const view = (type, value, path) => {
    if (typeof type === "number") {
      const fields = KERNEL_LAYOUT.structs[type];
      return Object.fromEntries(fields.map(([field, inner]) => [field, view(inner, value[field], `${path}.${field}`)]));
    }
    if (typeof value !== "object" || type === "Table") return value;
    return visit(type === "Floats" && isSingle ? memory.asFloats(value) : value, path);
  };
  return values.map((value, index) => view(KERNEL_LAYOUT.kernels[name][index], value, `argument ${index + 1}`));
}

const bytesOf = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength);
const isSame = (a, b) => bytesOf(a).equals(bytesOf(b));

function relativeGap(plain, vectorised) {
  if (isSame(plain, vectorised)) return 0;
  let [gap, scale] = [0, Number.MIN_VALUE];
  for (let at = 0; at < plain.length; at++) {
    if (Number.isFinite(plain[at])) scale = Math.max(scale, Math.abs(plain[at]));
    if (!Object.is(plain[at], vectorised[at])) gap = Math.max(gap, Math.abs(plain[at] - vectorised[at]));
  }
  return Number.isNaN(gap) ? Number.POSITIVE_INFINITY : gap / scale;
}

/** The array, which adds the indices that are written to `written`. */
const recording = (array, written) =>
  new Proxy(array, {
    get: (target, key) => target[key],
    set: (target, key, value) => written.add(Number(key)) && Reflect.set(target, key, value),
  });

/** Leaves the arrays as `runVectorised` alone would. */
function compare(memory, name, values, runPlain, runVectorised) {
  const isSingle = memory.isSingle && KERNEL_LAYOUT.singles.includes(name);
  const [floatType, lanes] = isSingle ? ["Float32", 4] : ["Float64", 2];
  const finding = findings.get(`${name} ${floatType}`) ?? { gap: 0, path: "", hasWritten: false, spills: false };
  findings.set(`${name} ${floatType}`, finding);

  const arrays = new Map();
  const viewed = plainArguments(memory, name, values, isSingle, (array, path) => arrays.set(path, array).get(path));
  const snapshot = (copy = (array) => array.slice()) =>
    new Map([...arrays].map(([path, array]) => [path, copy(array)]));
  const restore = (saved) => {
    for (const [path, array] of arrays) array.set(saved.get(path));
  };
  const original = snapshot();
  // A float32 kernel rounds what it loads, which a difference of large numbers would show.
  const before = isSingle ? snapshot((array) => new array.constructor(new Float32Array(array))) : original;
  const [plain, vectorised] = [() => runPlain(...viewed), runVectorised].map((run) => {
    restore(before);
    run();
    return snapshot();
  });

  for (const [path, expected] of plain) {
    const actual = vectorised.get(path);
    finding.hasWritten ||= !isSame(expected, before.get(path));
    if (relativeGap(expected, actual) >= TOLERANCE[floatType]) {
      // A vector is stored whole, so lanes may spill into elements beside those that the plain form writes.
      const written = new Set();
      restore(before);
      runPlain(
        ...plainArguments(memory, name, values, isSingle, (array, at) =>
          at === path ? recording(array, written) : array,
        ),
      );
      const beside = [...written].flatMap((at) => Array.from({ length: lanes }, (_, lane) => at - (at % lanes) + lane));
      for (const at of beside) if (!written.has(at)) expected[at] = actual[at];
      finding.spills ||= relativeGap(expected, actual) < TOLERANCE[floatType];
    }
    const gap = relativeGap(expected, actual);
    if (gap > finding.gap) Object.assign(finding, { gap, path });
  }
  restore(original);
  runVectorised();
  return finding;
}

/** Makes `bind` or `compiled` return a function that compares the two forms. */
function watch(method) {
  const original = KernelMemory.prototype[method];
  return vi.spyOn(KernelMemory.prototype, method).mockImplementation(function (kernel, ...bound) {
    const vectorised = original.call(this, kernel, ...bound);
    let [calls, hasWritten] = [0, false];
    return (...rest) => {
      const isPlain = rest.some((value) => typeof value !== "number" && !this.holds(value));
      if (isPlain || (hasWritten && ++calls % STRIDE !== 0)) vectorised(...rest);
      else ({ hasWritten } = compare(this, kernel.kernelName, [...bound, ...rest], kernel, () => vectorised(...rest)));
    };
  });
}

/** The kernels that no sound simulation gives any work. */
function callTheRest(floatType) {
  const memory = new KernelMemory({ floatType });
  const values = memory.copyOf(Array.from({ length: 28 }, (_, at) => Math.sin(at)));
  const eachLane = (_values, ...rest) => {
    for (let lane = 0; lane < (memory.isSingle ? 4 : 2); lane++) multiplyAndAdd(values.subarray(lane), ...rest);
  };
  const vectorised = memory.compiled(multiplyAndAdd);
  compare(memory, multiplyAndAdd.kernelName, [values, 1.01, 9], eachLane, () => vectorised(values, 1.01, 9));
  const spoilt = [memory.allocate(1), memory.copyOf([Number.NaN, 1, -Infinity, Infinity, 0, -1e308]), 6];
  compare(memory, countNonFinite.kernelName, spoilt, countNonFinite, () => memory.compiled(countNonFinite)(...spoilt));
}

beforeAll(async () => {
  const spies = [watch("bind"), watch("compiled")];
  const folder = mkdtempSync(join(tmpdir(), "terrella-kernels-"));
  try {
    for (const run of RUNS) {
      const config = {
        truncation: 21,
        levels: 6,
        t_end: "3hours",
        ...run,
        ...(run.diagnostics && { coupler_output_dir: folder }),
      };
      await (await createSimulation(config, { threads: 1 })).run();
    }
  } finally {
    for (const spy of spies) spy.mockRestore();
    rmSync(folder, { recursive: true });
  }
  FLOAT_TYPES.forEach(callTheRest);
});

test.each([
  ...Object.keys(KERNEL_LAYOUT.kernels).map((name) => [name, "Float64"]),
  ...KERNEL_LAYOUT.singles.map((name) => [name, "Float32"]),
])("%s in %s does what its plain form does", (name, floatType) => {
  const finding = findings.get(`${name} ${floatType}`);
  expect(finding?.hasWritten, "some run makes the kernel change an array").toBe(true);
  expect(finding.gap, finding.path).toBeLessThan(TOLERANCE[floatType]);
});

// The surface fluxes leave values in cells where a tile is absent, and the spectral step fills the padding beside ln ps.
test("only two kernels write more in lanes than in plain form", () => {
  const spilling = new Set([...findings].filter(([, { spills }]) => spills).map(([key]) => key.split(" ")[0]));
  expect(spilling.size, [...spilling].join(", ")).toBeLessThanOrEqual(2);
});
