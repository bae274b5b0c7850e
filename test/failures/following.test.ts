// What follows a job: the rest of its workflow, database loads and webhooks.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { Webhook } from "standardwebhooks";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { cuadre, EXAMPLE, json } from "#test/cli";
import { folderWith } from "#test/files";
import { postgresFolder, startPostgres } from "#test/postgres";
import { deploy, until } from "./deployment.ts";

async function deployed(settings) {
  const deployment = await deploy({ settings });
  onTestFinished(deployment.stop);
  await Promise.all(["api", "worker"].map((role) => deployment.start(role)));
  const pay = async (rows, more) => {
    const claims = await deployment.upload(
      `claim,payee,amount\n${rows.map((row, at) => `${at},${row}\n`).join("")}`,
      more?.book,
    );
    return (await deployment.post("jobs", { type: "payouts", period: "2026-03", inputs: { claims }, ...more })).id;
  };
  return { ...deployment, pay };
}

test("a scheduled workflow survives the death of its worker, and an emptied Redis", async () => {
  const inputs = folderWith({ "2026-03/claims.csv": "claim,payee,amount\n1,A,1.00\n" });
  const job = { type: "payouts", inputs: "{period}" };
  const soon = new Date(Date.now() + 15_000);
  const schedule = `${soon.getUTCSeconds()} ${soon.getUTCMinutes()} ${soon.getUTCHours()} * * *`;
  const { holdAt, start, call, emptyRedis } = await deployed({
    books: { default: { inputRoots: [inputs] } },
    workflows: {
      close: {
        schedule,
        period: "2026-03",
        jobs: { trial: { ...job, dryRun: true }, real: { ...job, after: ["trial"] } },
      },
    },
  });
  await (await holdAt("before the decision to end")).worker.kill();
  await emptyRedis();
  await start("worker");
  await expect
    .poll(() => call("workflow-runs"))
    .toMatchObject({ items: [{ state: "succeeded", submittedBy: "schedule" }] });
  expect((await call("jobs")).items).toMatchObject([{ published: true }, { published: false, attempts: 2 }]);
});

