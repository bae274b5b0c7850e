// The built console in real Chromium, on the real API, with a worker beside it.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { hashOfSecret } from "#config";
import { openApi } from "#test/api";
import { cellsOf, downloaded, expectSound, hasChromium, openPage, pressByKeyboard, settled } from "#test/browser";
import { csvFile, ibanOf } from "#test/closing";
import { folderWith, toCsv } from "#test/files";
import { statement } from "../../libs/month-end/payables/replies/testing/write.ts";

const ATTACK = "<img src=x onerror=alert(1)>";
const apiKeys = Object.entries({ olga: "operator", abel: "approver", ada: "admin" }).map(([name, role]) => ({
  name,
  role,
  hash: hashOfSecret(name),
  books: ["*"],
  decrypt: false,
}));
const tap = (operator, day) => ({
  Tarjeta: "P",
  price: "12345.67",
  transaction_id: day,
  validated_at: `2026-03-0${day} 08:00:00`,
  operator,
});
const TAPS = [tap(ATTACK, 1), tap("TRAM", 2), tap("TRAM", 3)];
const withIds = (taps) => taps.map(({ Tarjeta, ...rest }) => ({ pass_id: Tarjeta, ...rest }));
const plainly = (rows) => rows.map((cells) => cells.map((cell) => cell.replaceAll(",", "")));

async function serve(options, pageOptions) {
  const api = await openApi({ limits: { requestBytes: 2 ** 20, uploadBytes: 2 ** 20 }, ...options });
  const origin = await api.app.listen({ host: "127.0.0.1", port: 0 });
  const page = await openPage(origin, pageOptions);
  const [button, link] = ["button", "link"].map(
    (role) => (name) => page.getByRole(role, { name, exact: true }).first(),
  );
  const table = (name) => page.getByRole("region", { name }).first();
  const shows = (text) => page.getByText(text).first().waitFor();
  async function signIn(key) {
    await page.getByLabel("API key").fill(key);
    await page.keyboard.press("Enter");
  }
  return { ...api, origin, page, button, link, table, shows, signIn };
}

