import { expect, test } from "vitest";
import { combineLinearly, fillValues } from "../../src/simd/arrays.js";
import { DOUBLE_BINARY, KERNEL_LAYOUT } from "../../src/simd/kernel-binary.generated.js";
import { KernelMemory } from "../../src/simd/kernel-memory.js";
import { kernel, perLevel } from "../../src/simd/lanes.js";

/** The project's build, as if a kernel that is never run took these structs. */
const BUILD = {
  double: DOUBLE_BINARY,
  single: "",
  layout: {
    ...KERNEL_LAYOUT,
    kernels: { fillValues: [0, "Real", "Int"] },
    structs: [
      Object.entries({ count: "Int", inner: 1, values: "Reals" }),
      Object.entries({ scale: "Real", isOn: "boolean", table: "Table" }),
    ],
  },
};

test.each([
  [{ count: undefined }, {}, "count must be a whole number of 32 bits, but is missing"],
  [{ count: 1.5 }, {}, "count must be a whole number of 32 bits, but is 1.5"],
  [{ count: 2 ** 31 }, {}, "count must be a whole number of 32 bits, but is 2147483648"],
  [{ values: 0 }, {}, "values must be a Float64Array, but is 0"],
  [{ values: new Float32Array(2) }, {}, "values must be a Float64Array, but is of type Float32Array"],
  [{ inner: null }, {}, "inner must be a struct, but is null"],
  [{ inner: new Float64Array(2) }, {}, "inner must be a struct, but is of type Float64Array"],
  [{}, { scale: undefined }, "inner.scale must be a number, but is missing"],
  [{}, { scale: "2" }, 'inner.scale must be a number, but is "2"'],
  [{}, { isOn: 1 }, "inner.isOn must be true or false, but is 1"],
  [{}, { table: [1, 2] }, "inner.table must be a Float64Array, but is of type Array"],
])("bind refuses a wrong field (%#)", (outer, inner, message) => {
  for (const isPlain of [false, true]) {
    const memory = new KernelMemory({ isPlain }, BUILD);
    const good = { count: 2, values: memory.allocate(2), inner: { scale: 1, isOn: true, table: new Float64Array(2) } };
    expect(memory.bind(fillValues, good)).toBeTypeOf("function");
    const wrong = { ...good, inner: { ...good.inner, ...inner }, ...outer };
    expect(() => memory.bind(fillValues, wrong)).toThrow(`fillValues.${message}`);
  }
});

test("bind refuses an array that the kernels cannot reach", () => {
  expect(() => new KernelMemory().bind(fillValues, new Float64Array(2))).toThrow("outside the kernels' memory");
});

test.each([
  ["unknown", kernel("unknown", (_values) => {})],
  ["toString", kernel("toString", (_values) => {})],
  ["matrixProduct", kernel("matrixProduct", (_values) => {})],
  ["fillValues", kernel("fillValues", (_values) => {})],
  ["unmarked", function unmarked(_values) {}],
])("a kernel that the build has not compiled is refused: %s", (name, stranger) => {
  const memory = new KernelMemory();
  expect(() => memory.bind(stranger, memory.allocate(2))).toThrow(`has not compiled the kernel ${name}`);
  expect(() => memory.compiled(stranger)).toThrow(`has not compiled the kernel ${name}`);
});

test.each([1.5, Number.NaN, 2 ** 32 + 2])("a compiled kernel refuses %d for an Int", (length) => {
  const memory = new KernelMemory();
  expect(() => memory.compiled(fillValues)(memory.allocate(2), 1, length)).toThrow("Argument 3 of fillValues must be");
});

test("a job cannot hold a call that would run ahead of its turn", () => {
  const inJob = (call) => {
    const memory = new KernelMemory({ threads: { count: 2, launch: () => {} } });
    const values = memory.allocate(2);
    call(memory, values);
    memory.team.forEach(1, () => call(memory, values));
    return [...values];
  };
  const combine = (memory, values, x) => memory.compiled(combineLinearly)(values, 1, values, 1, x, 2);
  expect(inJob((memory, values) => combine(memory, values, memory.copyOf([1, 2])))).toEqual([2, 4]);
  expect(() => inJob((memory, values) => combine(memory, values, new Float64Array(2)))).toThrow("lies outside");
  expect(() => inJob((memory) => memory.kernels.matrixProduct(...Array(10).fill(0)))).toThrow("a job cannot call it");
});

test("in the plain form, working space that was never written reads as NaN", () => {
  expect(new Set(perLevel())).toEqual(new Set([Number.NaN]));
});
