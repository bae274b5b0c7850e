// What users stored with a release opens whole today: it gives that release's own answers, and takes its next month.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { defineJob, field, input, table } from "#definition";
import { jobTypes } from "#jobs";
import { deltaTablesOf, latestDeltaVersion } from "#lake";
import { openBook } from "#test/book";
import { sumOf, toCents, toMoney } from "#test/cents";
import { periodIn, verify } from "#test/closing";
import { filesIn } from "#test/damage";
import { CHECKOUT, folderWith } from "#test/files";
import { sail, spark } from "#test/parts";
import { paymentsOf } from "#test/payments";
import { statusReport } from "../../libs/month-end/payables/replies/testing/write.ts";
import { jobsOf, nextMonth, nextMonthOfModels, periodsOf, recordsOf } from "./answers.js";
import { fileOf, RELEASES } from "./releases.js";
import { startService } from "./service.js";

const TAPS = "pass_id,price,transaction_id,validated_at,operator\n";
const APRIL = "P2,33.33,8,2026-04-02 08:00:00,BUS\nP3,7.01,9,2026-04-03 08:00:00,TRAM\n";

describe.each(RELEASES)("a lake of release %s", (release) => {
  function unpacked() {
    const home = folderWith();
    execFileSync("tar", ["-xzf", fileOf(release, "home.tar.gz")], { cwd: home });
    return home;
  }
  const released = JSON.parse(readFileSync(join(unpacked(), "released.json"), "utf8"));
  const serve = (engine) => startService(CHECKOUT, unpacked(), { SPARK_REMOTE: engine.url });

  describe("as it was left", () => {
    let service = null;
    beforeAll(async () => {
      service = await serve(sail);
    });
    afterAll(() => service.stop());

    test("has its jobs, and downloads and explains their tables", async () => {
      const types = new Set(Object.values(released.jobs).map(({ status }) => status.type));
      expect(types.size).toBeGreaterThanOrEqual(7);
      expect(await jobsOf(service)).toMatchObject(released.jobs);
    });

    test("has its periods, with the same payment bytes", async () => {
      // A statement keeps every figure that it had, and has gained its bases.
      const expected = structuredClone(released.periods);
      for (const approval of Object.values(expected).flatMap(({ approvals }) => approvals))
        approval.statements = expect.arrayContaining(approval.statements);
      expect(await periodsOf(service)).toMatchObject(expected);
    });

    test("gives a journal and a year by tax that agree with its year's totals", async () => {
      const rowsOf = async (path) => parse(await service.send(`books/default/${path}&format=csv`), { columns: true });
      const total = (rows, name) => sumOf(rows.map((row) => toCents(row[name])));
      const [journal, byTax, byPayee] = await Promise.all(
        ["journal/settlement?period=2026", "years/settlement/2026?by=tax", "years/settlement/2026?by=payee"].map(
          rowsOf,
        ),
      );
      for (const kind of ["tax", "withholding"]) {
        const lines = journal.filter(({ account }) => account.endsWith(`:${kind}`));
        const booked = (total(lines, "debit") - total(lines, "credit")) * (kind === "tax" ? 1n : -1n);
        expect(booked).toBeGreaterThan(0n);
        expect([
          total(byPayee, kind),
          total(
            byTax.filter((row) => row.kind === kind),
            "amount",
          ),
        ]).toEqual([booked, booked]);
      }
    });

    test("has its audit log and workflow runs, and verifies", async () => {
      const records = await recordsOf(service);
      expect(records).toMatchObject(released.records);
      expect(records.verification.problems).toEqual([]);
    });

    test("answers each idempotency key with its job or run", async () => {
      for (const { path, body, key, id } of released.keyed)
        expect((await service.send(path, { as: "olga", body, key })).id).toBe(id);
    });

    test("finishes the job that was under way", async () => {
      expect(await service.untilEnded(`jobs/${released.unfinished}`)).toMatchObject({
        published: true,
        summary: { shared: "10.00" },
      });
    });
  });

  test("takes its next month as the release would have, and still verifies", async () => {
    const service = await serve(sail);
    onTestFinished(() => service.stop());
    expect(await nextMonth(service, released.inputs)).toMatchObject(released.nextMonth);
    const { head } = released.records.verification;
    expect(await service.send(`books/default/audit/verify?head=${head}`)).toMatchObject({ problems: [] });
  });

  test("goes on from a month's own files, and asks for the history only where it kept none (lengthy)", async () => {
    const service = await serve(sail);
    onTestFinished(() => service.stop());
    const upload = async (text) => (await service.send("uploads?name=month.csv", { body: Buffer.from(text) })).uri;
    const tablesOf = async ({ id, error }, ...names) =>
      error ?? Promise.all(names.map((name) => service.send(`jobs/${id}/tables/${name}?format=csv`)));
    const fares = async (period, taps, more) =>
      service.run({ type: "compensation", period, inputs: { validations: await upload(TAPS + taps) }, ...more });

    const april = await fares("2026-04", `${APRIL}P2,33.33,6,2026-03-10 08:00:00,FERRY\n`, { opening: "book" });
    const { ledger, by_pass } = released.nextMonth.months.compensation.tables;
    expect(await tablesOf(april, "ledger", "by_pass")).toEqual([ledger, by_pass]);
    expect(april.warnings.map(({ code }) => code)).toEqual(["already_counted"]);
    const older = await fares("2026-05", "P1,10.00,0,2025-12-31 08:00:00,BUS\n", { opening: "book" });
    expect(older.error).toMatchObject({ code: "history_needed", message: expect.stringContaining("opening: inputs") });

    const again = {
      type: "settlement",
      period: "2026-04",
      inputs: released.inputs.correctedSettlement,
      opening: "book",
    };
    expect((await service.run(again)).summary).toMatchObject({ gross: "0.00" });

    const billing = (period, inputs, more) => service.run({ type: "reconciliation", period, inputs, ...more });
    const payment = "kind,posted_on,customer,invoice,invoiced_on,amount\nRECA,2024-12-01,C,1,2024-12-01,0.01\n";
    const whole = await billing("2024-12", released.inputs.reconciliation, { dryRun: true });
    const fromBook = await billing("2024-12", released.inputs.reconciliation, { opening: "book" });
    expect(await tablesOf(fromBook, "invoices")).toEqual(await tablesOf(whole, "invoices"));
    const { summary } = await billing("2025-01", { movements: await upload(payment.replaceAll("2024-12", "2025-01")) });
    expect(summary.invoices).toBe(whole.summary.invoices + 1);
  });

  test("knows what it owes, and its old files' ids, with a payees' table that has another name by now", async () => {
    const root = join(unpacked(), "lake");
    const stored = () => filesIn(root, /cuadre\.(records|files)/).map((path) => `${path} ${statSync(path).mtimeMs}`);
    const before = stored();
    const columns = { kiosk: field.text(), commission: field.money() };
    const given = input({ name: "given", key: ["kiosk"], columns });
    const renamed = table({ name: "renamed", key: ["kiosk"], columns, needs: { given }, build: ({ given }) => given });
    const commissions = defineJob({
      type: "commissions",
      tables: [renamed],
      payees: { table: renamed, amount: "commission" },
    });
    const book = openBook(sail, { root, definitions: [...jobTypes, commissions] });
    expect(await paymentsOf(book, "commissions").balances()).toMatchObject([
      { payee: "Airport", approved: "1.45", owed: "0.00" },
      { payee: "Harbour", approved: "0.51", owed: "0.00" },
    ]);

    const agents = paymentsOf(book, "settlement");
    const owed = async () => toMoney(sumOf((await agents.balances()).map((row) => toCents(row.owed))));
    expect(await owed()).toBe(released.nextMonth.months.settlement.payment.broughtForward);
    const [xml] = Object.values(released.periods["books/default/periods/settlement/2026-03"].approvals[0].files);
    const [, messageId, id] = /<MsgId>(\w+).*?<EndToEndId>(\w+)/s.exec(xml);
    const rejection = statusReport({ messageId, status: "PART", payments: [{ id, status: "RJCT", reason: "AC04" }] });
    expect(await agents.import(rejection)).toMatchObject({ changed: 1 });
    expect(await agents.list({ state: "rejected" })).toMatchObject([{ id, messageId, amount: "849.43" }]);
    await agents.void(messageId);
    const { approvals } = await periodIn(book, "settlement").status();
    expect(approvals[0].files.filter(({ voided }) => voided)).toMatchObject([{ payer: "0001" }]);
    expect((await verify(book)).problems).toEqual([]);
    expect(stored()).toEqual(expect.arrayContaining(before));
  });

  test.runIf(spark)("takes its models' next month on Spark", async () => {
    const service = await serve(spark);
    onTestFinished(() => service.stop());
    expect(await nextMonthOfModels(service, released.inputs)).toMatchObject(released.nextMonthOfModels);
  });

  test("tells from its Delta commits alone that no table is behind", async () => {
    const root = join(unpacked(), "lake");
    for (const path of readdirSync(root, { recursive: true }))
      if (path.endsWith(".delta.json")) rmSync(join(root, path));
    const { lake, repair } = openBook(sail, { root });
    for (const log of await lake.publicationsOf("default")) {
      const names = deltaTablesOf(await log.read()).map(([name]) => name);
      const versions = () =>
        Promise.all(names.map((name) => latestDeltaVersion(lake.files.at("default", log.type, name))));
      const before = await versions();
      await repair(log.type);
      expect(await versions(), log.type).toEqual(before);
    }
  });

  test.each([
    ["publications/default/compensation/00000002.json", '"olga"', '"eve"', "does not match the record compensation/2"],
    ["publications/default/compensation/00000002.json", '"seals"', '"stamps"', "00000002.json is damaged (seals"],
    ["audit/default/00000001.json", '"olga"', '"eve"', "Entry 1 was edited"],
  ])("shows an edit of %s from %s to %s", async (path, text, other, problem) => {
    const root = join(unpacked(), "lake");
    const file = join(root, "cuadre.records", path);
    writeFileSync(file, readFileSync(file, "utf8").replace(text, other));
    expect((await verify(openBook(sail, { root }))).problems.join("\n")).toContain(problem);
  });
});
