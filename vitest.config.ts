import { defineConfig } from "vitest/config";

// No module holds mutable state, so the files can share a process, and what it has compiled.
const limits = { testTimeout: 240_000, hookTimeout: 240_000, maxWorkers: 2, isolate: false };

export default defineConfig({
  test: {
    projects: [
      { test: { name: "unit", include: ["test/**/*.test.ts"], exclude: ["test/{interop,slow}/**"], ...limits } },
      { test: { name: "slow", include: ["test/slow/**/*.test.ts"], ...limits } },
      { test: { name: "interop", include: ["test/interop/**/*.test.ts"], ...limits } },
    ],
  },
});
