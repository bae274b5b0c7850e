// Installs Cuadre outside the checkout, as a user would. The git URL gives what is committed.
import { execFile } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { CHECKOUT, folderWith } from "#test/parts";

// Without this, the inner npm would take the settings of the `npm test` that runs it.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_(?!config_(registry|cache))|NODE_ENV$)/.test(name)),
);
const run = (cwd, command, ...args) => promisify(execFile)(command, args, { cwd, env });

async function demoFrom(source) {
  const project = folderWith({ "package.json": "{}" });
  await run(project, "npm", "install", "--prefer-offline", source);
  return (await run(project, "npx", "--no", "cuadre", "demo")).stdout;
}

test("from npm pack", async () => {
  const destination = folderWith();
  await run(CHECKOUT, "npm", "pack", "--ignore-scripts", "--pack-destination", destination);
  expect(await demoFrom(join(destination, readdirSync(destination)[0]))).toContain("Who pays whom");
});

test.skipIf(!existsSync(join(CHECKOUT, ".git")))("from a git URL", async () => {
  expect(await demoFrom(`git+file://${CHECKOUT}`)).toContain("Who pays whom");
});
