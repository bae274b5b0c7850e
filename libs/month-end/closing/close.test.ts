import { appendFileSync, cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Redis } from "ioredis";
import { expect, onTestFinished, test } from "vitest";
import { hashOfSecret } from "#config";
import { hashOfRecord, prune, replaceDeltaSlice } from "#lake";
import { col } from "#spark-connect";
import { expectProblem, openApi, taps } from "#test/api";
import { openBook } from "#test/book";
import { ibanOf, paying, periodIn, verify } from "#test/closing";
import { folderWith, toCsv } from "#test/files";
import { parts, sail } from "#test/parts";
import { rides } from "../../jobs/compensation/testing/taps.ts";
import { bank } from "../../jobs/sustainability/testing/bank.ts";

const MARCH = "/v1/books/default/periods/compensation/2026-03";
const apiKeys = Object.entries({ olga: "operator", abel: "approver", ada: "admin" }).map(([name, role]) => ({
  name,
  role,
  hash: hashOfSecret(name),
  books: ["*"],
}));
const accountsOf = (...operators) =>
  operators.map((operator, index) => ({ operator, name: operator, iban: ibanOf(index + 1) }));
const validations = rides("P", ["A", "B"]);
const accounts = accountsOf("CLEARING", "A", "B");

test("two keys close a period, and it stays closed with its accounts when Redis is emptied", async () => {
  const first = await openApi({ apiKeys });
  const [olga, abel, ada] = ["olga", "abel", "ada"].map(first.as);
  const file = join(first.inputRoot, "accounts.csv");
  const rows = accountsOf("CLEARING", "TITSA", "MTSA", "TLE");
  writeFileSync(file, toCsv(rows));
  const payment = { accounts: "accounts.csv", currency: "EUR", executionDate: "2026-04-06" };
  await olga.finish();

  const { number } = (await ada.post(`${MARCH}/propose`)).json().proposal;
  expectProblem(await ada.post(`${MARCH}/approve`), 403, /ada proposed this.*another key/);
  expectProblem(await olga.post(`${MARCH}/propose`), 409, /ada has already/);
  expect((await olga.finish()).warnings).toMatchObject([{ code: "proposal_withdrawn" }]);
  expectProblem(await abel.post(`${MARCH}/approve`), 409, /is open, and nothing is proposed/);
  await olga.post(`${MARCH}/propose`);
  expectProblem(await abel.post(`${MARCH}/approve`, { proposal: number }), 409, /no longer stands/);
  expectProblem(await abel.post(`${MARCH}/reject`), 400, /reason/);
  expect((await abel.post(`${MARCH}/reject`, { reason: "No accounts" })).json().state).toBe("open");
  expectProblem(
    await olga.post(`${MARCH}/propose`, { payment: { ...payment, accounts: "/etc/hostname" } }),
    403,
    /inputRoots/,
  );
  expect((await olga.post(`${MARCH}/propose`, { payment })).json()).toMatchObject({
    state: "proposed",
    proposal: { payment: { total: "10.00" } },
  });
  writeFileSync(file, toCsv(rows.map((row) => ({ ...row, iban: ibanOf(666) }))));
  expect((await abel.post(`${MARCH}/approve`, { reason: "Fine" })).json().state).toBe("closed");

  const redis = new Redis(parts.redis);
  onTestFinished(() => redis.disconnect());
  await redis.del(await redis.keys(`${await first.lake.id()}:*`));
  const second = await openApi({ apiKeys, root: first.lake.files.at().location });
  const [operator, admin] = ["olga", "ada"].map(second.as);
  expectProblem(await operator.submit(), 409, /2026-03 is closed/);
  expect((await operator.finish({ dryRun: true, inputs: { validations: await operator.upload(taps) } })).state).toBe(
    "succeeded",
  );
  expectProblem(await operator.post(`${MARCH}/propose`), 409, /correction: true/);
  for (const refused of [
    admin.post(`${MARCH}/payment-files`, { proposal: number }),
    admin.post(`${MARCH}/reopen`, { proposal: number, reason: "Oops" }),
    admin.get(`${MARCH}/payments?proposal=${number}`),
  ])
    expectProblem(await refused, 409, /no longer stands/);
  const [{ name }] = (await operator.post(`${MARCH}/payment-files`)).json().items;
  const { body } = await operator.get(`${MARCH}/payment-files/${name}`);
  expect(rows.filter(({ iban }) => body.includes(iban))).toEqual(rows);
  expectProblem(await admin.post(`${MARCH}/reopen`, { reason: "Oops" }), 409, /payment file of 2026-03 exists/);
  const log = (await admin.get("/v1/books/default/audit")).json().items.reverse();
  expect(log.map(({ by, action }) => `${by} ${action}`)).toEqual([
    "ada propose",
    "olga withdraw",
    "olga propose",
    "abel reject",
    "olga propose",
    "abel approve",
    "olga pay",
  ]);
  expect((await admin.get("/v1/books/default/audit/verify")).json()).toMatchObject({
    sound: true,
    head: log.at(-1).hash,
  });
});

