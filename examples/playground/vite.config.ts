import { defineConfig } from "vite";

export default defineConfig({
  // The built files work from any folder of any host.
  base: "./",
  server: { host: "127.0.0.1" },
  build: { outDir: "../../out/playground", emptyOutDir: true },
});
