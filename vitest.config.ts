import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["**/*.test.ts"],
    maxWorkers: 2,
    testTimeout: 120_000,
    // Tests run the built package as Node loads it.
    server: { deps: { external: [/\/dist\//] } },
  },
});
