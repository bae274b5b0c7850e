// The built command, as a user runs it, with the parts that it starts by itself.

import { once } from "node:events";
import { chmodSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { sumOf, toCents, toMoney } from "#test/cents";
import { cuadre, EXAMPLE, json, TAPS } from "#test/cli";
import { CHECKOUT, folderWith, sharedData } from "#test/files";
import { engines, parts, sail, spark } from "#test/parts";
import { readDelta } from "#test/python";

const TRANSFERS = "payer,payee,amount\nCLEARING,MTSA,2.50\nCLEARING,TITSA,5.00\nCLEARING,TLE,2.50\n";

test("demo submits over HTTP and prints who pays whom", async () => {
  const { code, stdout, stderr } = await cuadre(folderWith(), ["demo"]);
  expect(stderr).toMatch(/Submitting a sample compensation job to http:\/\/127.0.0.1/);
  expect(stdout).toMatch(/Who pays whom[\s\S]*KIOSKS +BUS +\d+\.\d\d/);
  expect(stdout).toMatch(/settlement 2026-03, book demo: succeeded/);
  expect(code).toBe(0);
});

test("run writes its tables, and jobs lists, shows and downloads them", async () => {
  const cwd = folderWith();
  const { code, stdout, stderr } = await cuadre(cwd, ["run", ...EXAMPLE, "--out", "out"]);
  expect([code, stdout, stderr]).toEqual([
    0,
    expect.stringMatching(/CLEARING +TITSA +5.00/),
    expect.stringMatching(/✓ ledger \(8 rows/),
  ]);
  expect(readdirSync(join(cwd, "out"))).toEqual([
    "by_operator.csv",
    "by_pass.csv",
    "ledger.csv",
    "transfers.csv",
    "usage.csv",
  ]);
  expect(readFileSync(join(cwd, "out/transfers.csv"), "utf8")).toBe(TRANSFERS);

  const { items } = await json(cwd, ["jobs", "list", "--state", "succeeded"]);
  expect((await cuadre(cwd, ["jobs", "show", items[0].id])).stdout).toMatch(
    /succeeded.*published[\s\S]*by_pass +succeeded +3/,
  );
  expect((await cuadre(cwd, ["jobs", "download", items[0].id, "transfers"])).stdout).toBe(TRANSFERS);
});

test("a request file's paths are relative to it, and flags win", async () => {
  const cwd = folderWith({
    "jobs/taps.csv": readFileSync(TAPS),
    "jobs/march.yaml":
      "type: compensation\nperiod: 2026-01\ninputs: { validations: taps.csv }\nparams: { weight: passengers, ledger: true }",
  });
  const status = await json(cwd, [
    "run",
    "--request",
    "jobs/march.yaml",
    "--period",
    "2026-03",
    "--param",
    "ledger=false",
    "--dry-run",
  ]);
  expect(status).toMatchObject({ published: false, summary: { shared: "10.00" } });
  expect(status.manifest.request.params).toEqual({ weight: "passengers", countTransfers: false, ledger: false });
});

test("a failed job exits 1, with its status alone on standard output", async () => {
  const cwd = folderWith({ "in/validations/a\u001b[2J.csv": readFileSync(TAPS, "utf8").replace("10.00", "ten") });
  const args = ["run", "compensation", "--period", "2026-03", "--input", "in"];
  const { code, stdout } = await cuadre(cwd, [...args, "--json"]);
  expect([code, JSON.parse(stdout).error.code]).toEqual([1, "bad_rows"]);
  expect((await cuadre(cwd, args)).stderr).toMatch(/a\\u001b\[2J.csv, line 2: price is not .*: ten/);
});

test.each([
  [["compensacion"], /Did you mean "compensation"/],
  [[...EXAMPLE, "--param", "wieght=passengers"], /Did you mean "weight"/],
  [[...EXAMPLE, "--param", "ledger=perhaps"], /params.ledger/],
  [[...EXAMPLE, "--input", `validaciones=${TAPS}`], /Did you mean "validations"/],
  [[...EXAMPLE, "--period", "2026-13"], /period: write a month/],
  [[...EXAMPLE, "--book", "../up"], /book: use up to 64/],
  [[...EXAMPLE, "--engine", "sc://host/path"], /Not a valid Spark Connect URL/],
  [[...EXAMPLE, "--nope"], /unknown option/],
  [["compensation", "--period", "2026-03"], /needs the input validations/],
  [["compensation", "--period", "2026-03", "--input", "validations=nowhere.csv"], /no such file/],
])("run %j is refused with exit 2", async (args, message) => {
  expect(await cuadre(folderWith(), ["run", ...args])).toEqual({
    code: 2,
    stdout: "",
    stderr: expect.stringMatching(message),
  });
});

test("no file in an input folder is dropped unnoticed", async () => {
  const taps = readFileSync(TAPS);
  const cwd = folderWith({ "bus/validations.csv": taps, "tram/validations.csv": taps, "bank/devengos.csv": "" });
  const run = (...args) => cuadre(cwd, ["run", "--period", "2026-03", ...args]);
  expect((await run("compensation", "--input", "bus", "--input", "tram")).stderr).toMatch(
    /Two folders hold validations/,
  );
  expect((await run("settlement", "--input", "bank")).stderr).toMatch(/devengos.csv the input accruals\?/);
});

test("a home with spaces, accents and brackets in its path works", async () => {
  const cwd = folderWith();
  const { tables } = await json(cwd, ["run", ...EXAMPLE, "--home", "Año [2026] 100%"]);
  expect(readdirSync(cwd)).toEqual(["Año [2026] 100%"]);
  expect(existsSync(join(tables[0].uri, "_delta_log/00000000000000000000.json"))).toBe(true);
});

test.each(engines)(
  "on $name, generate gives Sail's data in each format, and the command that runs it",
  async (engine) => {
    const cwd = folderWith();
    const results = new Set();
    for (const { name, url } of new Set([sail, engine])) {
      for (const format of ["csv", "parquet"]) {
        const out = `${name}-${format}`;
        const { stdout } = await cuadre(cwd, [
          "generate",
          "compensation",
          "--out",
          out,
          "--format",
          format,
          "--scale",
          "0.1",
          "--engine",
          url,
        ]);
        const { summary, tables } = await json(cwd, [...stdout.trim().split(" ").slice(1), "--dry-run"]);
        results.add(JSON.stringify([summary, tables.map(({ rows }) => rows)]));
      }
    }
    expect([...results]).toEqual([expect.stringMatching(/"shared":"[1-9]/)]);
  },
);

test("a missing Python or Java says what to install", async () => {
  const cwd = folderWith();
  const noPython = { PATH: cwd, CUADRE_CACHE: join(cwd, "cache"), CUADRE_PYTHON: "" };
  expect(await cuadre(cwd, ["run", ...EXAMPLE], noPython)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/Python 3.10 or later.*apt install/),
  });
  expect(await cuadre(cwd, ["run", ...EXAMPLE, "--engine", "spark"], { JAVA_HOME: cwd })).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/Java 17 or later.*apt install/),
  });
  expect(await cuadre(cwd, ["doctor"], noPython)).toMatchObject({ code: 1, stdout: expect.stringMatching(/✗ Python/) });
  expect(await cuadre(cwd, ["doctor"])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/✓ Engine +Sail 0.7.2 answers/),
  });
});

