import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { cells, parquetFolder, reader } from "#test/copier";
import { sharedData, toCsv } from "#test/files";
import { engines, sail } from "#test/parts";

const PLAIN = {
  amount: {
    "1234.5": "1234.50",
    "-0.05": "-0.05",
    "+7": "7.00",
    ".5": "0.50",
    "10.5000": "10.50",
    " 3 ": "3.00",
    "9999999999999.99": "9999999999999.99",
  },
  units: { "007": 7, "-2": -2, "2.0": 2, "": 1 },
  rate: { "15.000": "15.0000" },
  paid: { TRUE: true, 0: false, Sí: true, n: false, VERDADERO: true, falso: false, Y: true, no: false, S: true },
  day: {
    "2024-02-29": "2024-02-29",
    20241130: "2024-11-30",
    20000229: "2000-02-29",
    20260831: "2026-08-31",
    99991231: "9999-12-31",
    "2026-03-01T00:00:00": "2026-03-01",
  },
  at: {
    "2026-03-29 02:30:00": "2026-03-29 02:30:00",
    "2026-03-01T08:05": "2026-03-01 08:05:00",
    "2026-03-01 08:00:00.250": "2026-03-01 08:00:00.25",
    "2026-03-01T08:00Z": "2026-03-01 09:00:00",
    "2026-06-30T23:30:00Z": "2026-07-01 01:30:00",
    "2026-03-01 08:00:00-05:00": "2026-03-01 14:00:00",
  },
  remark: { "007": "007", NA: "NA", null: "null", "\tcafe\u0301 ": "café", "back\\": "back\\", "#1": "#1" },
};

const ENGLISH = {
  amount: {
    "1,234.50": "1234.50",
    "1,234": "1234.00",
    "1.500": "1.50",
    "$1,234,567.89": "1234567.89",
    "(12.00)": "-12.00",
    "($12.00)": "-12.00",
    "$ (12.00)": "-12.00",
    "-$3": "-3.00",
    "USD -3": "-3.00",
    "12.00-": "-12.00",
    "0000012.00+": "12.00",
    "\u221212.5": "-12.50",
    "1'234.5": "1234.50",
    "5.00E+05": "500000.00",
    "-1.2345e2": "-123.45",
    "25E-2": "0.25",
    "1,23,456.50": "123456.50",
    " $-   ": "0.00",
    "-": "0.00",
    "'-34.50": "-34.50",
    "$10.00 USD": "10.00",
    "2.4000000000000004": "2.40",
    "3.0999999999999996": "3.10",
    "1,203.099999999": "1203.10",
    "2.4000000953674316": "2.40",
    "5.551115123125783e-17": "0.00",
    NULL: null,
    "\\N": null,
  },
  units: { "1,200": 1200, "1e3": 1000, "2.9999999999999996": 3, "#N/A": 1 },
  paid: { t: true, F: false },
  rate: { "21%": "21.0000", "7.5 %": "7.5000" },
  day: {
    "1/31/2026": "2026-01-31",
    "01-02-2026": "2026-01-02",
    "1/2/26": "2026-01-02",
    "12/31/69": "1969-12-31",
    "March 1st, 2026": "2026-03-01",
    "Sunday, Mar 1, 2026": "2026-03-01",
    "30-NOV-24": "2024-11-30",
    "30NOV2024": "2024-11-30",
    "2026/3/1": "2026-03-01",
    "12/31/9999": "9999-12-31",
    46082: "2026-03-01",
    "0000-00-00": null,
    "00000000": null,
    "00.00.0000": null,
    "1er août 2026": "2026-08-01",
    "14 juil. 2026": "2026-07-14",
    "14 JUIN 2026": "2026-06-14",
    "Samstag, 14. März 2026": "2026-03-14",
    "14-mrt-26": "2026-03-14",
    "3 de outubro de 2026": "2026-10-03",
    "3 d'abril de 2026": "2026-04-03",
    "5 maggio 2026": "2026-05-05",
    "24 DÉC 2026": "2026-12-24",
    1772323200000: "2026-03-01",
  },
  at: {
    "3/1/2026 12:05 AM": "2026-03-01 00:05:00",
    "3/1/2026 12:05:09 PM": "2026-03-01 12:05:09",
    "3/1/2026, 8:05:09\u202fpm": "2026-03-01 20:05:09",
    "3/1/2026 1:05 PM": "2026-03-01 13:05:00",
    "03/01/2026 11:59:59 PM": "2026-03-01 23:59:59",
    "3/1/2026 9:00:07 AM": "2026-03-01 09:00:07",
    "3/29/2026 2:30": "2026-03-29 02:30:00",
    "1 Mar 2026 08:00:00 GMT": "2026-03-01 09:00:00",
    "2026-03-01 08:00:00+05": "2026-03-01 04:00:00",
    "2026-03-01 08:00:00 -0330": "2026-03-01 12:30:00",
    "2026-03-01-08.30.00.500000": "2026-03-01 08:30:00.5",
    "01-MAR-26 08.30.00.000000 PM": "2026-03-01 20:30:00",
    20260301083000: "2026-03-01 08:30:00",
    "46082.354166666664": "2026-03-01 08:30:00",
    "2026-02-28 24:00:00": "2026-03-01 00:00:00",
    "03/02/2026 08:05:09": "2026-03-02 08:05:09",
    "3/2/2026 0:05:09": "2026-03-02 00:05:09",
    "03/02/2026": "2026-03-02 00:00:00",
    "03/02/2026 24:00": "2026-03-03 00:00:00",
    "12/31/2026 25:10": "2027-01-01 01:10:00",
    "2026-03-01T24:00:00Z": "2026-03-02 01:00:00",
    "0000-00-00 00:00:00": null,
    "Mar 31, 2026 18:30:00 CEST": "2026-03-31 18:30:00",
    "2026-03-01 08:00 WEST": "2026-03-01 08:00:00",
    "2026-03-01 08:00 MEZ": "2026-03-01 08:00:00",
    "3/1/2026 1:00 PM EST": "2026-03-01 19:00:00",
    "3/1/2026 1:00 PST": "2026-03-01 10:00:00",
    "Sat Mar 14 08:05:00 UTC 2026": "2026-03-14 09:05:00",
    1773475500: "2026-03-14 09:05:00",
    1773475500250: "2026-03-14 09:05:00.25",
  },
};

