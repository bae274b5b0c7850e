import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { jobTypes } from "#jobs";
import { cuadre, serve } from "#test/cli";
import { CHECKOUT, folderWith } from "#test/files";
import { python } from "#test/python";

test("a module named in the configuration gets the API, the command line, checks and quarantine, with nothing installed beside it", async () => {
  const home = folderWith();
  cpSync(join(CHECKOUT, "examples/commissions"), home, { recursive: true });
  const { url } = await serve(home);
  const cwd = folderWith({
    "ventas.csv":
      "Ticket;Quiosco;Fecha;Importe\n1;Puerto;31/03/2026;1.000,00\n2;Norte;30/03/2026;?\n3;Norte;30/03/2026;5\n",
    "strict.yaml": "checks: [{ table: by_kiosk, rule: range, column: commission, max: 10 }]",
  });
  const submit = [
    "submit",
    "commissions",
    "--url",
    url,
    "--period",
    "2026-03",
    "--input",
    "sales=ventas.csv",
    "--on-bad-rows",
    "quarantine",
  ];
  expect((await cuadre(cwd, [...submit, "--param", "percent=10", "--wait"])).stdout).toMatch(
    /published.*Left out 1 kiosk.*Puerto +1000.00 +100.00 +900.00\n$/s,
  );

  expect((await cuadre(cwd, [...submit, "--request", "strict.yaml", "--out", "out"])).code).toBe(1);
  expect(readdirSync(join(cwd, "out"))).toEqual(["check_1.csv"]);
  expect((await cuadre(cwd, ["describe", "commissions", "--url", url])).stdout).toContain(
    "| `kiosk` | quiosco | text |",
  );
});

test.each([
  ["missing.mjs", /jobTypes: .\/missing.mjs did not load/],
  ["empty.mjs", /must have `export default defineJob/],
  ["twin.mjs", /defines settlement, which exists/],
])("%s is refused at start-up", async (name, message) => {
  const cwd = folderWith({
    "empty.mjs": "export const job = 1;",
    "twin.mjs": readFileSync(join(CHECKOUT, "examples/commissions/commissions.mjs"), "utf8").replace(
      '"commissions"',
      '"settlement"',
    ),
  });
  expect(await cuadre(cwd, ["up"], { CUADRE_JOB_TYPES: `./${name}` })).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(message),
  });
});

test.each(jobTypes)("docs/reference is what describe gives for $type (`npm run docs` renews it)", async ({ type }) => {
  expect((await cuadre(folderWith(), ["describe", type])).stdout).toBe(
    readFileSync(join(CHECKOUT, `docs/reference/${type}.md`), "utf8"),
  );
});

test("describe also writes a workbook, with a sheet for each part", async () => {
  const cwd = folderWith();
  await cuadre(cwd, ["describe", "sustainability", "--format", "xlsx", "--out", "a.xlsx"]);
  const script =
    "import json, openpyxl; print(json.dumps({s.title: list(s.values) for s in openpyxl.load_workbook('a.xlsx')}))";
  const sheets = JSON.parse(python(script, cwd));
  expect(Object.keys(sheets)).toEqual(["Inputs", "Params", "Steps", "Checks", "Bad data", "Tables"]);
  expect(sheets.Tables.filter(([table]) => table === "contracts")).toHaveLength(23);
});