test("a job runs where the system's Redis is too old", async () => {
  const cwd = folderWith({ "redis-server": "#!/bin/sh\necho Redis server v=5.0.7\n" });
  chmodSync(join(cwd, "redis-server"), 0o755);
  const env = { PATH: `${cwd}:${process.env.PATH}` };
  expect(await json(cwd, ["run", ...EXAMPLE], env)).toMatchObject({ state: "succeeded" });
  expect(readFileSync(join(cwd, ".cuadre/logs/redis.log"), "utf8")).toMatch(/Redis version=6\.2\./);
});

test("doctor finds a store that tests If-None-Match and writes in two steps", async () => {
  const objects = new Map();
  const store = createServer(async (request, response) => {
    const [key] = request.url.split("?");
    if (request.method !== "PUT") return response.end(objects.get(key));
    if (objects.has(key)) return response.writeHead(412).end();
    const [body] = await Promise.all([text(request), sleep(500)]);
    objects.set(key, body);
    response.end();
  }).listen(0, "127.0.0.1");
  onTestFinished(() => store.close());
  await once(store, "listening");
  const s3 = { ...parts.s3, endpoint: `http://127.0.0.1:${store.address().port}` };
  const cwd = folderWith({ "cuadre.yaml": JSON.stringify({ lake: "s3://bucket/lake", s3, engine: parts.sail }) });

  expect(await cuadre(cwd, ["doctor"])).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/✗ Lake .* let \d+ writers create one file/),
  });
});

test.runIf(spark)("--engine spark starts Apache Spark with Delta", async () => {
  const example = join(CHECKOUT, "examples/commissions");
  const request = ["commissions", "--period", "2026-03", "--input", example, "--config", join(example, "cuadre.yaml")];
  const small = { CUADRE_SPARK_MEMORY: "1g", JAVA_TOOL_OPTIONS: "-XX:TieredStopAtLevel=1" };
  const status = await json(folderWith(), ["run", ...request, "--engine", "spark"], small);
  expect(status).toMatchObject({ published: true, manifest: { versions: { engine: "Spark 4.2.1" } } });
});

describe.each(engines)("on $name", ({ url }) => {
  test("real taps from Shenzhen", async (context) => {
    sharedData("shenzhen-tong", context);
    const cwd = folderWith();
    const run = (period) =>
      json(cwd, [
        "run",
        "--request",
        join(CHECKOUT, "examples/shenzhen-tong.yaml"),
        "--period",
        period,
        "--engine",
        url,
      ]);
    const [august, september] = [await run("2018-08"), await run("2018-09")];
    expect([august.summary.shared, september.summary.shared]).toEqual(["103.25", "64430.60"]);

    const { rows } = readDelta(september.tables.find(({ name }) => name === "by_operator").uri);
    const earnings = (period) =>
      rows.filter((row) => row.period === period && row.earned !== "0.00").map((row) => toCents(row.earned));
    expect(earnings("2018-08").map(toMoney)).toEqual(["103.25"]);
    expect([earnings("2018-09").length, toMoney(sumOf(earnings("2018-09")))]).toEqual([13, "64430.60"]);
  });
});