const SPANISH = {
  amount: {
    "1.234,50": "1234.50",
    "1\u00a0234,50": "1234.50",
    "1.234": "1234.00",
    "12,5-": "-12.50",
    "-0,05": "-0.05",
    "038,5": "38.50",
    "-7": "-7.00",
    "5,00E+05": "500000.00",
  },
  rate: { "7,000": "7.0000" },
  day: {
    "31/01/2026": "2026-01-31",
    "01.02.2026": "2026-02-01",
    "1-2-26": "2026-02-01",
    "1 de marzo de 2026": "2026-03-01",
    "sábado, 1 de agosto de 2026": "2026-08-01",
    "15-ene.-26": "2026-01-15",
    "3 Dic 2025": "2025-12-03",
  },
  at: {
    "01/03/2026 8:05": "2026-03-01 08:05:00",
    "2.3.2026 23:59:59": "2026-03-02 23:59:59",
    "01/03/2026 8:05:00 p.\u00a0m.": "2026-03-01 20:05:00",
    "01/03/2026 08:05:00,5": "2026-03-01 08:05:00.5",
  },
};

const MISFITTING = {
  amount: [
    "1.005",
    "1.0000001",
    "12 PCS",
    "2.50",
    "1e-3",
    "NaN",
    "12 kg",
    "١٢",
    "10000000000000",
    "1e13",
    ".",
    "1,23,4",
    "--1",
    "(-1)",
    "5%",
  ],
  units: ["1.5", "9223372036854775808", "two", "3 €"],
  paid: ["maybe"],
  day: [
    "2026-02-30",
    "21000229",
    "20260431",
    "20261301",
    "31/04/2026",
    "13/13/2026",
    "30112024",
    "24335",
    "1 marzzo 2026",
    "2026-03",
  ],
  at: [
    "2026-03-01 48:00:00",
    "31/04/2026 08:00",
    "31/03/2026 08:60",
    "31/03/2026 13:00 PM",
    "2026-03-01 08:00 CST",
    "2026030108",
    "2026-03-01 23:59:60",
    "2026-03-01 13:00 AM",
    "2026",
    "now",
    "08:00",
  ],
};

