import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { freePort } from "#embedded";
import { Cancellation } from "#pipeline";
import { openBook } from "#test/book";
import { cells, copier, reader } from "#test/copier";
import { engines, sail } from "#test/parts";
import { postgresFolder, startPostgres } from "#test/postgres";

const FETCHING = "from pg_stat_activity where wait_event = 'PgSleep'";

describe.skipIf(!postgresFolder)("PostgreSQL, where it is installed", () => {
  const postgres = {};
  beforeAll(async () => {
    Object.assign(postgres, await startPostgres());
    postgres.sql(`
      create schema "Ventas";
      create domain euros as numeric(20, 3);
      create table "Ventas".things ("ID" numeric, amount euros, at timestamptz, day date, paid boolean, rate float8,
                                    "a.b as ""c""?" char(9), photo bytea);
      insert into "Ventas".things values
        (12345678901234567890.0, 9999999999999.990, '2026-06-30 23:30:00.25Z', '2026-02-01', true, 0.1::float8 + 0.2, E'ñ,\\n"x', 'x'),
        (2, 1.500, null, null, null, null, null, null);
      create materialized view inexact as select 'A' as id, 1.005 as amount;
      create view "Very slow" as select n as id, case when n > 3000 then pg_sleep(600)::text end as remark from generate_series(1, 4000) n;
      create view taps as select 'P' || n % 1000 as pass_id, 10::money as price, n as transaction_id,
        timestamp '2026-03-01' + n * interval '1 second' as validated_at, 'OP' || n % 3 as operator
        from generate_series(1, 25000) n;`);
  });
  afterAll(() => postgres.stop());
  const settings = (changes) => ({
    timeZone: "Europe/Madrid",
    connections: { erp: { ...postgres.connection, ...changes } },
  });

  test.each(engines)("its values are read exactly, whatever the server's settings, on $name", async (engine) => {
    const job = await reader(engine, settings())("db://erp/Ventas.things", { columns: { remark: 'a.b as "c"?' } });
    expect(await cells(job, "id", "amount", "at", "day", "paid", "rate", "remark")).toEqual([
      ["12345678901234567890", "9999999999999.99", "2026-07-01 01:30:00.25", "2026-02-01", true, "0.3000", 'ñ,\n"x'],
      ["2", "1.50", null, null, null, null, null],
    ]);
  });

  test("a job runs from a view, and its manifest has the rows' count and hash but no secret", async () => {
    const job = await openBook(sail, settings()).run({ inputs: { validations: "db://erp/taps" } });
    expect(job).toMatchObject({ published: true, summary: { shared: "10000.00" } });
    expect(job.manifest.inputs.validations.tables).toEqual([
      { name: "db://erp/taps", rows: 25_000, sha256: expect.any(String) },
    ]);
    expect(JSON.stringify(job)).not.toContain("wörd");
  });

  test("a bad row is named by its key", async () => {
    const [example] = (await reader(sail, settings())("db://erp/inexact")).error.examples;
    expect([example.key, example.value, example.line]).toEqual([{ id: "A" }, "1.005", undefined]);
  });

  test.each([
    [
      "a connection that is lost half way is tried again",
      () => postgres.sql(`select pg_terminate_backend(pid) ${FETCHING}`),
      "queued",
    ],
    [
      "a job that is cancelled does not wait for a slow query",
      (stopping) => stopping.abort(new Cancellation()),
      "cancelled",
    ],
  ])("%s", async (_, interrupt, state) => {
    const book = openBook(sail, { definitions: [copier], ...settings() });
    const stopping = new AbortController();
    const id = await book.draft({ inputs: { things: "db://erp/Very slow" } });
    const job = book.deliver(id, { mayRetry: true, signal: stopping.signal });
    await expect.poll(() => postgres.sql(`select count(*) ${FETCHING}`)).toBe("1\n");
    interrupt(stopping);
    expect((await job).state).toBe(state);
  });

  test("a wrong table or password fails at once; a server that is down is tried again", async () => {
    const attempt = async (table, changes) => {
      const book = openBook(sail, { definitions: [copier], ...settings(changes) });
      const { state, error } = await book.deliver(await book.draft({ inputs: { things: `db://erp/${table}` } }), {
        mayRetry: true,
      });
      return `${state}: ${error.message}`;
    };
    expect(await attempt("nothing")).toMatch(
      /^failed: Cannot read db:\/\/erp\/nothing: relation "nothing" does not exist/,
    );
    expect(await attempt("taps", { password: "wrong" })).toMatch(/^failed: .*password authentication failed/);
    expect(await attempt("taps", { url: `postgres://a@127.0.0.1:${await freePort()}/b` })).toMatch(
      /^queued: Cannot reach/,
    );
    await expect(attempt('taps"; drop view taps; --')).rejects.toThrow(/is not a table's name/);
  });
});
