import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { defineConfig } from "vitest/config";

const files = ["apps", "libs", "test"]
  .flatMap((top) => readdirSync(top, { recursive: true, encoding: "utf8" }).map((path) => join(top, path)))
  .filter((path) => path.endsWith(".test.ts"));
const named = (pattern: RegExp): string[] => files.filter((path) => pattern.test(path));
const containing = (pattern: RegExp): string[] => files.filter((path) => pattern.test(readFileSync(path, "utf8")));
const without = (some: string[], ...others: string[][]): string[] =>
  some.filter((path) => !others.flat().includes(path));

const jobsOnSpark = named(/^test\/jobs-on-spark/);
const commands = named(/^test\/commands\//);
const browser = named(/^apps\/console\//);
const failures = named(/^test\/failures\//);
const install = named(/^test\/(package|deployment\/)/);
const others = without(files, jobsOnSpark, commands, browser, failures, install);
const unit = without(others, containing(/"#test\/(?!files"|cents")/));
const withSpark = without(containing(/\b(engines|spark)\b[^;]*"#test\/parts"/), jobsOnSpark);

const LENGTHY = /\(lengthy\)/;

/** docs/testing.md describes them. Every file is in one, but the tiers `spark` and `lengthy` take tests by their names. */
const TIERS = [
  { name: "unit", include: unit },
  { name: "sail", include: without(others, unit), testNamePattern: new RegExp(`^(?!.*${LENGTHY.source})`, "s") },
  { name: "jobs-on-spark", include: jobsOnSpark, provide: { spark: "spark" } },
  { name: "spark", include: withSpark, testNamePattern: /Spark/, provide: { spark: "spark-with-s3" } },
  { name: "lengthy", include: containing(LENGTHY), testNamePattern: LENGTHY },
  { name: "commands", include: commands },
  { name: "browser", include: browser },
  { name: "failures", include: failures },
  { name: "install", include: install },
];

// Subpath imports such as #lake resolve to the TypeScript, not to dist/.
const resolve = { conditions: ["source", "node"] };
const shared = {
  ssr: { resolve },
  environments: { __vitest__: { resolve } },
  oxc: { jsx: { runtime: "automatic", importSource: "preact" } },
} as const;

export default defineConfig({
  ...shared,
  test: {
    globalSetup: "test/support/global-setup.ts",
    maxWorkers: 2,
    projects: TIERS.map((tier) => ({
      ...shared,
      test: {
        // Loading the product again for each file would take longer than many files' tests.
        isolate: false,
        maxWorkers: 2,
        testTimeout: 240_000,
        hookTimeout: 240_000,
        expect: { requireAssertions: true, poll: { timeout: 60_000 } },
        ...tier,
      },
    })),
  },
});