/** Each text in a row of its own. */
function oneCellPerRow(textsByColumn) {
  const cases = Object.entries(textsByColumn).flatMap(([name, texts]) =>
    (Array.isArray(texts) ? texts : Object.keys(texts)).map((text) => ({ name, text, expected: texts[text] })),
  );
  return (prefix) => ({
    cases,
    csv: toCsv(cases.map(({ name, text }, index) => ({ id: prefix + (100 + index), [name]: text }))),
  });
}

async function expectRead(read, ...files) {
  const made = files.map((file, index) => oneCellPerRow(file)(`${index}-`));
  const job = await read(Object.fromEntries(made.map(({ csv }, index) => [`${index}.csv`, csv])));
  const rows = await job.rows("copy");
  const cases = made.flatMap((file) => file.cases);
  expect(cases.map(({ name, text }, index) => [text, rows[index][name]])).toEqual(
    cases.map(({ text, expected }) => [text, expected]),
  );
}

describe.each(engines)("on $name", (engine) => {
  const inMadrid = () => reader(engine, { timeZone: "Europe/Madrid" });

  test("plain values are read exactly, and times with an offset move to the configured zone", () =>
    expectRead(inMadrid(), PLAIN));

  test("each file of a folder is read in its own conventions", () => expectRead(inMadrid(), ENGLISH, SPANISH));

  test("a value that does not fit is a bad row, never a null or a rounding", async () => {
    const { cases, csv } = oneCellPerRow(MISFITTING)("");
    const job = await reader(engine)({ "a.csv": csv }, { onBadRows: "quarantine" });
    expect(await cells(job, "amount")).toEqual([["2.50"]]);
    expect((await job.rows("quarantine")).map(({ reason }) => reason.split(" ")[0])).toEqual(
      cases.filter(({ text }) => text !== "2.50").map(({ name }) => name),
    );
  });
});

