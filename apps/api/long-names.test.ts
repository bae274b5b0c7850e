import { expect, test } from "vitest";
import { jobTypes } from "#jobs";
import { openApi } from "#test/api";
import { openBook } from "#test/book";
import { ibanOf, paying, periodIn } from "#test/closing";
import { sail } from "#test/parts";
import { rides } from "../../libs/jobs/compensation/testing/taps.ts";

const CONSORTIUM = "Consorcio Regional de Transportes Públicos Regulares de Madrid";

test.each([
  ["compensation", "compensation"],
  ["a job type with a long name", "fares".repeat(30)],
])("each payer of %s downloads its own payment file, however long its name", async (_, type) => {
  const definitions = [{ ...jobTypes.find((job) => job.type === "compensation"), type }];
  const book = openBook(sail, { definitions });
  const payers = [CONSORTIUM, `${CONSORTIUM} `.repeat(5).trim(), `${CONSORTIUM} `.repeat(6).trim()];
  await book.run({ inputs: { validations: payers.flatMap((seller, pass) => rides(`P${pass}`, ["B"], { seller })) } });
  const accounts = [...payers, "B"].map((operator, index) => ({ operator, name: "Name", iban: ibanOf(index + 1) }));
  const march = periodIn(book, type);
  await march.close(paying(accounts));
  const files = await march.pay();
  expect(new Set(files.map(({ name }) => name)).size).toBe(3);

  const { get } = await openApi({ root: book.root, definitions, hasWorker: false });
  for (const { name, xml } of files) {
    expect((await get(`/v1/books/default/periods/${type}/2026-03/payment-files/${name}`)).body).toBe(xml);
    expect(Buffer.byteLength(`${name}.partial`)).toBeLessThan(255);
  }
});

test("a name too long for a disk is refused in every part of every path", async () => {
  const { get, send, finish } = await openApi();
  const { id } = await finish();
  const usual = {
    id,
    other: id,
    book: "default",
    type: "compensation",
    period: "2026-03",
    year: "2026",
    name: "usage",
  };
  for (const [path, methods] of Object.entries((await get("/openapi.json")).json().paths)) {
    for (const [, long] of path.matchAll(/\{(\w+)\}/g)) {
      const url = path.replace(/\{(\w+)\}/g, (_, name) => (name === long ? "a".repeat(3000) : (usual[name] ?? "a")));
      for (const method of Object.keys(methods)) {
        const { statusCode } = await send(method.toUpperCase(), url);
        expect([400, 404], `${method} ${path} ${long}`).toContain(statusCode);
      }
    }
  }
});
