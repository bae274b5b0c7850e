import { join } from "node:path";
import { expect, test } from "vitest";
import { col } from "#spark-connect";
import { openBook } from "#test/book";
import { engines, sail } from "#test/parts";
import { readDelta } from "#test/python";
import { checks } from "./checks.ts";
import { bank, SECOND } from "./testing/bank.ts";

const run = (changes, request, book = openBook(sail)) =>
  book.run({ type: "sustainability", inputs: bank(changes), ...request });

test("the export has the 23 agreed columns, and the status each step's rows", async () => {
  const other = { cliente: "OTHER" };
  const job = await run({
    facility: [{}, other, { porc_total: "50" }],
    balance: [{}, { ...other, imp_dispu: "100", imp_dispo: "" }],
  });
  expect(await job.lines("contracts")).toEqual([
    "G1 L1 CLAN E1 ES 0182 VERDE Agua 2025-05-01 0001 CLIENT-4711 01 50.000000000 2025-01-01 Y 10.500000 1.000000  111.500000 GROUP-0815 P1 2025-06-01 08:00:00 2026-03-31",
    expect.stringContaining("CLIENT-4711 01 100.000000000"),
    expect.stringContaining("OTHER 01 100.000000000 2025-01-01 Y 100.000000   110.500000  P1"),
  ]);
  expect(job.summary).toEqual({ marks: 1, contractsWithSeveralRows: 1 });
  expect(job.warnings.map(({ code }) => code)).toEqual(["not_encrypted", "shared_tranche"]);
  expect(Object.fromEntries(job.steps.map(({ name, rows }) => [name, rows]))).toMatchObject({
    matched: 1,
    latest_balances: 2,
    with_novations: 3,
  });
});

test.each(engines)("a rerun on $name replaces only the systems that it names, also with no rows", async (engine) => {
  const book = openBook(sail);
  const midas = { sistema: "midas" };
  const changes = { marcas: [{}, midas, { ...midas, contrato: "?" }], diccionario: [{}, midas] };
  const both = await run(changes, { params: { systems: ["clan", "MIDAS"] } }, book);
  const again = await run(
    { ...changes, marcas: [{ ...midas, fecha_corte: "2026-02-28" }] },
    { params: { systems: ["MIDAS"] } },
    openBook(engine, { root: book.root }),
  );

  const { rows, partitions } = readDelta(join(book.root, "default/sustainability/contracts"));
  expect(partitions).toEqual(["period", "fecha_corte", "sistema"]);
  expect(rows.map((row) => `${row.sistema} ${row.fecha_corte} ${row.job_id}`).sort()).toEqual([
    `CLAN 2026-03-31 ${both.id}`,
    `MIDAS 2026-02-28 ${again.id}`,
  ]);
  expect([
    (await both.rows("unmatched")).length,
    readDelta(join(book.root, "default/sustainability/unmatched")).rows,
  ]).toEqual([1, []]);
  expect((await book.results.period("default", "sustainability", "2026-03")).inForce).toMatchObject([
    { jobId: both.id, parts: ["CLAN"] },
    { jobId: again.id, parts: ["MIDAS"] },
  ]);
});

test.each([
  ["two balances for one day", { balance: [{}, { imp_dispo: "2" }] }, /different rows for one day/],
  ["two principal groups", { cliente: [{}, { grupo_id: "OTHER" }] }, /two principal groups/],
  ["a bad mark", { marcas: [{}, { fecha_corte: "2026-02-28", fecha_sost: "never" }] }, /fecha_sost is not a date/],
  [
    "a bad dictionary row",
    { marcas: [{ contrato: "L1" }], diccionario: [{}, { contrato_local: "L9", fecha_corte: "" }] },
    /fecha_corte is empty/,
  ],
  ["a bad facility", { facility: [{}, { porc_total: "all" }] }, /porc_total is not/],
  ["a bad balance", { balance: [{}, { cliente: "OTHER", imp_dispu: "0.0000001" }] }, /imp_dispu is not/],
  ["a bad client", { cliente: [{ grupo_id: "1.23457E+11" }] }, /grupo_id is not/],
  ["a bad novation", { novaciones: [{ anio_prod_nov: "next" }] }, /año_prod_nov is not/],
])("%s fails the job, or takes only its own marks into quarantine", async (_, bad, message) => {
  const changes = {
    ...bad,
    marcas: [...(bad.marcas ?? [{}]), SECOND.marcas],
    diccionario: [...(bad.diccionario ?? [{}]), SECOND.diccionario],
  };
  expect((await run(changes)).error.message).toMatch(message);
  const job = await run(changes, { onBadRows: "quarantine", dryRun: true });
  expect((await job.rows("contracts")).map(({ contrato }) => contrato)).toEqual(["G2"]);
  expect(await job.rows("unmatched")).toEqual([]);
  expect((await job.rows("quarantine")).map(({ input }) => input)).toContain("marcas");
});

test("a client table with no Y, and a param that leaves clients in the clear, are pointed out", async () => {
  const job = await run({ cliente: [{ relacion_principal: "S" }] }, { params: { encrypt: [] } });
  expect(job.warnings.map(({ code }) => code)).toEqual(["no_principal_groups", "not_encrypted"]);
});

test("each check fails on the fault that it is there for", async () => {
  const book = openBook(sail);
  const { id } = await run({}, { dryRun: true }, book);
  const { tables, steps } = await book.lake.jobs.get(id);
  await book.engine.withSession(async (session) => {
    const stored = { ...steps, ...tables };
    const offenders = async (check, spoil) => {
      const frames = Object.entries(check.needs).map(([name, node]) => [
        name,
        book.lake.files.read(session, stored[node.name]),
      ]);
      const whole = Object.fromEntries(frames);
      return [
        await (await check.build(whole)).count(),
        await (await check.build({ ...whole, contracts: spoil(whole.contracts) })).count(),
      ];
    };
    expect(await offenders(checks[0], (rows) => rows.limit(0))).toEqual([0, 1]);
    expect(await offenders(checks[1], (rows) => rows.unionByName(rows))).toEqual([0, 1]);
    expect(await offenders(checks[2], (rows) => rows.withColumn("imp_ext", col("imp_ext").cast("double")))).toEqual([
      0, 1,
    ]);
  });
});
