import { defineConfig } from "vitest/config";

const MINUTE = 60_000;
const build = "test/support/setup-build.ts";
const engine = "test/support/setup-engine.ts";

const withRealParts = (name: string, testTimeout: number, more = {}) => ({
  test: {
    name,
    include: [`test/${name}/**/*.test.ts`],
    globalSetup: [build, engine],
    testTimeout,
    hookTimeout: 2 * MINUTE,
    ...more,
  },
});

export default defineConfig({
  test: {
    // Most tests wait for slots rather than compute.
    maxWorkers: 3,
    projects: [
      {
        test: {
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: ["test/{system,soak,interop}/**"],
          globalSetup: [build],
          testTimeout: 2 * MINUTE,
          hookTimeout: MINUTE,
        },
      },
      withRealParts("system", 6 * MINUTE),
      withRealParts("soak", 90 * MINUTE),
      // Real provers stall when they share the cores with another test.
      withRealParts("interop", 30 * MINUTE, { fileParallelism: false }),
    ],
  },
});
