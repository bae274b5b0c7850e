// Brings a checkout up to date, so that `npm run demo` and `npm test` need no step before them.
// Plain JavaScript with no dependencies: it runs before anything is installed.
import { spawnSync } from "node:child_process";
import { readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const BUILD_STAMP = "dist/.built";
const SOURCE_FOLDERS = ["apps", "libs", "bench", "infra"];

const modifiedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

function npm(...args) {
  // Standard output is left to the command that the user asked for.
  const { status } = spawnSync("npm", args, { stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

function buildIsStale() {
  const sources = SOURCE_FOLDERS.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((entry) => join(folder, entry)),
  );
  const isBuilt = (path) => !/\.test\.ts$|\/testing\//.test(path);
  const builtAt = modifiedAt(BUILD_STAMP);
  return [...sources.filter(isBuilt), "package.json", "tsconfig.json"].some((path) => modifiedAt(path) > builtAt);
}

const installIsStale = modifiedAt("package-lock.json") > modifiedAt("node_modules/.package-lock.json");
if (installIsStale && !process.argv.includes("--build-only")) {
  console.error("Installing dependencies…");
  npm("ci", "--ignore-scripts", "--include=dev", "--no-audit", "--no-fund", "--loglevel=error");
}
if (buildIsStale()) {
  console.error("Building…");
  rmSync("dist", { recursive: true, force: true });
  npm("run", "--silent", "build");
  writeFileSync(BUILD_STAMP, "");
}