test("a webhook is signed, is sent until it is taken, and follows no redirect", async () => {
  const secret = `whsec_${Buffer.from("thirty-two bytes, none of them 0").toString("base64")}`;
  const received = [];
  const server = createServer(async (request, response) => {
    received.push({
      path: request.url,
      id: request.headers["webhook-id"],
      ...new Webhook(secret).verify(await text(request), request.headers),
    });
    response.writeHead(received.length === 1 ? 307 : 204, { location: "/elsewhere" }).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close());
  const url = `http://127.0.0.1:${server.address().port}/hook?token=hidden`;
  const { pay, call, running } = await deployed({ webhooks: { erp: { url, secret, books: ["default"] } } });

  await pay(["A,1.00"], { book: "other" });
  const id = await pay(["A,oops"]);
  const webhooks = async () => (await call(`jobs/${id}`)).webhooks;
  await expect.poll(webhooks).toMatchObject([{ name: "erp", state: "failed", error: "It answered 307." }]);
  await expect.poll(webhooks).toMatchObject([{ state: "succeeded", attempts: 2, error: null }]);
  const event = { path: "/hook?token=hidden", id, type: "job.failed", data: { id, error: { code: "bad_rows" } } };
  expect(received).toMatchObject([event, event]);
  expect(running("worker")[0].log).not.toMatch(/hidden|whsec_/);
});

describe.skipIf(!postgresFolder)("PostgreSQL, where it is installed", () => {
  const postgres = {};
  beforeAll(async () => Object.assign(postgres, await startPostgres()));
  afterAll(() => postgres.stop());
  const loading = (type, table, to) => ({
    connections: { dw: postgres.connection },
    loads: [{ type, table, to: `db://dw/${to}` }],
  });

  test("a load that is killed midway leaves the old rows, and its retry the new ones, once", async () => {
    const { sql } = postgres;
    const { pay, call, running, start } = await deployed(loading("payouts", "payments", "payments"));
    const loaded = (id) =>
      until(async () => (await call(`jobs/${id}`)).loads.find(({ state }) => state === "succeeded"));
    const rows = () =>
      sql("select book, period, job_id, count(*), sum(amount) from payments group by 1, 2, 3 order by 1, 2")
        .trim()
        .split("\n");
    const [february, other, old] = [
      await pay(["A,9999999999999.99"], { period: "2026-02" }),
      await pay(["'); drop table payments; -- ?,0.01"], { book: "other" }),
      await pay(["A,1.10", "B,-0.05"]),
    ];
    for (const id of [february, other, old]) await loaded(id);
    const before = [
      `default|2026-02|${february}|1|9999999999999.99`,
      `default|2026-03|${old}|2|1.05`,
      `other|2026-03|${other}|1|0.01`,
    ];
    expect(rows()).toEqual(before);

    // The load is held after its delete and some of its inserts.
    sql(`create sequence inserted; create table gate as select 1;
      create function hold() returns trigger language plpgsql as $$ begin
        if nextval('inserted') = 4500 then while exists (select from gate) loop perform pg_sleep(0.05); end loop; end if;
        return new; end $$;
      create trigger hold before insert on payments for each row execute function hold();`);
    const id = await pay(Array.from({ length: 6000 }, (_, at) => `P${at},0.07`));
    await until(() => sql("select count(*) from pg_stat_activity where wait_event = 'PgSleep'").trim() === "1");
    await running("worker")[0].kill();
    sql("delete from gate");
    await until(
      () => sql("select count(*) from pg_stat_activity where backend_type = 'client backend'").trim() === "1",
    );
    expect(rows()).toEqual(before);
    expect(await call(`jobs/${id}`)).toMatchObject({ state: "succeeded", loads: [{ state: "pending" }] });

    await start("worker");
    expect(await loaded(id)).toMatchObject({ rows: 6000 });
    const after = before.with(1, `default|2026-03|${id}|6000|420.00`);
    expect(rows()).toEqual(after);
    expect((await call(`jobs/${id}`)).attempts).toBe(1);

    await call(`jobs/${old}/load`, { method: "POST" });
    await loaded(old);
    expect(rows()).toEqual(after);
  });

  test("loading again is not lost while a webhook of the same job is being sent", async () => {
    const server = createServer();
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => server.close());
    const webhooks = { slow: { url: `http://127.0.0.1:${server.address().port}`, secret: "sixteen characters" } };
    const { pay, call } = await deployed({ ...loading("payouts", "total", "totals"), webhooks });
    const [id, [, response]] = await Promise.all([pay(["A,1.00"]), once(server, "request")]);
    postgres.sql("delete from totals");
    await call(`jobs/${id}/load`, { method: "POST" });
    server.on("request", (_, again) => again.end());
    response.end();
    await expect
      .poll(() => call(`jobs/${id}`))
      .toMatchObject({ loads: [{ state: "succeeded" }], webhooks: [{ state: "succeeded" }] });
    expect(postgres.sql("select amount from totals").trim()).toBe("1.00");
  });

  test("a table that would round is refused, and the load is repeated without the job", async () => {
    const { sql } = postgres;
    const cwd = folderWith({ "cuadre.yaml": JSON.stringify(loading("compensation", "transfers", "Pagos.Mes")) });
    sql(
      `create schema "Pagos"; create table "Pagos"."Mes" (book text, period text, job_id uuid, payer text, payee text, amount numeric(9, 0), note text)`,
    );
    const { code, stdout } = await cuadre(cwd, ["run", ...EXAMPLE, "--json"]);
    const job = JSON.parse(stdout);
    expect({ code, ...job }).toMatchObject({
      code: 1,
      published: true,
      loads: [{ state: "failed", error: expect.stringContaining("could round") }],
    });

    sql(`alter table "Pagos"."Mes" alter amount type numeric`);
    expect(await json(cwd, ["jobs", "load", job.id])).toMatchObject({
      attempts: 1,
      loads: [{ state: "succeeded", rows: 3 }],
    });
    expect(sql(`select string_agg(amount::text, ' ' order by payee) from "Pagos"."Mes"`).trim()).toBe("2.50 5.00 2.50");
    expect((await json(cwd, ["run", ...EXAMPLE, "--dry-run"])).loads).toBeUndefined();
  });

  test("every type arrives as it is served, and a table that is no longer built is emptied", async () => {
    const cwd = folderWith({ "cuadre.yaml": JSON.stringify(loading("compensation", "ledger", "ledger")) });
    await cuadre(cwd, ["run", ...EXAMPLE, "--out", "out"]);
    const [header, ...lines] = readFileSync(join(cwd, "out/ledger.csv"), "utf8").trim().split("\n");
    const cells = header.split(",").map((name) => `"${name}"::text`);
    const stored = postgres.sql(`set datestyle = iso; copy (select ${cells} from ledger) to stdout csv`);
    expect(stored.trim().split("\n").sort()).toEqual(lines.sort());

    await cuadre(cwd, ["run", ...EXAMPLE, "--param", "ledger=false"]);
    expect(postgres.sql("select count(*) from ledger").trim()).toBe("0");
  });
});
