// Several months or jobs from one command.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { resolvePeriod } from "#contract";
import { cuadre, json, serve } from "#test/cli";
import { folderWith } from "#test/files";

const tapsOf = (period, price) =>
  `pass_id,price,transaction_id,validated_at,operator\n${period},${price},1,${period}-05 08:00:00,A\n`;
const months = (prices) =>
  Object.fromEntries(
    Object.entries(prices).map(([period, price]) => [`in/${period}/validations.csv`, tapsOf(period, price)]),
  );
const shared = (jobs) => jobs.map(({ period, summary }) => `${period} ${summary.shared}`);

test("a backfill runs its months in order, and stops at the first that fails", async () => {
  const previous = resolvePeriod("previous", new Date(), "UTC");
  const cwd = folderWith(months({ "2024-12": "1.00", "2025-01": "oops", "2025-02": "3.00", [previous]: "4.00" }));
  const args = (period) => ["compensation", "--period", period, "--input", "in/{period}"];
  expect((await cuadre(cwd, ["run", ...args("2024-12..2025-03")])).code).toBe(2);
  const stopped = await cuadre(cwd, ["run", ...args("2024-12..2025-02"), "--out", "out"]);
  expect(stopped).toMatchObject({ code: 1, stderr: expect.stringContaining("Go on with --period 2025-01..2025-02") });
  expect(readFileSync(join(cwd, "out/2024-12/transfers.csv"), "utf8")).toContain("A,1.00");
  expect((await json(cwd, ["jobs", "list"])).items).toHaveLength(2);

  writeFileSync(join(cwd, "in/2025-01/validations.csv"), tapsOf("2025-01", "2.00"));
  const { url } = await serve(cwd);
  const submit = (period, ...more) => json(cwd, ["submit", ...args(period), "--url", url, "--wait", ...more]);
  expect(shared(await submit("2025-01..2025-02", "--idempotency-key", "k"))).toEqual(["2025-01 2.00", "2025-02 3.00"]);
  expect(shared([await submit("previous")])).toEqual([`${previous} 4.00`]);
});

test("a range of months opens each from the book, and pays a late tap once", async () => {
  const late = "2026-01,1.00,2,2026-01-06 08:00:00,B\n";
  const cwd = folderWith({
    "2026-01.csv": tapsOf("2026-01", "1.00"),
    "2026-02.csv": tapsOf("2026-02", "2.00") + late,
    "2026-03.csv": tapsOf("2026-03", "3.00") + late,
  });
  const args = ["run", "compensation", "--period", "2026-01..2026-03", "--input", "validations={period}.csv"];
  await cuadre(cwd, [...args, "--opening", "book", "--out", "out"]);
  const table = (period, name) => readFileSync(join(cwd, "out", period, `${name}.csv`), "utf8");
  expect(table("2026-02", "transfers")).toContain("CLEARING,B,0.50");
  expect(table("2026-02", "late")).toContain("2026-01-06");
  expect(table("2026-03", "transfers")).not.toContain("B");
});

test("a workflow runs, fails and resumes with no service up", async () => {
  const config =
    "books: { default: { inputRoots: [in] } }\nworkflows: { close: { jobs: { fares: { type: compensation, opening: book, inputs: '{period}' } } } }";
  const cwd = folderWith({ "cuadre.yaml": config, ...months({ "2026-01": "1.00", "2026-02": "oops" }) });
  const failed = await cuadre(cwd, ["workflows", "run", "close", "--period", "2026-01..2026-02"]);
  expect(failed.code).toBe(1);

  writeFileSync(join(cwd, "in/2026-02/validations.csv"), tapsOf("2026-02", "2.00"));
  const [, advised] = /resume with: cuadre (.*)/.exec(failed.stderr);
  expect(await json(cwd, advised.split(" "))).toMatchObject({ state: "succeeded", tries: 2 });
  expect((await cuadre(cwd, ["workflows", "runs"])).stdout).toMatch(/close +2026-01..2026-02 +succeeded/);
});