describe("conventions", () => {
  const file = (column, ...texts) => toCsv(texts.map((text) => ({ id: text, [column]: text })));
  const values = async (job, column) => (await cells(job, column)).flat();

  test.each([
    ["amount", ["1.234", "12"], /ambiguous: amount "1.234".*`decimal`/s, { decimal: "," }, ["1234.00", "12.00"]],
    ["amount", ["1,500"], /ambiguous.*`decimal`/s, { decimal: "," }, ["1.50"]],
    ["day", ["01/02/2026"], /ambiguous: day "01\/02\/2026".*`dateOrder`/s, { dateOrder: "mdy" }, ["2026-01-02"]],
    ["day", ["26/03/14"], /ambiguous.*`dateOrder`/s, { dateOrder: "ymd" }, ["2026-03-14"]],
  ])("%s of only %j needs an option", async (column, texts, message, options, expected) => {
    const files = { "a.csv": file(column, ...texts) };
    const { error } = await reader(sail)(files);
    expect(error.message).toMatch(message);
    expect(error.examples).toMatchObject([
      { file: expect.stringMatching(/a\.csv$/), line: 2, column, value: texts[0] },
    ]);
    expect(await values(await reader(sail)(files, options), column)).toEqual(expected);
  });

  test("a day that equals its month has one reading", async () => {
    expect(await values(await reader(sail)({ a: file("day", "03/3/2026") }), "day")).toEqual(["2026-03-03"]);
  });

  test("a file that shows nothing follows its siblings, if they agree", async () => {
    const files = { a: file("day", "01/02/2026"), b: file("day", "31/01/2026") };
    expect(await values(await reader(sail)(files), "day")).toEqual(["2026-02-01", "2026-01-31"]);
    const { error } = await reader(sail)({ ...files, c: file("day", "01/30/2026") });
    expect(error).toMatchObject({
      code: "ambiguous_dates",
      message: expect.stringMatching(/differ from file to file/),
    });
  });

  test("a year of two digits is not settled by another file", async () => {
    const { error } = await reader(sail)({ a: file("day", "31/01/2026"), b: file("day", "26/03/11") });
    expect(error.message).toMatch(/"26\/03\/11" has a year of two digits/);
  });

  test("a second convention is found however late it comes, and a given one makes bad rows (lengthy)", async () => {
    const files = { a: `id,amount\n${"A,2.50\n".repeat(250_000)}X,"2,50"\n` };
    const { error } = await reader(sail)(files);
    expect(error.code).toBe("ambiguous_numbers");
    expect(error.examples.map(({ line, value }) => [line, value])).toEqual([
      [250_002, "2,50"],
      [2, "2.50"],
    ]);
    expect((await reader(sail)(files, { decimal: "." })).error.examples).toMatchObject([{ line: 250_002 }]);
    expect((await reader(sail)(files, { decimal: "," })).error.causes).toMatchObject([{ count: 250_000 }]);
  });

  test("two conventions in one file are an error", async () => {
    const { error } = await reader(sail)({ a: file("amount", "2.50", "2,50") });
    expect(error.message).toMatch(/written in two ways: amount "2,50" has a decimal comma, and amount "2.50"/);
  });

  test("a constant is plain, whatever its file's conventions", async () => {
    const job = await reader(sail)({ a: file("amount", "1 234,50 €") }, { constants: { rate: "7.5", units: "2.000" } });
    expect(await cells(job, "amount", "rate", "units")).toEqual([["1234.50", "7.5000", 2]]);
  });

  test("text in Parquet is read as in a file, and a number may be a date", async () => {
    const folder = parquetFolder(`{"a": {"id": ["A"], "amount": ["1.234,5"], "day": [20260301.0], "at": [46082.5]}}`);
    expect(await cells(await reader(sail)(folder), "amount", "day", "at")).toEqual([
      ["1234.50", "2026-03-01", "2026-03-01 12:00:00"],
    ]);
  });

  test.each([
    ["en-US", "USD"],
    ["es-ES", "EUR"],
    ["fr-FR", "EUR"],
    ["nl-NL", "EUR"],
    ["es-CO", "COP"],
    ["pt-BR", "BRL"],
    ["en-IN", "INR"],
    ["da-DK", "DKK"],
    ["pl-PL", "PLN"],
  ])("what ICU prints for %s reads back the same", async (locale, currency) => {
    const moment = fc.date({ min: new Date("1950-01-01"), max: new Date("2090-01-01"), noInvalidDate: true });
    const cases = fc.sample(fc.tuple(fc.bigInt(1n - 10n ** 15n, 10n ** 15n - 1n), moment), { seed: 5, numRuns: 300 });
    const plain = (cents) =>
      `${cents < 0n ? "-" : ""}${String(cents < 0n ? -cents : cents)
        .padStart(3, "0")
        .replace(/..$/, ".$&")}`;
    const money = new Intl.NumberFormat(locale, {
      style: "currency",
      currency,
      currencySign: "accounting",
      minimumFractionDigits: 2,
    });
    const rows = cases.map(([cents, at], index) => ({
      id: 1000 + index,
      amount: money.format(plain(cents)),
      at: at.toLocaleString(locale, { timeZone: "UTC" }),
    }));
    expect(await cells(await reader(sail)({ a: toCsv(rows) }), "amount", "at")).toEqual(
      cases.map(([cents, at]) => [plain(cents), at.toISOString().slice(0, 19).replace("T", " ")]),
    );
  });
});

describe("public data", () => {
  const cents = (rows) => rows.reduce((total, { amount }) => total + BigInt(amount.replace(".", "")), 0n);

  test("IBM's late payments are found to be month-first", async (context) => {
    const columns = {
      id: "invoiceNumber",
      day: "InvoiceDate",
      at: "SettledDate",
      amount: "InvoiceAmount",
      units: "DaysToSettle",
    };
    const rows = await (await reader(sail)(sharedData("ibm-late-payments", context), { columns })).rows("copy");
    expect([rows.length, cents(rows)]).toEqual([2466, 14_770_318n]);
    const daysToSettle = ({ day, at }) => (Date.parse(at.slice(0, 10)) - Date.parse(day)) / 86_400_000;
    expect(rows.map(daysToSettle)).toEqual(rows.map(({ units }) => units));
  });

  test("the exponents of UCI's credit limits are read", async (context) => {
    const folder = sharedData("uci-credit-default", context);
    const rows = await (await reader(sail)(folder, { columns: { amount: "LIMIT_BAL", remark: "LIMIT_BAL" } })).rows(
      "copy",
    );
    expect(rows.filter(({ remark }) => remark === "5.00E+05").length).toBeGreaterThan(500);
    expect(rows.map(({ amount }) => amount)).toEqual(rows.map(({ remark }) => Number(remark).toFixed(2)));
  });
});
