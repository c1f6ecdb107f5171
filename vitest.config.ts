import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["tests/**/*.test.ts"],
    testTimeout: 120_000,
    execArgv: ["--expose-gc"],
    // Tests run the built package as Node loads it.
    server: { deps: { external: [/\/dist\//] } },
  },
});
