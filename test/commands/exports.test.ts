import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cuadre, json, TAPS } from "#test/cli";
import { folderWith } from "#test/files";
import { parts } from "#test/parts";

test("--out keeps nothing of an earlier export or comparison, and all that is the user's", async () => {
  const cwd = folderWith({ "out/notes.csv": "mine", "other.csv": readFileSync(TAPS, "utf8").replaceAll("TLE", "BUS") });
  const env = { REDIS_URL: parts.redis, SPARK_REMOTE: parts.sail, CUADRE_CACHE: folderWith() };
  const run = (taps, ...more) =>
    json(
      cwd,
      ["run", "compensation", "--period", "2026-03", "--input", `validations=${taps}`, "--out", "out", ...more],
      env,
    );
  const first = await run(TAPS);
  const second = await run("other.csv", "--param", "ledger=false");
  const exported = ["by_operator.csv", "by_pass.csv", "notes.csv", "transfers.csv", "usage.csv"];
  expect(readdirSync(join(cwd, "out"))).toEqual(exported);

  await cuadre(cwd, ["compare", first.id, second.id, "--out", "out"], env);
  expect(readdirSync(join(cwd, "out"))).toContain("transfers.differences.csv");
  await cuadre(cwd, ["compare", second.id, second.id, "--out", "out"], env);
  expect(readdirSync(join(cwd, "out"))).toEqual(exported);
});
