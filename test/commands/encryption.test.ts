import { createDecipheriv, randomBytes } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { view } from "#definition";
import { Keyring } from "#lake";
import { col } from "#spark-connect";
import { openBook } from "#test/book";
import { cuadre, json } from "#test/cli";
import { folderWith, toCsv } from "#test/files";
import { sail } from "#test/parts";
import { python, readDelta } from "#test/python";
import { sustainability } from "../../libs/jobs/sustainability/index.ts";
import { cliente } from "../../libs/jobs/sustainability/inputs.ts";
import { bank, SECOND } from "../../libs/jobs/sustainability/testing/bank.ts";
import { Executor } from "../../libs/spark-connect/transport/executor.ts";

const KEY = randomBytes(32);
const SECRETS = ["CLIENT-4711", "GROUP-0815", KEY.toString("base64"), KEY.toString("hex"), KEY.toString("latin1")];

/** Parquet is compressed, so its values are searched as well as its bytes. */
function secretsIn(folder) {
  const files = readdirSync(folder, { recursive: true }).map((name) => join(folder, name));
  const values = python(
    "import sys, pyarrow.parquet as pq\nfor path in sys.argv[1:]: print(pq.ParquetFile(path).read().to_pylist())",
    folder,
    ...files.filter((path) => path.endsWith(".parquet")),
  );
  const all =
    values + files.filter((path) => statSync(path).isFile()).map((path) => path + readFileSync(path, "latin1"));
  return SECRETS.filter((secret) => all.includes(secret));
}

const saved = (changes, edit = (files) => files) =>
  folderWith(
    edit(Object.fromEntries(Object.entries(bank(changes)).map(([name, rows]) => [`${name}.csv`, toCsv(rows)]))),
  );

test("with a key, neither it nor a client is left in the home or the output, however a job ends", async () => {
  const two = { marcas: [{}, SECOND.marcas], diccionario: [{}, SECOND.diccionario] };
  const ragged = (files) => ({ ...files, "facility.csv": `${files["facility.csv"]}L1,CLIENT-4711\n` });
  const headless = (files) => ({ ...files, "cliente.csv": "CLIENT-4711,Y,GROUP-0815\n" });
  const failingCheck = folderWith({ "r.yaml": "checks: [{ table: contracts, rule: notNull, column: imp_ext }]" });
  const runs = [
    [0, saved()],
    [0, saved({ ...two, facility: [{ porc_total: "?" }] }), "--on-bad-rows", "quarantine"],
    [1, saved({ cliente: [{}, { grupo_id: "X" }, { cliente: "", grupo_id: "CLIENT-4711" }] })],
    [1, saved({ balance: [{}, { imp_ext: "1" }] }), "--json"],
    [1, saved({}, ragged), "--json"],
    [1, saved({}, headless)],
    [1, saved({ facility: [{ cliente: "100", porc_total: "CLIENT-4711" }] }), "--json"],
    [1, saved(), "--request", join(failingCheck, "r.yaml")],
  ];
  const cwd = folderWith();
  const env = { CUADRE_ENCRYPTION_KEY: KEY.toString("base64") };
  const run = (inputs, flags, variables) =>
    cuadre(cwd, ["run", "sustainability", "--period", "2026-03", "--input", inputs, ...flags], variables);
  for (const [expected, inputs, ...flags] of runs) {
    const { code, stdout, stderr } = await run(inputs, flags, env);
    expect([code, SECRETS.filter((secret) => (stdout + stderr).includes(secret))], stderr).toEqual([expected, []]);
  }
  expect(secretsIn(cwd)).toEqual([]);

  // A new key still reads the old results, as long as the old one is listed.
  const { id, manifest } = (await json(cwd, ["jobs", "list"])).items.at(-1);
  const rotated = { CUADRE_ENCRYPTION_KEY: randomBytes(32).toString("hex") };
  const download = (variables) => cuadre(cwd, ["jobs", "download", id, "contracts"], variables);
  expect((await download(rotated)).stderr).toContain(`encrypted with the key ${manifest.encryption.keyId}`);
  expect((await download({ ...rotated, CUADRE_OLD_ENCRYPTION_KEYS: env.CUADRE_ENCRYPTION_KEY })).stdout).toContain(
    ",CLIENT-4711,",
  );

  // The search does find them where there is no key.
  expect((await run(saved(), [], {})).stdout).toMatch(
    /No key is configured, so cliente, grupo_id are stored in the clear/,
  );
  expect(secretsIn(cwd)).toEqual(SECRETS.slice(0, 2));
});

test("Delta holds AES-GCM that any library can open, with a new nonce for each value", async () => {
  const book = openBook(sail, { keys: new Keyring(KEY) });
  await book.run({ type: "sustainability", inputs: bank({ marcas: [{}, { fecha_corte: "2026-02-28" }] }) });
  const stored = readDelta(join(book.root, "default/sustainability/contracts")).rows.map(({ cliente }) =>
    Buffer.from(cliente, "base64"),
  );
  const open = (bytes) => {
    const decipher = createDecipheriv("aes-256-gcm", KEY, bytes.subarray(0, 12)).setAuthTag(bytes.subarray(-16));
    return decipher.update(bytes.subarray(12, -16), undefined, "utf8") + decipher.final("utf8");
  };
  expect(stored.map(open)).toEqual(["CLIENT-4711", "CLIENT-4711"]);
  expect(stored[0]).not.toEqual(stored[1]);
});

test("asking for encryption with no key fails the job", async () => {
  const job = await openBook(sail).run({ type: "sustainability", inputs: bank(), params: { encrypt: ["cliente"] } });
  expect(job.error.code).toBe("no_encryption_key");
});

test("no plan that goes to the engine holds the key, and an engine's error quotes no value", async () => {
  const plans = [];
  const execute = Executor.prototype.execute;
  const spy = vi.spyOn(Executor.prototype, "execute").mockImplementation(function (plan, options) {
    plans.push(
      JSON.stringify(plan, (_, value) =>
        value instanceof Uint8Array ? Buffer.from(value).toString("latin1") : typeof value === "bigint" ? "" : value,
      ),
    );
    return execute.call(this, plan, options);
  });
  onTestFinished(() => spy.mockRestore());
  const failing = view({ needs: { cliente }, build: ({ cliente }) => cliente.select(col("cliente").cast("int")) });
  const definitions = [{ ...sustainability, summary: [failing] }];
  const { error } = await openBook(sail, { keys: new Keyring(KEY), definitions }).run({ inputs: bank() });
  expect(error).toMatchObject({ code: "engine_error", message: expect.stringMatching(/cast.*\*\*\*$/i) });
  expect(plans.length).toBeGreaterThan(30);
  expect(SECRETS.filter((secret) => (plans + error.message).includes(secret))).toEqual([]);
});