test("a job cannot publish once its period has closed, however late that was", async () => {
  const book = openBook(sail);
  const march = periodIn(book, "compensation");
  const first = await book.run({ inputs: { validations } });
  const log = book.lake.publications("default", "compensation");
  const closings = {
    "before it takes the lock": () => ({ exclusively: (_, work) => march.close().then(work) }),
    "between its decision and its record": () => {
      const { append } = log;
      log.append = async (publication) => {
        log.append = append;
        await march.close();
        return log.append(publication);
      };
    },
  };
  for (const closeIt of Object.values(closings)) {
    const late = await book.deliver(await book.draft({ inputs: { validations: rides("P", ["A"]) } }), closeIt());
    expect(late).toMatchObject({ state: "failed", published: false, error: { code: "period_closed" } });
    expect(await march.status()).toMatchObject({ state: "closed", current: { jobId: first.id } });
    await march.reopen();
  }
  expect((await book.run({ inputs: { validations } })).published).toBe(true);
});

test("of approvals and payments that race, each happens once", async () => {
  const book = openBook(sail);
  const march = periodIn(book, "compensation");
  await book.run({ inputs: { validations } });
  await march.propose(paying(accounts));
  const outcomes = await Promise.allSettled([march.approve(), march.approve(), march.approve()]);
  expect(outcomes.filter(({ status }) => status === "fulfilled")).toHaveLength(1);
  const [one, other] = await Promise.all([march.pay(), march.pay()]);
  expect(one).toEqual(other);
  expect(await verify(book)).toMatchObject({ sound: true, entries: 3 });
});

test("a stale period is neither proposed nor approved", async () => {
  const book = openBook(sail);
  const april = periodIn(book, "compensation", "2026-04");
  const taps = rides("P", ["A", "B", "A"], { day: "2026-03-30" });
  for (const period of ["2026-03", "2026-04"]) await book.run({ period, inputs: { validations: taps } });
  await april.propose();
  await book.run({ inputs: { validations: taps.slice(1) } });
  await expect(april.approve()).rejects.toThrow("2026-04 is stale");
  await april.reject();
  await expect(april.propose()).rejects.toThrow("2026-04 is stale");
});

test("a period that is published in parts closes with the job of each", async () => {
  const book = openBook(sail);
  const run = (system) =>
    book.run({
      type: "sustainability",
      inputs: bank({ marcas: [{ sistema: system }], diccionario: [{ sistema: system }] }),
      params: { systems: [system] },
    });
  const jobs = [(await run("CLAN")).id, (await run("FCI")).id];
  const march = periodIn(book, "sustainability");
  await expect(march.propose({ jobs: jobs.slice(1) })).rejects.toThrow("Only what is published");
  await expect(march.propose(paying(accounts))).rejects.toThrow("has no payees");
  expect((await march.close()).approvals).toMatchObject([{ jobs }]);
  await expect(run("DCM")).rejects.toThrow("is closed");
  expect((await verify(book)).sound).toBe(true);
});

