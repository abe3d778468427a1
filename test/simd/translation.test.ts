import { beforeAll, expect, test } from "vitest";
import { FLOAT_TYPES, KernelMemory } from "../../src/simd/kernel-memory.js";
import { compile, vocabulary } from "./programs.js";
import { expectSameBits, randomFiles } from "./random-programs.js";

const SEEDS = [1, 2, 3];

/** Each is the body of a loop that sets `y` from `x`. The top level is that of src/cases.ts, below. */
const CASES = {
  ownLog: "y = log(x);",
  aliasedIntrinsics: "y = root(magnitude(x)) + lanes.max(x, 1) + larger(x, 2);",
  namesakeHelpers: "y = scaled(x) + 100 * otherScaled(x) + 1e4 * other.scaled(x) + byDefault(x);",
  importedConstants: "y = x * RENAMED + other.FACTOR + SAME;",
  hiddenLanes: "{ const LANES = 7; y = toReal(LANES); }",
  hiddenMath: "{ const Math = s.constants; y = Math.PI; }",
  hiddenStruct: "{ const whole = s; { const { constants: s, shift } = whole; y = s.PI + toReal(shift); } }",
  parentStruct: "y = toReal(shiftOf(s));",
  ownWorkingSpace: "y = x > 0 ? viaLevels(x) + viaLevels(2 * x) : viaLevels(3);",
  passedWorkingSpace:
    "const a = perLevel(), b = perLevel(), c = a; put(a, x); put(b, 1); c[32] += 2; y = a[32] - b[32];",
  negativeZero: "y = 1 / (x > 0 ? -0 : x < -1 ? 0 : -0);",
  negativeZeroInt: "y = 1 / toReal(s.shift * 0);",
  notANumber: "y = x > 0 ? Number.NaN : x !== x ? 1 : !(x >= 0) ? -Infinity : Number.MAX_VALUE;",
  signedIndices: "y = s.table[(-7 >> -s.shift) + 3] + s.table[((s.shift < 0 ? -5 : 0) % 3) + 2];",
  folding: "y = x * (7 / 2) + (7 % 4) + 2 ** -1 + (0.5 < 1 ? x : 0) + (1 << 33);",
  load: "y = lookup(s.table, min(magnitude(x === x ? x : 0), 1.75));",
  calledKernel: "if (s.shift < 0) load(s); y = s.output[at];",
};

const FILES = {
  "src/words.ts": 'export * from "./simd/lanes.js"; export { sqrt as root, kernel as mark } from "./simd/lanes.js";',
  "src/factor.ts": "const FACTOR = 3; export { FACTOR, FACTOR as RENAMED };",
  "src/other.ts": `import type { Real as Kelvin } from "./words.js";
    export * from "./factor.js";
    interface Data { unrelated: string }
    export const scaled = (x: Kelvin): Kelvin => 5 * x;
    export default function (x: Kelvin): Kelvin { return 7 * x; }`,
  "src/cases.ts": `${vocabulary("log", "abs", "kernel")}
    import byDefault, { RENAMED, scaled as otherScaled } from "./other.js";
    import * as other from "./other.js";
    import { abs as magnitude, mark, root } from "./words.js";
    import * as lanes from "./words.js";
    const larger = max;
    const SAME = RENAMED;
    type Constants = { PI: Real };
    interface Shifted { shift: Int }
    interface Data extends Shifted { constants: Constants; table: Table; input: Reals; output: Reals }
    function log(x: Real): Real { return x + 1; }
    function scaled(x: lanes.Real): Real { return 2 * x; }
    function shiftOf({ shift }: Shifted): Int { return shift; }
    function put(levels: PerLevel, x: Real): void { levels[32] = x; }
    function viaLevels(x: Real): Real { const levels = perLevel(); put(levels, x); return levels[32]; }
    ${Object.entries(CASES)
      .map(
        ([name, body]) => `export const ${name} = mark("${name}", (s: Data): void => {
          for (let at = 0; at < 6; at += LANES) { const x = s.input[at]; let y: Real = 0; ${body} s.output[at] = y; }
        });`,
      )
      .join("\n")}`,
};

let compiled = {};
beforeAll(async () => {
  const random = randomFiles(SEEDS);
  compiled = await compile({
    ...FILES,
    ...random,
    "src/main.ts": `${random["src/main.ts"]} export * from "./cases.js";`,
  });
});

test.each(Object.keys(CASES))("%s means what it does in JavaScript", (name) => {
  const memory = new KernelMemory({}, compiled.build);
  const input = memory.copyOf([2.5, -0.5, 0, -3, Number.NaN, 0.25]);
  const data = { shift: -2, constants: { PI: 3 }, table: Float64Array.of(1, 10, 100, 1000), input };
  const [plain, vectorised] = [memory.allocate(6), memory.allocate(6)];
  compiled.kernels[name]({ ...data, output: plain });
  memory.bind(compiled.kernels[name], { ...data, output: vectorised })();
  expect([...vectorised]).toEqual([...plain]);
  expect(plain.some(Boolean)).toBe(true);
});

test.each(FLOAT_TYPES)("random programs give the same bits in %s as in JavaScript", (floatType) => {
  for (const seed of SEEDS) expectSameBits(compiled, seed, floatType);
});
