import { expect, test } from "vitest";
import { Lake } from "#lake";
import { folderWith } from "#test/files";
import { allowedPath, requireAllowedUri } from "./access.ts";

const ROOTS = [
  "/data",
  "s3://bank/taps/",
  "sharepoint://docs/Cierre",
  "db://erp/sales",
  "db://crm",
  "table:main.sales",
  "hdfs://nn/in",
];

test.each([
  "s3://bank/taps",
  "s3a://bank/taps/2026/a.csv",
  "sharepoint://docs/Cierre/marzo",
  "db://erp/sales.invoices",
  "db://crm/anything",
  "table:main.sales.invoices",
  "hdfs://nn/in/a..b",
])("%s is within the roots", (uri) => {
  expect(() => requireAllowedUri(uri, { roots: ROOTS })).not.toThrow();
});

test.each([
  ["s3://bank/taps-private/a", /outside the book's input roots/],
  ["s3://bank", /outside/],
  ["s3://bank/taps/../payroll", /without \. or \.\./],
  ["hdfs://nn/in/%2E%2e/out", /without \. or \.\./],
  ["sharepoint://docs/Cierre/..\\RRHH", /without \. or \.\./],
  ["db://erp/salesmen", /outside/],
  ["db://crm2/a", /outside/],
  ["table:main.sales_hr.pay", /outside/],
  ["s3://key:secret@bank/taps", /^A URI cannot hold a password or a token. Put it in the configuration.$/],
  ["hdfs://nn/in/a?sig=secret", /cannot hold a password/],
])("%s is refused", (uri, message) => {
  expect(() => requireAllowedUri(uri, { roots: ROOTS })).toThrow(message);
});

test.each([
  ["a folder", () => folderWith(), allowedPath],
  ["a bucket", () => "s3://bank/all", async (...args) => requireAllowedUri(...args)],
])("%s that holds the lake admits no other book's tables, unless a root names them", async (_, place, check) => {
  const root = place();
  const bounds = { roots: [root], lake: new Lake({ root: `${root}/lake` }), book: "own" };
  for (const path of ["taps.csv", "lakes/a.csv", "lake/own/settlement/by_agent"])
    await check(`${root}/${path}`, bounds);
  for (const path of ["lake", "lake/other/settlement/by_agent", "lake/owner/a", "lake/cuadre.files/uploads"]) {
    await expect(check(`${root}/${path}`, bounds)).rejects.toThrow("outside the book's input roots");
  }
  await check(`${root}/lake/other/settlement/by_agent`, { ...bounds, roots: [`${root}/lake/other`] });
});