test("audit verify finds each kind of edit, and pruning makes none", async () => {
  const book = openBook(sail);
  const march = periodIn(book, "compensation");
  const job = await book.run({ inputs: { validations } });
  await march.close(paying(accounts));
  const [file] = await march.pay();
  const correction = await book.run({ inputs: { validations: rides("P", ["A", "B", "B"]) }, correction: true });
  await march.close({ jobs: [correction.id], ...paying(accounts) });
  await prune(book.lake, { before: new Date(Date.now() + 1000), dryRun: false });
  const { head, problems } = await verify(book);
  expect(problems).toEqual([]);

  const find = (root, pattern) =>
    join(
      root,
      readdirSync(root, { recursive: true })
        .sort()
        .findLast((path) => pattern.test(path)),
    );
  const entry = (root, number) => find(root, new RegExp(`audit/default/0+${number}.json`));
  const replace = (path, text, other) => writeFileSync(path, readFileSync(path, "utf8").replace(text, other));
  function forgeLast(root) {
    const { format, hash: _, ...content } = { ...JSON.parse(readFileSync(entry(root, 5))), by: "eve" };
    writeFileSync(entry(root, 5), JSON.stringify({ format, ...content, hash: hashOfRecord(content) }));
  }
  const overpay = (root, { engine }) =>
    engine.withSession((spark) => {
      const path = join(root, "default/compensation/transfers");
      const rows = spark.read
        .format("delta")
        .load(join(book.root, "default/compensation/transfers"))
        .withColumn("amount", col("amount").negate());
      return replaceDeltaSlice(
        rows,
        { period: ["2026-03"] },
        { path, exists: true, partitionBy: ["period"], note: "" },
      );
    });
  const edits = [
    [(root) => replace(entry(root, 2), '"local"', '"eve"'), "Entry 2 was edited"],
    [(root) => writeFileSync(entry(root, 2), "{"), "Entry 2 cannot be read", (copy) => copy.pay()],
    [(root) => rmSync(entry(root, 3)), "The entry before 4 is missing"],
    [(root) => rmSync(entry(root, 5)), "(approve) has no entry"],
    [forgeLast, "Entry 5 does not match the record"],
    [(root) => rmSync(find(root, /compensation\/0+6.json/)), "Entry 5 does not match the record"],
    [
      (root) => [entry(root, 5), find(root, /compensation\/0+6.json/)].map((path) => rmSync(path)),
      "cut short or written again",
    ],
    [
      (root) => appendFileSync(find(root, new RegExp(`${job.id}.*by_operator/.*parquet$`)), "x"),
      `the table by_operator of job ${job.id}`,
    ],
    [
      (root) => replace(find(root, new RegExp(`records/jobs/${job.id}`)), "/transfers", "/other"),
      `the record of job ${job.id}`,
    ],
    [(root) => replace(find(root, /\.xml$/), ibanOf(2), ibanOf(666)), file.name, (copy) => copy.pay()],
    [
      (root) => appendFileSync(find(root, /closing.*payments\/.*parquet$/), "x"),
      "the payments",
      (copy) => copy.pay({ correction: 1 }),
    ],
    [
      (root) => replace(find(root, new RegExp(`records/jobs/${job.id}`)), '"10.00"', '"99.00"'),
      `the record of job ${job.id}`,
    ],
    [overpay, "the Delta table default/compensation/transfers"],
  ];
  for (const [edit, problem, refused] of edits) {
    const root = folderWith();
    cpSync(book.root, root, { recursive: true });
    const copy = openBook(sail, { root });
    // What a service remembers must not hide an edit.
    await periodIn(copy, "compensation").status();
    await edit(root, copy);
    expect((await verify(copy, head)).problems.join("\n")).toContain(problem);
    if (refused) await expect(refused(periodIn(copy, "compensation"))).rejects.toThrow("from a backup");
  }
});
