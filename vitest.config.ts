import { defineConfig } from "vitest/config";

export default defineConfig({
  // Subpath imports such as #lake resolve to the TypeScript, not to dist/.
  ssr: { resolve: { conditions: ["source", "node"] } },
  oxc: { jsx: { runtime: "automatic", importSource: "preact" } },
  test: {
    include: ["{apps,libs,test}/**/*.test.ts"],
    globalSetup: "test/support/global-setup.ts",
    maxWorkers: 2,
    testTimeout: 240_000,
    hookTimeout: 240_000,
    expect: { requireAssertions: true, poll: { timeout: 60_000 } },
  },
});
