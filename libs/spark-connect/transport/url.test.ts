import { expect, test } from "vitest";
import { SparkUrlError } from "../errors.ts";
import { parseSparkUrl } from "./url.ts";

test("a bare host is plaintext on port 15002", () => {
  expect(parseSparkUrl("sc://spark")).toMatchObject({ address: "spark:15002", tls: false, headers: {} });
  expect(parseSparkUrl("sc://[::1]:9/").address).toBe("[::1]:9");
});

test("a token implies TLS, and unknown keys become headers", () => {
  expect(parseSparkUrl("sc://host:443/;token=a%3Db=;user_id=ana;x-databricks-cluster-id=07")).toMatchObject({
    tls: true,
    userId: "ana",
    headers: { authorization: "Bearer a=b=", "x-databricks-cluster-id": "07" },
  });
  expect(parseSparkUrl("sc://host/;token=t;use_ssl=false").tls).toBe(false);
});

test.each([
  "http://host",
  "sc://host/path;token=SECRET",
  "sc://host:99999",
  "sc://host/;SECRET",
  "sc://host/;use_ssl=yes",
  "sc://host/;token=SECRET%",
])("%s is refused without being repeated", (url) => {
  expect(() => parseSparkUrl(url)).toThrow(SparkUrlError);
  expect(() => parseSparkUrl(url)).not.toThrow(/SECRET/);
});
