// The command line's side of reading and saving files.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { cuadre, EXAMPLE, json, serve } from "#test/cli";
import { CHECKOUT, folderWith } from "#test/files";
import { parts } from "#test/parts";
import { writtenByPython } from "#test/python";
import { bucketFolder } from "#test/s3";

const AS = ["--as", "compensation.validations"];
const EXPORT = Buffer.from(
  "Validaciones\n\nTarjeta;VENT_IMPORTE;transaction id;VAL_FECHA_HORA;Empresa;Andén\nP1;1.234,50;1;02/03/2026 8:00;Güímar;2\nP2;x;2;02/03/2026 9:00;A;1\n",
  "latin1",
);

test("inspect shows what was detected, the mapping and the rows, and as much as it can before an error", async () => {
  const cwd = folderWith({ "taps.csv": EXPORT });
  const unmapped = await cuadre(cwd, ["inspect", "taps.csv", ...AS]);
  expect(unmapped).toMatchObject({ code: 1, stderr: expect.stringMatching(/lacks pass_id/) });
  expect(unmapped.stdout).toContain("csv, windows-1252, semicolons, header at line 3, 2 rows");

  const mapped = ["inspect", "taps.csv", ...AS, "--read", "columns.pass_id=Tarjeta"];
  expect((await json(cwd, mapped)).error.message).toMatch(/--read validations.dateOrder=dmy/);
  const { stdout } = await cuadre(cwd, [...mapped, "--read", "validations.dateOrder=dmy"]);
  expect((await json(cwd, [...mapped, "--read", "dateOrder=mdy"])).rows[0]).toMatchObject({
    line: 4,
    values: { price: "1234.50", validated_at: "2026-02-03 08:00:00", passengers: 1 },
  });
  expect(stdout).toMatch(/decimal comma, day first/);
  expect(stdout).toMatch(/price +money +VENT_IMPORTE\n.*passengers +integer +\(the default 1\).*Not read: Andén/s);
  expect(stdout).toMatch(/4 +P1 +1234.50 +1 +2026-03-02 08:00:00 +Güímar/);
  expect(stdout).toMatch(/price is not a number.*\(1 time\), first at line 5: x/);
  expect(await cuadre(cwd, [...mapped, "--read", "dateorder=dmy"])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/mean "dateOrder"/),
  });
});

test("an API and a worker with no disk in common share a lake on S3, and serve each format", async () => {
  const { endpoint, accessKeyId, secretAccessKey } = parts.s3;
  const env = {
    CUADRE_LAKE: bucketFolder(),
    CUADRE_S3_ENDPOINT: endpoint,
    CUADRE_S3_ACCESS_KEY_ID: accessKeyId,
    CUADRE_S3_SECRET_ACCESS_KEY: secretAccessKey,
    REDIS_URL: parts.redis,
  };
  const [api, worker] = await Promise.all(["api", "worker"].map((role) => serve(folderWith(), role, env)));
  const cwd = folderWith();
  const job = await json(cwd, ["submit", ...EXAMPLE, "--url", api.url, "--out", "out", "--format", "xlsx"]);
  expect(job).toMatchObject({ published: true, summary: { shared: "10.00" } });
  expect(readdirSync(join(cwd, "out")).sort()).toEqual(job.tables.map(({ name }) => `${name}.xlsx`).sort());

  const answer = await fetch(`${api.url}/v1/jobs/${job.id}/tables/transfers?format=parquet`);
  expect(answer.headers.get("content-disposition")).toBe('attachment; filename="transfers.parquet"');
  expect(await answer.text()).toMatch(/^PAR1.*TITSA.*PAR1$/s);
  expect(api.output.stderr + worker.output.stderr + JSON.stringify(job)).not.toContain(secretAccessKey);
});

const HEADER = "pass_id,price,transaction_id,validated_at,operator\n";
/** Gzip members may follow one another, so half a gigabyte takes no time to make. */
const packed = (filling) =>
  Buffer.concat([gzipSync(HEADER), ...Array(512).fill(gzipSync(Buffer.alloc(2 ** 20, filling)))]);
const workbookWith = (start, megabytes) =>
  writtenByPython(`
import openpyxl, zipfile
openpyxl.Workbook().save("plain")
with zipfile.ZipFile("plain") as plain, zipfile.ZipFile("a", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as out:
    for name in plain.namelist():
        with out.open(name, "w") as part:
            if "sheet1" not in name: part.write(plain.read(name)); continue
            part.write(b"${start}")
            for _ in range(${megabytes}): part.write(b"x" * 2**20)`);

test.each([
  ["a line", () => folderWith({ a: packed("x") }), /line 2 is longer than 1048576 bytes/],
  [
    "a quoted cell",
    () => folderWith({ a: `${HEADER}"${"x\n".repeat(20e6)}` }),
    /line 2 starts a row of over 1048576 bytes/,
  ],
  ["a gzip", () => folderWith({ a: packed("P,1.00,1,2026-03-01,OPERATOR-01\n") }), /unpacks to over 200000000 bytes/],
  ["a gzip of empty lines", () => folderWith({ a: packed("\n") }), /unpacks to over 200000000 bytes/],
  ["a workbook", () => workbookWith("<worksheet>", 1025), /unpacks to over 1073741824 bytes/],
  ["a workbook's cell", () => workbookWith("<worksheet><row><c><v>", 400), /a row is longer than 1048576 bytes/],
])("%s past its limit is refused, in a heap of 100 MB", async (_, make, message) => {
  const cwd = make();
  const env = {
    NODE_OPTIONS: `--max-old-space-size=100 --import ${join(CHECKOUT, "dist/bench/peak-memory.js")}`,
    PEAK_MEMORY_FILE: join(cwd, "peak"),
    CUADRE_LIMITS_GUNZIPPED_BYTES: "200000000",
    SPARK_REMOTE: parts.sail,
  };
  expect((await json(cwd, ["inspect", "a", ...AS], env)).error.message).toMatch(message);
  // Buffers lie outside the heap.
  expect(Number(readFileSync(env.PEAK_MEMORY_FILE, "utf8")) / 1024).toBeLessThan(300);
});