describe.runIf(hasChromium)("the console", () => {
  test("takes a month from a file to the bank, with two keys", async () => {
    const { as, origin, page, button, link, table, shows, signIn } = await serve({ apiKeys });
    await page.goto(`${origin}/#/submit`);
    await signIn("wrong");
    await shows("does not know that key");
    await expectSound(page);
    await signIn("olga");

    await page.getByLabel("Month").fill("2026-03");
    await page.getByLabel("The files hold").selectOption("book");
    await page.getByLabel("Drop files").setInputFiles(csvFile(TAPS));
    await shows("Some columns were not found");
    await expectSound(page);
    await page.getByLabel("pass_id").selectOption("Tarjeta");
    await shows("Rows: 3");
    expect((await cellsOf(table("validations")))[0]).toEqual(expect.arrayContaining(["P", "12,345.67", ATTACK]));
    await pressByKeyboard(page, button("Try a dry run"));
    await pressByKeyboard(page, button("Run it for real"));
    await shows("Published");
    await shows("Nothing: it is the first month");
    await expectSound(page);

    const id = page.url().split("/").at(-1);
    const fromApi = async (name) =>
      (await as("olga").get(`/v1/jobs/${id}/tables/${name}`)).json().items.map(Object.values);
    expect(await fromApi("late")).toEqual([]);
    await pressByKeyboard(page, link("Report"));
    await table("Earned and net").waitFor();
    expect(plainly(await cellsOf(table("Earned and net"))).sort()).toEqual((await fromApi("by_operator")).sort());
    expect(plainly(await cellsOf(table("Who pays whom"))).sort()).toEqual((await fromApi("transfers")).sort());
    await expectSound(page);
    await pressByKeyboard(page, button("8,230.45"));
    await shows("8230.45 - 0.00 = 8230.45");
    await expectSound(page);
    await page.reload();
    await shows("8230.45 - 0.00 = 8230.45");
    await page.keyboard.press("Escape");
    await page.getByLabel("Operator", { exact: true }).selectOption(ATTACK);
    await expect.poll(() => cellsOf(table("Earned and net"))).toEqual([[ATTACK, "4,115.22", "0.00", "4,115.22"]]);
    const report = await downloaded(page, button("Download as HTML"));

    await link("Go to the period").click();
    await button("Propose…").click();
    await page
      .getByLabel("File of accounts")
      .setInputFiles(csvFile([{ operator: "TRAM", name: "Tram", iban: ibanOf(1) }]));
    await page.getByLabel("Execution date").fill("2026-04-06");
    await button("Propose").click();
    await shows(`accounts has no row for ${ATTACK}, CLEARING`);
    await expectSound(page);
    await page.getByLabel("rows.csv").setInputFiles(
      csvFile(
        ["TRAM", "CLEARING", ATTACK].map((operator, index) => ({
          operator,
          name: operator,
          iban: ibanOf(index + 1),
        })),
      ),
    );
    await button("Propose").click();
    await shows("12,345.67 EUR");
    expect(await button("Approve…").count()).toBe(0);

    await button("Sign out").click();
    await signIn("abel");
    await pressByKeyboard(page, button("Approve…"));
    await pressByKeyboard(page, button("Approve"));
    await pressByKeyboard(page, button("Issue payment files"));
    expect(await downloaded(page, page.getByRole("button", { name: /pain.001.001.09.xml$/ }))).toContain(
      "<CtrlSum>12345.67</CtrlSum>",
    );
    expect(await downloaded(page, button("Download statements"))).toContain("8,230.45");
    await expectSound(page);
    expect((await as("abel").get("/v1/books/default/periods/compensation/2026-03")).json().approvals).toMatchObject([
      { proposed: { by: "olga" }, approved: { by: "abel" } },
    ]);
    await link("Periods").click();
    await shows("Totals of 2026");
    await expectSound(page);
    await link("Audit log").click();
    await button("Verify").click();
    await shows("Nothing has changed. Entries: 3");
    await expectSound(page);

    await page.goto(pathToFileURL(join(folderWith({ "report.html": report }), "report.html")).href);
    expect(await cellsOf(table("Earned and net"))).toEqual([[ATTACK, "4,115.22", "0.00", "4,115.22"]]);
    await expectSound(page);
  });

  test("follows a payment that comes back, holds its payee, and pays it again with a run", async () => {
    const { origin, page, button, link, table, shows, finish, upload, post } = await serve();
    await finish({ inputs: { validations: await upload(toCsv(withIds(TAPS))) } });
    const accountsWith = (changed) =>
      ["TRAM", "CLEARING", ATTACK].map((operator, index) => ({
        operator,
        name: operator,
        iban: ibanOf(index + 1),
        ...changed[operator],
      }));
    const payment = { accounts: await upload(toCsv(accountsWith({}))), currency: "EUR", executionDate: "2026-04-06" };
    for (const [step, body] of [["propose", { payment }], ["approve"], ["payment-files"]])
      await post(`/v1/books/default/periods/compensation/2026-03/${step}`, body);
    const cells =
      (name, ...places) =>
      async () =>
        (await cellsOf(table(name))).map((row) => places.map((place) => row[place]));

    await page.goto(`${origin}/#/payments`);
    await link("Payments and the bank").click();
    await expect.poll(cells("Payments", 3, 5)).toEqual([
      [ATTACK, "Issued"],
      ["TRAM", "Issued"],
    ]);
    const id = /^(\w+),.*TRAM/m.exec(await downloaded(page, button("CSV")))[1];
    const reply = statement([
      { id, amount: "8230.45", returned: "AC04" },
      { id: "OTHER", amount: "1" },
    ]);
    const replies = folderWith({ "cut.xml": reply.slice(0, -50), "april.xml": reply });
    await page.getByLabel("Drop the bank's replies").setInputFiles(join(replies, "cut.xml"));
    await shows("was cut short");
    await page.getByLabel("Drop the bank's replies").setInputFiles(join(replies, "april.xml"));
    await shows("Entries read: 2. Payments changed: 1.");
    await button("Mark…").click();
    await page.getByLabel("Reason").fill("The bank rang");
    await expectSound(page);
    await button("Mark").click();
    await expect.poll(cells("Payments", 5, 6)).toEqual([
      ["Confirmed", "The bank rang"],
      ["Returned", "The account is closed (AC04)"],
    ]);
    await expectSound(page);

    await link("Balances").click();
    await expect.poll(cells("Balances", 1, 5)).toEqual([
      [ATTACK, "0.00"],
      ["TRAM", "8,230.45"],
    ]);
    await page.getByRole("button", { name: "Hold…" }).last().click();
    await page.getByLabel("Reason").fill("No account yet");
    await button("Hold").click();
    await expect.poll(cells("Held payees", 0, 1)).toEqual([["TRAM", "No account yet"]]);
    await expectSound(page);
    await button("Release").click();
    await table("Held payees").waitFor({ state: "detached" });

    await link("Payment runs").click();
    await button("Propose…").click();
    await page.getByLabel("File of accounts").setInputFiles(csvFile(accountsWith({ TRAM: { iban: ibanOf(7) } })));
    await page.getByLabel("Execution date").fill("2026-04-13");
    await button("Propose").click();
    await shows("The account is closed (AC04) · reported by local");
    await expectSound(page);
    await button("Approve…").click();
    await button("Approve").click();
    await button("Issue payment files").click();
    expect(await downloaded(page, page.getByRole("button", { name: /pain.001.001.09.xml$/ }))).toContain(ibanOf(7));

    await page.setViewportSize({ width: 390, height: 800 });
    await link("Accounting").click();
    await page.getByLabel("Month or year").fill("2026-04");
    await page.keyboard.press("Enter");
    await page.waitForURL(/period=2026-04/);
    await expectSound(page);
    expect((await downloaded(page, button("CSV"))).match(/payees,TRAM,[\d.,]+/g)).toEqual(
      ["8230.45,0.00", "0.00,8230.45", "8230.45,0.00"].map((sides) => `payees,TRAM,${sides},`),
    );
  });

  test("on a phone and in Spanish, it searches, compares, corrects, rejects and reopens", async () => {
    const { origin, page, button, link, table, shows, finish, upload, post } = await serve(
      {},
      { locale: "es-ES", viewport: { width: 390, height: 800 } },
    );
    const run = async (taps) => finish({ inputs: { validations: await upload(toCsv(withIds(taps))) } });
    await page.goto(origin);
    await shows("Aún no se ha ejecutado");
    const [before, after] = [await run(TAPS.slice(0, 2)), await run(TAPS)];

    await page.goto(`${origin}/#/jobs/${after.id}/tables/ledger`);
    await page.getByLabel("Buscar").fill("tram");
    await page.keyboard.press("Enter");
    await button("movement").click();
    await expect
      .poll(async () => (await cellsOf(table("ledger"))).map((cells) => cells.at(-1)))
      .toEqual(["2.057,62", "6.172,83"]);
    await expectSound(page);
    expect(await downloaded(page, button("CSV"))).toMatch(/^pass_id,.*\n(.*\n){5}$/);

    await link("Comparar").click();
    await page.getByLabel("Trabajo", { exact: true }).selectOption(before.id);
    await shows("by_operator: 2 cambiadas");
    expect((await cellsOf(table("transfers")))[0].slice(-3)).toEqual(["6.172,84", "4.115,22", "-2.057,62"]);
    await expectSound(page);
    await page.getByLabel("Fichero que comparar").setInputFiles(csvFile([{ empresa: "TRAM", net: "8230.45" }]));
    await page.getByLabel("operator", { exact: true }).fill("empresa");
    await page.keyboard.press("Enter");
    await shows("by_operator: 0 cambiadas, 0 añadidas, 2 eliminadas");

    for (const step of ["propose", "approve"]) await post(`/v1/books/default/periods/compensation/2026-03/${step}`);
    await link("Ir al periodo").click();
    await link("Corregir…").click();
    await page.getByLabel("Suelte aquí").setInputFiles(csvFile(withIds([tap("BUS", 4)])));
    await shows("Filas: 4");
    await button("Ejecutar la corrección").click();
    await shows("Completado");
    await link("Ir al periodo").click();
    await button("Proponer…").click();
    await page.getByLabel("Pago", { exact: true }).selectOption("later");
    await button("Proponer").click();
    await shows("Corrección 1");
    await expectSound(page);
    for (const verb of ["Rechazar", "Reabrir"]) {
      await button(`${verb}…`).click();
      await page.getByLabel("Motivo").fill("Faltan datos");
      await button(verb).click();
    }
    await shows("Abierto");
    await button("English").click();
    await shows("Published figures");
    await settled(page);
    expect((await cellsOf(table("by_operator"))).at(-1)).toEqual(["TRAM", "8,230.45", "0.00", "8,230.45"]);
  });

  test("follows a job live, cancels and retries it, and says what went wrong", async () => {
    const { origin, page, button, shows, submit, lake } = await serve({ hasWorker: false });
    const { id } = (await submit()).json();
    await page.goto(`${origin}/#/jobs/${id}`);
    await shows("Queued");
    await button("Cancel").click();
    await shows("Cancelled by local");
    await button("Retry").click();
    await shows("Queued");
    expect(await lake.jobs.ids()).toHaveLength(2);
    await page.goto(`${origin}/#/jobs?state=cancelled`);
    await expect.poll(() => page.locator("tbody > tr").count()).toBe(1);
    await expectSound(page);
    await page.goto(`${origin}/#/jobs/nothing`);
    await shows("There is no job");
    await page.route("**/v1/**", (route) => route.abort());
    await button("Try again").click();
    await shows("The service does not answer");
  });
});
