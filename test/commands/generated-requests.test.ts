import { execFile } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { hashOfSecret, loadConfig } from "#config";
import { installed } from "#embedded";
import { openApi, taps } from "#test/api";
import { folderWith } from "#test/files";

const SCHEMATHESIS = { title: "Schemathesis", name: "schemathesis", version: "4.32.5" };

test("requests that Schemathesis makes from the OpenAPI document get no 500", async () => {
  const apiKeys = [{ name: "fuzz", hash: hashOfSecret("fuzz"), role: "admin", books: ["*"], decrypt: true }];
  const { app, as, lake } = await openApi({
    apiKeys,
    workflows: { close: { jobs: { fares: { type: "compensation", inputs: "missing" } } } },
    limits: { requestBytes: 2 ** 20, requestsPerMinute: 10 ** 6 },
  });
  const { get, finish, upload } = as("fuzz");
  const { id } = await finish();
  const document = (await get("/openapi.json")).json();

  // Left to chance, no request would name a job or a file that exists, and none would get past the first check.
  const known = {
    id: [id],
    name: ["transfers", "ledger", "close"],
    type: ["compensation"],
    other: [id],
    book: ["default"],
    period: ["2026-03"],
    year: ["2026"],
  };
  const often = (schema, values) => ({ anyOf: [{ type: "string", enum: values }, schema] });
  for (const operation of Object.values(document.paths).flatMap(Object.values)) {
    for (const parameter of operation.parameters ?? []) {
      if (parameter.in === "path" && known[parameter.name])
        parameter.schema = often(parameter.schema, known[parameter.name]);
    }
  }
  const { properties } = document.paths["/v1/jobs"].post.requestBody.content["application/json"].schema;
  properties.type = often(properties.type, known.type);
  const [, byName] = properties.inputs.anyOf;
  const [, spec] = byName.additionalProperties.anyOf;
  const withFile = { ...spec, properties: { ...spec.properties, uri: { enum: [await upload(taps)] } } };
  properties.inputs.anyOf.push({
    type: "object",
    required: ["validations"],
    additionalProperties: false,
    properties: { validations: withFile },
  });

  const cwd = folderWith({ "openapi.json": JSON.stringify(document) });
  const { cache } = await loadConfig({});
  const program = join(await installed(SCHEMATHESIS, { cache, notify: console.error }), "bin", "schemathesis");
  const url = await app.listen({ host: "127.0.0.1", port: 0 });
  const examples = process.env.FUZZ_EXAMPLES ?? "10";
  const flags = `--url ${url} --checks not_a_server_error --phases coverage,fuzzing --max-examples ${examples} --seed 1 --suppress-health-check all --no-color`;
  const args = ["run", "openapi.json", ...flags.split(" "), "--header", "Authorization: Bearer fuzz"];
  const { code, output } = await new Promise((resolve) => {
    execFile(program, args, { cwd }, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, output: stdout + stderr }),
    );
  });
  expect(code, output).toBe(0);
  expect(Number(/(\d+) generated/.exec(output)?.[1]), output).toBeGreaterThan(500);
  if (process.env.FUZZ_EXAMPLES) console.log(output);

  const jobs = await Promise.all((await lake.jobs.ids()).map((other) => lake.jobs.get(other)));
  expect(
    jobs.filter(({ status }) => status.error?.code === "internal_error").map(({ status }) => status.error),
  ).toEqual([]);
});
