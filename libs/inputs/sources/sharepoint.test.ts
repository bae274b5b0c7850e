import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openBook } from "#test/book";
import { TAPS } from "#test/cli";
import { cells, copier, parquetFolder, reader } from "#test/copier";
import { startGraph } from "#test/graph";
import { sail } from "#test/parts";

const readFrom = ({ connection }, uri) =>
  reader(sail, { connections: { docs: connection } })(`sharepoint://docs/${uri}`);

test("every page and subfolder is read, through throttling and expired tokens, and no download gets a token", async () => {
  const throttled = new Map();
  const waits = [];
  const meddle = ({ url }, response) => {
    if (throttled.has(url)) waits.push(Date.now() - throttled.get(url));
    if (throttled.has(url) || !/skiptoken=1|key=0/.test(url)) return false;
    throttled.set(url, Date.now());
    return response.writeHead(url.includes("key") ? 503 : 429, { "retry-after": "0.4" }).end();
  };
  const graph = await startGraph(
    {
      "Cierre 2026/#1 año 50%.csv": "id\nA\n",
      "Cierre 2026/~$lock.xlsx": "\0",
      "Cierre 2026/remark=x/b": readFileSync(join(parquetFolder(`{"b": {"id": ["B"]}}`), "b")),
      "Other/c.csv": "id\nC\n",
    },
    { usesPerToken: 3, meddle },
  );
  const job = await readFrom(graph, "Cierre 2026");
  expect(await cells(job, "id", "remark")).toEqual([
    ["A", null],
    ["B", "x"],
  ]);
  expect(job.manifest.inputs.things.files).toMatchObject([
    { name: "sharepoint://docs/Cierre 2026/#1 año 50%.csv", bytes: 5, sha256: expect.any(String) },
    { name: "sharepoint://docs/Cierre 2026/remark=x/b", sha256: expect.any(String) },
  ]);
  expect(graph.seen.tokens).toBeGreaterThan(2);
  expect(Math.min(...waits)).toBeGreaterThanOrEqual(390);
  expect(graph.seen.downloads.map(({ authorization }) => authorization)).toEqual([undefined, undefined, undefined]);
  expect(await cells(await readFrom(graph, "Other/c.csv"), "id")).toEqual([["C"]]);
});

test("a job runs from a library whose files are named after its inputs", async () => {
  const { connection } = await startGraph({ "validations.csv": readFileSync(TAPS) });
  const job = await openBook(sail, { connections: { docs: connection } }).run({ inputs: "sharepoint://docs" });
  expect(job).toMatchObject({ published: true, summary: { shared: "10.00" } });
  expect(JSON.stringify(job)).not.toMatch(/s3cr|token-/);
});

test("a next page on another host is not asked for", async () => {
  const meddle = ({ url }, response, otherHost) =>
    url.endsWith("/children") && response.end(JSON.stringify({ value: [], "@odata.nextLink": `${otherHost}/next` }));
  const graph = await startGraph({ "a/a.csv": "id\nA\n" }, { meddle });
  expect((await readFrom(graph, "a")).error.message).toMatch(/will not be sent the token/);
  expect(graph.seen.downloads).toEqual([]);
});

test("a download that is cut is tried again as a new attempt, and never read in part", async () => {
  let cuts = 1;
  const meddle = ({ url }, response) =>
    url.includes("key=") &&
    cuts-- > 0 &&
    response.writeHead(200, { "content-length": 7 }).write("id\nA\n", () => response.destroy());
  const { connection } = await startGraph({ "a.csv": "id\nA\nB\n" }, { meddle });
  const book = openBook(sail, { definitions: [copier], connections: { docs: connection } });
  const id = await book.draft({ inputs: { things: "sharepoint://docs/a.csv" } });
  expect(await book.deliver(id, { mayRetry: true })).toMatchObject({ state: "queued", error: { code: "unavailable" } });
  expect(await cells(await book.deliver(id), "id")).toEqual([["A"], ["B"]]);
});

test("a wrong path, secret or connection says what to mend", async () => {
  const graph = await startGraph({ "a.csv": "id\nA\n" });
  expect((await readFrom(graph, "b.csv")).error.message).toMatch(/docs\/b.csv: there is no such file/);
  const { error } = await readFrom({ connection: { ...graph.connection, clientSecret: "wrong-secret" } }, "a.csv");
  expect(error.message).toMatch(
    /^Sign-in answered 401 invalid_client, on the connection docs. Check tenant, clientId and clientSecret.$/,
  );
  await expect(reader(sail, { connections: { docs: graph.connection } })("sharepoint://doc/a")).rejects.toThrow(
    /mean "docs"/,
  );
});
