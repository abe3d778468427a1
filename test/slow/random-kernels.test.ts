import { expect, test } from "vitest";
import { assemble } from "../../scripts/assemble.js";
import { FLOAT_TYPES } from "../../src/simd/kernel-memory.js";
import { compile } from "../simd/programs.js";
import { expectSameBits, randomFiles } from "../simd/random-programs.js";

test("more random programs give the same bits in lanes as in JavaScript", async () => {
  const seeds = Array.from({ length: 16 }, (_, index) => 100 + index);
  const compiled = await compile(randomFiles(seeds));
  for (const floatType of FLOAT_TYPES) for (const seed of seeds) expectSameBits(compiled, seed, floatType);
});

test.each(["f64", "f32"])("hand-written constants cannot overflow the half page of %s", async (float) => {
  const holding = (bytes) => `const BLOCK = memory.data(${bytes}); export function f(): usize { return BLOCK; }`;
  await expect(assemble(holding(31000), float, "thread.ts")).resolves.not.toBe("");
  await expect(assemble(holding(33000), float, "thread.ts")).rejects.toThrow("Low memory limit");
});
