// Holds the layout that docs/architecture.md describes.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { CHECKOUT } from "#test/files";

/** Each may import only from the rows below its own. */
const LAYERS = [
  ["apps/cli", "apps/library"],
  ["apps/api", "apps/worker", "apps/console"],
  ["libs/month-end/analysis", "libs/month-end/closing"],
  ["libs/month-end/payables"],
  ["libs/month-end/periods"],
  ["libs/service/workflows", "libs/service/monitoring"],
  ["libs/service/submissions", "libs/service/results"],
  ["libs/service/follow-ups"],
  ["libs/pipeline"],
  ["libs/jobs"],
  ["libs/inputs"],
  ["libs/authoring/definition", "libs/authoring/money"],
  ["libs/lake"],
  ["libs/platform/engine", "libs/platform/queue", "libs/platform/database", "libs/platform/embedded"],
  ["libs/platform/storage"],
  ["libs/platform/config"],
  ["libs/views"],
  ["libs/contract", "libs/spark-connect"],
  ["libs/wording"],
];

/** The folders within one library, each importing only from those after it. */
const WITHIN = [
  ["libs/pipeline/lifecycle", "libs/pipeline/publish", "libs/pipeline/check", "libs/pipeline/compute"],
  ["libs/lake/delta", "libs/lake/jobs", "libs/lake/book", "libs/lake/files"],
  ["libs/jobs/compensation/plans", "libs/jobs/compensation/rules"],
];

/** Stricter than their place in the layers. The first two run in the browser, and take only types from the contract. */
const MAY_ONLY_IMPORT = {
  "apps/console":
    /^((type )?preact|vite$|(type )?#(views|wording)$|type #(contract|api-types)$|openapi-fetch$|eventsource-parser\/)/,
  "libs/views": /^((type )?preact|d3-array$|#wording$|type #contract$)/,
  "libs/wording": /^$/,
  "libs/jobs": /^(type )?(#(definition|money|spark-connect|contract|wording)|zod)$/,
  "libs/spark-connect": /^(type )?[^#]+$/,
};

const isIn = (path) => (folder) => path.startsWith(`${folder}/`);
const homeOf = (path) => LAYERS.flat().find(isIn(path));
const layerOf = (path) => LAYERS.findIndex((row) => row.some(isIn(path)));
const { imports: aliases } = JSON.parse(readFileSync(join(CHECKOUT, "package.json"), "utf8"));

/** `path` is the imported file, where it is one of ours. Imports of types count too. */
function importsOf(file, source) {
  const found = source.matchAll(/^(?:import|export) (type )?(?:[^;]*? from )?"([^"]+)";|\bimport\("([^"]+)"\)/gms);
  return [...found].map(([, asType = "", fixed, loaded]) => {
    const target = fixed ?? loaded;
    const path = target.startsWith(".") ? join(dirname(file), target) : aliases[target]?.source?.slice(2);
    return { asType, target, path };
  });
}

function faultsOf(file, source) {
  return importsOf(file, source).flatMap(({ asType, target, path }) => {
    const fault = (why) => `${file} imports ${target}, ${why}`;
    if (target.endsWith(".css")) return [];
    if (target.startsWith(".")) {
      if (homeOf(path) !== homeOf(file)) return fault("past its index");
      const goesUp = (folders) => folders.slice(0, Math.max(folders.findIndex(isIn(file)), 0)).some(isIn(path));
      return WITHIN.some(goesUp) ? fault("which is not below it") : [];
    }
    if (MAY_ONLY_IMPORT[homeOf(file)]?.test(asType + target) === false) return fault("which it must not know");
    return path && layerOf(path) <= layerOf(file) ? fault("which is not below it") : [];
  });
}

function circlesIn(sources) {
  const circles = [];
  const done = new Set();
  function visit(file, trail) {
    if (trail.includes(file)) circles.push([...trail.slice(trail.indexOf(file)), file].join(" → "));
    if (trail.includes(file) || done.has(file) || !sources.has(file)) return;
    for (const { path } of importsOf(file, sources.get(file))) visit(path, [...trail, file]);
    done.add(file);
  }
  for (const file of sources.keys()) visit(file, []);
  return circles;
}

const sources = new Map(
  ["apps", "libs"]
    .flatMap((top) => readdirSync(join(CHECKOUT, top), { recursive: true }).map((path) => join(top, path)))
    .filter((path) => /\.tsx?$/.test(path) && !/\.test\.ts$|\/(testing|gen)\//.test(path))
    .map((path) => [path, readFileSync(join(CHECKOUT, path), "utf8")]),
);

test("every folder imports only from those below it", () => {
  const files = [...sources.keys()];
  expect([...new Set(files.map((file) => homeOf(file) ?? file))].sort()).toEqual(LAYERS.flat().sort());
  expect(WITHIN.flat().filter((folder) => !files.some((file) => isIn(file)(folder)))).toEqual([]);
  expect([...sources].flatMap(([file, source]) => faultsOf(file, source))).toEqual([]);
});

test("no files import each other in a circle", () => {
  expect(circlesIn(sources)).toEqual([]);
});

test("a circle is found, also through a type", () => {
  const circle = new Map([
    ["libs/lake/a.ts", 'import { b } from "./b.ts";'],
    ["libs/lake/b.ts", 'import type { A } from "./a.ts";'],
  ]);
  expect(circlesIn(circle)).toEqual(["libs/lake/a.ts → libs/lake/b.ts → libs/lake/a.ts"]);
});

test.each([
  ["libs/lake/a.ts", 'import {\n  runJob,\n} from "#pipeline";'],
  ["libs/lake/a.ts", 'const api = await import("#api");'],
  ["libs/pipeline/a.ts", 'export * from "../lake/lake.ts";'],
  ["libs/pipeline/compute/a.ts", 'import { screen } from "../check/screen.ts";'],
  ["libs/month-end/payables/a.ts", 'import { approve } from "#closing";'],
  ["libs/jobs/a/rules.ts", 'import { readFile } from "node:fs/promises";'],
  ["apps/console/a.tsx", 'import { hasEnded } from "#contract";'],
])("%s may not have %s", (file, source) => {
  expect(faultsOf(file, source)).toHaveLength(1);
});
