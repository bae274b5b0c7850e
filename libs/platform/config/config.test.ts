import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "#test/files";
import { loadConfig, readDocument } from "./index.ts";

const file = (text) => join(folderWith({ "cuadre.yaml": text }), "cuadre.yaml");

test("with nothing given, all is embedded, in UTC, under ./.cuadre", async () => {
  expect(await loadConfig({}, {})).toMatchObject({
    engine: "sail",
    timeZone: "UTC",
    lake: resolve(".cuadre/lake"),
    profile: null,
  });
});

test("the profile overrides the file, the environment the profile, and flags the environment", async () => {
  const config = file(`
home: data
timeZone: europe/madrid
port: 1
concurrency: 1
limits: { lineBytes: 10 }
books: { north: { inputRoots: [in] } }
profiles:
  prod: { port: 2, concurrency: 2, engine: spark, limits: { uploadBytes: 20 } }
`);
  const env = {
    CUADRE_PROFILE: "prod",
    CUADRE_PORT: "3",
    SPARK_REMOTE: "sc://cluster",
    CUADRE_LIMITS_JOB_MINUTES: "30",
    REDIS_URL: "redis://r",
  };
  expect(await loadConfig({ config, port: "4" }, env)).toMatchObject({
    profile: "prod",
    timeZone: "Europe/Madrid",
    concurrency: 2,
    engine: "sc://cluster",
    redis: "redis://r",
    port: 4,
    limits: { lineBytes: 10, uploadBytes: 20, jobMinutes: 30 },
    lake: resolve(config, "../data/lake"),
    books: { north: { inputRoots: [resolve(config, "../in")] } },
  });
});

test.each([
  ["timezone: UTC", {}, /Unknown setting "timezone". Did you mean "timeZone"/],
  ["timeZone: Mars/Olympus", {}, /timeZone: give a zone/],
  ["engine: duckdb", {}, /engine: give sail, spark/],
  ["profiles: { prod: {} }", { profile: "prd" }, /Did you mean "prod"/],
  ["port: 1\nredis: [redis://:SECRET@host", {}, /^(?!.*SECRET).*line 2/],
])("%j is refused", async (text, flags, message) => {
  await expect(loadConfig({ config: file(text), ...flags }, {})).rejects.toThrow(message);
});

test("numbers that YAML would respell stay text", async () => {
  expect(await readDocument(file("{ seller: 007, price: 10.50, trips: 10 }"), "invalid_request")).toEqual({
    seller: "007",
    price: "10.50",
    trips: 10,
  });
});

test("outside systems take their secrets from the environment, and their URIs are not taken for paths", async () => {
  const config = file(`
lake: s3://bank/lake
connections: { my-erp: { type: postgres, url: "postgres://reader@db/erp" } }
books: { north: { inputRoots: [db://my-erp] } }
`);
  const env = {
    CUADRE_CONNECTIONS_MY_ERP_PASSWORD: "one",
    CUADRE_S3_SECRET_ACCESS_KEY: "two",
    AWS_REGION: "eu-west-1",
  };
  expect(await loadConfig({ config }, env)).toMatchObject({
    lake: "s3://bank/lake",
    s3: { region: "eu-west-1", secretAccessKey: "two" },
    connections: { "my-erp": { password: "one" } },
    books: { north: { inputRoots: ["db://my-erp"] } },
  });
});
