import { expect, test } from "vitest";
import { requireAllowedUri } from "./access.ts";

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
  expect(() => requireAllowedUri(uri, ROOTS)).not.toThrow();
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
  expect(() => requireAllowedUri(uri, ROOTS)).toThrow(message);
});
