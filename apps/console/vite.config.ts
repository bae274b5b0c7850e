import { defineConfig } from "vite";

export default defineConfig({
  // Relative, so that the console also works behind a proxy that adds a prefix.
  base: "./",
  logLevel: "warn",
  resolve: { conditions: ["source", "browser"] },
  build: {
    outDir: "../../dist/console",
    emptyOutDir: true,
    modulePreload: false,
    // The report files embed the stylesheet by this name.
    rolldownOptions: { output: { entryFileNames: "console.js", assetFileNames: "console[extname]" } },
  },
});
