// node --test commissions.test.mjs
import assert from "node:assert/strict";
import { test } from "node:test";
import { tryJob } from "cuadre/testing";
import commissions from "./commissions.mjs";

const sale = (ticket, amount) => ({ ticket, kiosk: "Airport", sold_on: "2026-03-02", amount });

test("the commission is rounded once, on the month's total", async () => {
  const inputs = { sales: [sale("1", "0.25"), sale("2", "0.25")] };
  const { tables } = await tryJob(commissions, { period: "2026-03", params: { percent: "21" }, inputs });
  assert.deepEqual(tables.by_kiosk, [{ kiosk: "Airport", sold: "0.50", commission: "0.11", owed: "0.39" }]);
});

test("a third decimal is not rounded away", async () => {
  const inputs = { sales: [sale("1", "0.255")] };
  await assert.rejects(tryJob(commissions, { period: "2026-03", inputs }), /amount is not a number/);
});

test("a ticket that is listed twice is not paid twice", async () => {
  const inputs = { sales: [sale("1", "10.00"), sale("1", "10.00")] };
  await assert.rejects(tryJob(commissions, { period: "2026-03", inputs }), /another row has the same ticket/);
});

test("a month adds to the balance that the month before closed with", async () => {
  const march = { period: "2026-03", inputs: { sales: [sale("1", "10.00")] } };
  const april = { period: "2026-04", inputs: { sales: [{ ...sale("2", "20.00"), sold_on: "2026-04-02" }] } };
  const { tables } = await tryJob(commissions, april, { after: [march] });
  assert.deepEqual(tables.balances, [{ kiosk: "Airport", owed: "29.25" }]);
});
