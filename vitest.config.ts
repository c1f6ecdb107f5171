import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["**/*.test.ts"],
    maxWorkers: 2,
    // Files share the core, which V8 then optimises once.
    isolate: false,
    testTimeout: 120_000,
    // Tests run the built package as Node loads it.
    server: { deps: { external: [/\/dist\//] } },
  },
});
