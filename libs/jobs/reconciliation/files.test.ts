import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import { describe, expect, test } from "vitest";
import { openBook } from "#test/book";
import { parquetFolder } from "#test/copier";
import { folderWith, sharedData, toCsv } from "#test/files";
import { engines, sail } from "#test/parts";
import { reconciliation } from "./index.ts";
import { RAW_COLUMNS } from "./request.ts";
import { byMonth } from "./tables.ts";

/** A raw line, with a quote that is never closed in a column that is not read. */
function line(Simbolo_Var, Importe, more = {}, width = 20) {
  const cells = {
    Fecha_actual: "20241130",
    Nic: "007",
    F_FACT: "20241105",
    CONCEPTO: '"ASEO',
    Simbolo_Var,
    Importe,
    ...more,
  };
  return `${RAW_COLUMNS.slice(0, width)
    .map((name) => cells[name] ?? "")
    .join("\t")}\r\n`;
}

const RAW = {
  "2024/11/FACT_001": Buffer.from(
    line("A", "100", { TARIFA: "Común" }) + line("A", "100") + line("B", "50.5"),
    "latin1",
  ),
  "2024/11/FACT_002.txt": line("C", "70", { TARIFA: '"Común"' }),
  "2024/11/FACT_003": "",
  "2024/11/FACT_004": "",
  "2024/11/REFA_001": line("A", "-20", {}, 19),
  "2024/11/reca_001.gz": gzipSync(line("A", "180") + line("B", "50.5", { Fecha_actual: "20241201" })),
  "again/FACT_002 (1).txt": line("C", "70", { TARIFA: '"Común"' }),
  "again/RECA_002": line("C", "70", { TARIFA: '"Común"' }),
  CATASTRO_001: Buffer.from("007\t\x81\x8d\t1\n1\t2\n", "latin1"),
  "CONV_001.csv": "Nic,Tipo,Fecha_actual,Importe\n007,A,20241130,3\n",
  "IC_facturas.pdf": "%PDF-1.4",
  NOVEDADES_001: "",
  "notes.json": '{\n  "sent": true\n}',
};
const consolidated = (Tipo, Fecha_actual) =>
  toCsv([{ Fecha_actual, Nic: "007", F_FACT: "20241005", Importe: "5", Simbolo_Var: "D", Tipo }]);

const reconcile = (engine, movements, request, options) =>
  openBook(engine, options).run({
    type: "reconciliation",
    period: "2024-11",
    inputs: { movements },
    dryRun: true,
    ...request,
  });
const columns = async (job, table, ...names) =>
  (await job.rows(table)).map((row) => names.map((name) => row[name]).join(" "));

describe.each(engines)("on $name", (engine) => {
  test("raw files in mixed encodings, beside empty, unrelated and twice-delivered ones, give the right totals", async () => {
    const folder = folderWith({ ...RAW, "db_Fact_202410.csv": consolidated("Fact", "20241031") });
    const job = await reconcile(engine, folder, { params: { movements: true } });
    expect(await columns(job, "invoices", "invoice", "tariff", "billed", "adjusted", "collected", "status")).toEqual([
      "A Común 200.00 -20.00 180.00 paid",
      "B  50.50 0.00 0.00 open",
      'C "Común" 70.00 0.00 70.00 paid',
      "D  5.00 0.00 0.00 open",
    ]);
    expect(job.summary).toMatchObject({ billed: "325.50", leftOutMovements: 1, leftOutAmount: "50.50" });
    expect((await columns(job, "movements", "kind", "file")).slice(-3)).toEqual([
      "FACT 2024/11/FACT_002.txt",
      "RECA again/RECA_002",
      "FACT db_Fact_202410.csv",
    ]);
    expect(job.warnings.map(({ message }) => message)).toEqual([
      "movements: skipped 1 file with the same bytes as another: again/FACT_002 (1).txt.",
      "movements: skipped 5 files of other kinds: CATASTRO_001, CONV_001.csv, IC_facturas.pdf, NOVEDADES_001, notes.json.",
    ]);
    expect(job.manifest.inputs.movements.skipped).toHaveLength(6);
  });
});

test("raw files beside their consolidated copies are refused, by name", async () => {
  const { error, tables } = await reconcile(
    sail,
    folderWith({ ...RAW, "db_Fact_202411.csv": consolidated("FACT", "20241101") }),
  );
  expect(error.code).toBe("delivered_twice");
  expect(error.message).toContain(
    "FACT of 2024-11 is in db_Fact_202411.csv, and raw in 2024/11/FACT_001, 2024/11/FACT_002.txt\n",
  );
  expect(tables).toEqual([]);
});

