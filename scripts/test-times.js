// From Vitest's JSON reports: the time that each file took in all tiers, and the tests that ran in none.
import { readFileSync } from "node:fs";
import { relative } from "node:path";

const files = process.argv.slice(2).flatMap((path) => JSON.parse(readFileSync(path, "utf8")).testResults);
const tests = files.flatMap(({ name, assertionResults }) =>
  assertionResults.map((test) => ({
    ...test,
    file: relative(".", name),
    name: `${relative(".", name)}: ${test.fullName}`,
  })),
);
const ran = tests.filter(({ status }) => status === "passed" || status === "failed");

const seconds = new Map();
for (const { file, duration } of ran) seconds.set(file, (seconds.get(file) ?? 0) + duration / 1000);
for (const [file, total] of [...seconds].sort(([, a], [, b]) => b - a))
  console.log(`${total.toFixed(0).padStart(5)} s  ${file}`);

const names = new Set(ran.map(({ name }) => name));
const unrun = new Set(tests.map(({ name }) => name).filter((name) => !names.has(name)));
console.log(`\n${ran.length} tests ran. These ${unrun.size} ran in no tier:`);
for (const name of unrun) console.log(`  ${name}`);
