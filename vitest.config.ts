import { defineConfig } from "vitest/config";

const limits = { testTimeout: 240_000, hookTimeout: 240_000, maxWorkers: 2 };

export default defineConfig({
  test: {
    projects: [
      { test: { name: "unit", include: ["test/**/*.test.ts"], exclude: ["test/interop/**"], ...limits } },
      { test: { name: "interop", include: ["test/interop/**/*.test.ts"], ...limits } },
    ],
  },
});
