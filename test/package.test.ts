// Installs Cuadre outside the checkout, as a user would. The git URL gives what is committed.
import { execFile } from "node:child_process";
import { cpSync, existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { CHECKOUT, folderWith } from "#test/files";

// Without this, the inner npm would take the settings of the `npm test` that runs it.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_(?!config_(registry|cache))|NODE_ENV$)/.test(name)),
);
const run = (cwd, command, ...args) => promisify(execFile)(command, args, { cwd, env });

async function projectWith(source, files) {
  const project = folderWith({ "package.json": "{}", ...files });
  await run(project, "npm", "install", "--prefer-offline", source);
  return project;
}

const TYPED = `
import { type Context, defineJob, field, input, params, table, z } from "cuadre";
import { col, type DataFrame } from "cuadre/spark";
import { tryJob } from "cuadre/testing";
const columns = { id: field.text() };
const rows = input({ name: "rows", key: ["id"], columns });
const kept = table({
  name: "kept",
  key: ["id"],
  columns,
  needs: { rows },
  build: ({ rows }, { params }: Context<{ id: string }>): DataFrame => rows.filter(col("id").eq(params.id)),
});
// @ts-expect-error A frame that is not needed is not there.
table({ name: "wrong", key: ["id"], columns, needs: { rows }, build: ({ other }) => other });
const job = defineJob({ type: "typed", params: params({ id: z.string() }), tables: [kept] });
export const result = tryJob(job, { period: "2026-03", inputs: { rows: [{ id: "1" }] } });`;

test("from npm pack, it runs the example job type, its tests and its types", async () => {
  const destination = folderWith();
  await run(CHECKOUT, "npm", "pack", "--ignore-scripts", "--pack-destination", destination);
  const project = await projectWith(join(destination, readdirSync(destination)[0]), { "typed.mts": TYPED });
  cpSync(join(project, "node_modules/cuadre/examples/commissions"), project, { recursive: true });

  const { stdout } = await run(
    project,
    "npx",
    "--no",
    "cuadre",
    "run",
    "commissions",
    "--period",
    "2026-03",
    "--input",
    ".",
  );
  expect(stdout).toMatch(/published.*Airport +57.95 +1.45 +56.50\n +Harbour +20.50 +0.51 +19.99/s);
  expect((await run(project, "node", "--test", "--test-reporter=tap", "commissions.test.mjs")).stdout).toMatch(
    /# pass 4/,
  );
  const strictly = ["--noEmit", "--strict", "--skipLibCheck", "--module", "nodenext", "typed.mts"];
  await run(project, join(CHECKOUT, "node_modules/.bin/tsc"), ...strictly);
});

test.runIf(existsSync(join(CHECKOUT, ".git")))("from a git URL, it runs the demo", async () => {
  const { stdout } = await run(await projectWith(`git+file://${CHECKOUT}`), "npx", "--no", "cuadre", "demo");
  expect(stdout.match(/^\w+(?= .*succeeded)/gm)).toEqual([
    "compensation",
    "settlement",
    "reconciliation",
    "sustainability",
  ]);
});
