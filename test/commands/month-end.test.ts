import { execFile } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { cuadre, EXAMPLE, json, serve } from "#test/cli";
import { csvFile, ibanOf } from "#test/closing";
import { CHECKOUT, folderWith } from "#test/files";
import { sail } from "#test/parts";

test("the manual's walk through a month end runs as written, and prints what it shows", async () => {
  const page = readFileSync(join(CHECKOUT, "docs/month-end.md"), "utf8");
  const blocks = (kind) =>
    [...page.matchAll(new RegExp(`\`\`\`${kind}\n(.*?)\`\`\``, "gs"))].map(([, text]) => text).join("");
  const cwd = folderWith();
  mkdirSync(join(cwd, "bin"));
  symlinkSync(join(CHECKOUT, "bin/cuadre.js"), join(cwd, "bin/cuadre"));
  symlinkSync(join(CHECKOUT, "examples"), join(cwd, "examples"));
  const env = { ...process.env, PATH: `${join(cwd, "bin")}:${process.env.PATH}`, SPARK_REMOTE: "", REDIS_URL: "" };
  const { stdout } = await promisify(execFile)("bash", ["-euo", "pipefail", "-c", blocks("sh")], { cwd, env });
  for (const line of blocks("text").trim().split("\n")) expect(stdout).toContain(line);
  expect(readdirSync(join(cwd, "bank"))).toHaveLength(3);
  expect(readdirSync(join(cwd, "statements"))).toHaveLength(4);
  expect(readFileSync(join(cwd, "journal-2026-03.xlsx"), "latin1")).toMatch(/^PK/);
});

test("where keys are configured, the commands sign with them, with or without a service", async () => {
  const cwd = folderWith();
  const keys = await Promise.all(
    ["admin", "approver"].map((role) => json(cwd, ["keys", "new", "--name", role, "--role", role])),
  );
  writeFileSync(
    join(cwd, "cuadre.yaml"),
    JSON.stringify({ apiKeys: keys.map(({ entry }) => entry), engine: sail.url }),
  );
  writeFileSync(join(cwd, "keyless.yaml"), "{}");
  const [admin, approver] = keys.map(({ key }) => ({ CUADRE_API_KEY: key }));
  const march = (command, env, ...more) => cuadre(cwd, [command, "compensation", "--period", "2026-03", ...more], env);
  const { id } = await json(cwd, ["run", ...EXAMPLE]);
  expect(await march("propose")).toMatchObject({ code: 2, stderr: expect.stringContaining("needs an API key") });
  expect((await march("propose", admin)).code).toBe(0);
  expect(await march("approve", {}, "--config", "keyless.yaml")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("another key"),
  });

  const { url } = await serve(cwd);
  expect((await march("reject", approver, "--reason", "No accounts")).stdout).toContain(": open");
  const accounts = csvFile(
    ["CLEARING", "TITSA", "MTSA", "TLE"].map((key, index) => ({ key, name: key, iban: ibanOf(index + 1) })),
  );
  await march("propose", admin, "--accounts", accounts, "--currency", "EUR", "--execution-date", "2026-04-06");
  expect((await march("approve", approver)).stdout).toMatch(/: closed.*3 payments, 10.00 EUR/s);
  const theirs = csvFile([{ payer: "CLEARING", payee: "TITSA", amount: "5.01" }]);
  expect(
    await cuadre(cwd, ["compare", id, "--table", "transfers", "--with", theirs, "--url", url], admin),
  ).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("1 row changed, 0 added, 2 removed"),
  });
});
