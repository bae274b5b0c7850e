// Holds the layout that docs/architecture.md describes.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { CHECKOUT } from "#test/parts";

/** Each may import only from the rows below its own. */
const LAYERS = [
  ["apps/cli", "apps/library"],
  ["apps/api", "apps/worker", "apps/console"],
  ["libs/closing", "libs/workflow", "libs/monitoring"],
  ["libs/service"],
  ["libs/jobs", "libs/pipeline", "libs/follow-up"],
  ["libs/inputs"],
  ["libs/definition", "libs/money", "libs/lake", "libs/runtime", "libs/views"],
  ["libs/engine", "libs/queue", "libs/database"],
  ["libs/storage"],
  ["libs/config"],
  ["libs/contract", "libs/spark-connect"],
  ["libs/wording"],
];

/** Stricter than their place in the layers. The first two run in the browser, and take only types from the contract. */
const MAY_ONLY_IMPORT = {
  "apps/console": /^((type )?preact|vite$|(type )?#(views|wording)$|type #contract$)/,
  "libs/views": /^((type )?preact|d3-array$|#wording$|type #contract$)/,
  "libs/wording": /^$/,
  "libs/jobs": /^(type )?(#(definition|money|spark-connect|contract|wording)|zod)$/,
  "libs/spark-connect": /^(type )?[^#]+$/,
};

const homeOf = (path) => path.split("/").slice(0, 2).join("/");
const layerOf = (home) => LAYERS.findIndex((row) => row.includes(home));
const { imports: aliases } = JSON.parse(readFileSync(join(CHECKOUT, "package.json"), "utf8"));

function faultsOf(file, source) {
  const home = homeOf(file);
  const found = [...source.matchAll(/^(?:import|export) (type )?(?:[^;]*? from )?"([^"]+)";|\bimport\("([^"]+)"\)/gms)];
  return found.flatMap(([, asType = "", fixed, loaded]) => {
    const target = fixed ?? loaded;
    const fault = (why) => `${file} imports ${target}, ${why}`;
    if (target.startsWith("."))
      return homeOf(join(dirname(file), target)) === home || target.endsWith(".css") ? [] : fault("past its index");
    if (MAY_ONLY_IMPORT[home]?.test(asType + target) === false) return fault("which it must not know");
    const other = aliases[target]?.source;
    return other && layerOf(homeOf(other.slice(2))) <= layerOf(home) ? fault("which is not below it") : [];
  });
}

test("every folder imports only from those below it", () => {
  const files = ["apps", "libs"]
    .flatMap((top) => readdirSync(join(CHECKOUT, top), { recursive: true }).map((path) => join(top, path)))
    .filter((path) => /\.tsx?$/.test(path) && !/\.test\.ts$|\/testing\//.test(path));
  expect([...new Set(files.map(homeOf))].sort()).toEqual(LAYERS.flat().sort());
  expect(files.flatMap((file) => faultsOf(file, readFileSync(join(CHECKOUT, file), "utf8")))).toEqual([]);
});

test.each([
  ["libs/lake/a.ts", 'import {\n  runJob,\n} from "#pipeline";'],
  ["libs/lake/a.ts", 'const api = await import("#api");'],
  ["libs/pipeline/a.ts", 'export * from "../lake/files.ts";'],
  ["libs/jobs/a/rules.ts", 'import { readFile } from "node:fs/promises";'],
  ["apps/console/a.tsx", 'import { hasEnded } from "#contract";'],
])("%s may not have %s", (file, source) => {
  expect(faultsOf(file, source)).toHaveLength(1);
});