test("a copy is found when it is gzipped, and a consolidated file when only its name has its kind", async () => {
  const raw = line("A", "150");
  expect((await reconcile(sail, folderWith({ FACT_1: raw, "FACT_1.gz": gzipSync(raw) }))).summary.billed).toBe(
    "150.00",
  );
  const headed = "Fecha_actual,Nic,F_FACT,Importe,Simbolo_Var\n20241130,007,20241105,150,A\n";
  expect((await reconcile(sail, folderWith({ FACT_1: raw, "Fact_202411.csv": headed }))).error.code).toBe(
    "delivered_twice",
  );
});

test("Parquet files are told apart too, and a copy of one counts once", async () => {
  const rows = (invoice) =>
    `{"kind": ["FACT"], "posted_on": [20241101], "customer": [7], "invoice": ["${invoice}"], "invoiced_on": [20241101], "amount": [1.5]}`;
  const job = await reconcile(sail, parquetFolder(`{"a": ${rows("A")}, "b": ${rows("B")}, "c": ${rows("A")}}`), {
    params: { movements: true },
  });
  expect(await columns(job, "movements", "invoice", "file")).toEqual(["A a", "B b"]);
});

test("a file that is ours but cannot be read is an error, never skipped", async () => {
  const errorWith = async (files) => (await reconcile(sail, folderWith({ ...RAW, ...files }))).error.message;
  expect(await errorWith({ "october.csv": consolidated("FACT", "20241031").replace("Importe", "Imp") })).toMatch(
    /october.csv lacks amount/,
  );
  expect(await errorWith({ "october.csv": `${consolidated("FACT", "20241031")}"` })).toMatch(
    /october.csv: line 3 has a quote/,
  );
  expect(await errorWith({ "db_Reca.csv": "kind,fecha,cliente\nRECA,1,2\n" })).toMatch(/db_Reca.csv lacks posted_on/);
  expect(await errorWith({ "october.xlsx": "PK\x03\x04" })).toMatch(/october.xlsx: it is damaged/);
  expect((await reconcile(sail, folderWith({ CATASTRO_1: "1" }))).error.message).toMatch(
    /no file whose name starts with FACT, REFA, RECA/,
  );
});

test("a bad row names its raw line, or takes its whole invoice into quarantine", async () => {
  const folder = folderWith({
    ...RAW,
    RECA_9: line("B", "1") + line("A", "n/a") + line("Z", "n/a", { Fecha_actual: "20250101" }),
  });
  expect((await reconcile(sail, folder)).error.examples).toMatchObject([
    { file: join(folder, "RECA_9"), line: 2, value: "n/a" },
  ]);
  const job = await reconcile(sail, folder, { onBadRows: "quarantine" });
  expect(await columns(job, "invoices", "invoice", "balance")).toEqual(["B 49.50", "C 0.00"]);
  expect([job.summary.heldBack, (await job.rows("quarantine")).length]).toEqual(["360.00", 5]);
});

test("a total that does not add up to the movements keeps the job from being published", async () => {
  const oneShort = {
    ...byMonth,
    build: (frames) => byMonth.build({ invoices: frames.invoices.orderBy("invoice").limit(2) }),
  };
  const checks = reconciliation.checks.map((check) => ({ ...check, needs: { ...check.needs, byMonth: oneShort } }));
  const definitions = [{ ...reconciliation, tables: [oneShort], checks, summary: [] }];
  const job = await reconcile(sail, folderWith(RAW), { dryRun: false }, { definitions });
  expect([job.published, ...job.checks.map(({ passed }) => passed)]).toEqual([false, false, true, false]);
});

test("IBM's invoices are all paid by 2014-12, and at an earlier period those settled later are open", async (context) => {
  const folder = sharedData("ibm-late-payments", context);
  const invoices = parse(readFileSync(join(folder, readdirSync(folder)[0])), { columns: true });
  const movements = invoices.flatMap(({ invoiceNumber, customerID, InvoiceDate, SettledDate, InvoiceAmount }) =>
    Object.entries({ FACT: InvoiceDate, RECA: SettledDate }).map(([kind, posted_on]) => {
      return {
        kind,
        posted_on,
        customer: customerID,
        invoice: invoiceNumber,
        invoiced_on: InvoiceDate,
        amount: InvoiceAmount,
      };
    }),
  );
  const atEnd = await reconcile(sail, movements, { period: "2014-12" });
  expect(atEnd.summary).toMatchObject({ invoices: 2466, billed: "147703.18", collected: "147703.18" });
  expect(new Set(await columns(atEnd, "invoices", "status"))).toEqual(new Set(["paid"]));

  const isByJune2013 = (text) => new Date(text) < new Date("7/1/2013");
  const expected = invoices.filter((row) => isByJune2013(row.InvoiceDate) && !isByJune2013(row.SettledDate));
  const unpaid = (await (await reconcile(sail, movements, { period: "2013-06" })).rows("invoices")).filter(
    ({ status }) => status !== "paid",
  );
  expect(unpaid.map(({ invoice, status }) => `${invoice} ${status}`)).toEqual(
    expected.map((row) => `${row.invoiceNumber} open`).sort(),
  );
  expect(unpaid.length).toBeGreaterThan(50);
});
