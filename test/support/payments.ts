// A small job type that owes what its input says, and the payment commands of a book from `openBook`.
import { join } from "node:path";
import * as closing from "#closing";
import { LOCAL_USER, markRequest, runRequest } from "#contract";
import { defineJob, field, input, table } from "#definition";
import * as payables from "#payables";
import { abs, col, named, when } from "#spark-connect";
import { csvFile, ibanOf, textOf } from "./closing.ts";
import { folderWith } from "./files.ts";

/** With `hasTransfers`, HUB pays each agent, and an agent whose fee is below zero pays HUB. */
export function feesType({ name = "fees", hasTransfers = false } = {}) {
  const columns = { agent: field.text(), fee: field.money() };
  const earned = input({ name: "earned", key: ["agent"], columns });
  const fees = table({ name, key: ["agent"], columns, needs: { earned }, build: ({ earned }) => earned });
  const hubOrAgent = (isHub) => when(isHub, "HUB").otherwise(col("agent"));
  const transfers = table({
    name: "transfers",
    key: ["payer", "payee"],
    columns: { payer: field.text(), payee: field.text(), amount: field.money() },
    needs: { fees },
    build: ({ fees }) =>
      fees
        .filter(col("fee").neq(0))
        .select(
          ...named({ payer: hubOrAgent(col("fee").gt(0)), payee: hubOrAgent(col("fee").lt(0)), amount: abs("fee") }),
        ),
  });
  const more = hasTransfers ? { transfers } : {};
  return defineJob({
    type: "fees",
    tables: [fees, ...Object.values(more)],
    payees: { table: fees, amount: "fee", ...more },
  });
}

/** `amounts` are by agent. */
export function runFees(book, period, amounts, more = {}) {
  const earned = Object.entries(amounts).map(([agent, fee]) => ({ agent, fee }));
  return book.run({ type: "fees", period, inputs: { earned }, ...more });
}

export const feeAccounts = (agents, ibans = {}) =>
  agents.map((agent, place) => ({ agent, name: agent || "Payer", iban: ibans[agent] ?? ibanOf(place + 1) }));

export const adjusting = (rows) => ({ adjustments: csvFile(rows) });

export function paymentsOf({ services }, type, by = LOCAL_USER.name) {
  const [name, caller] = [{ book: "default", type }, by === LOCAL_USER.name ? LOCAL_USER : { ...LOCAL_USER, name: by }];
  const rowsOf = async (listed) => (await payables.pageOf(services, await listed, { limit: 10_000 })).items;
  const propose = (request) => closing.proposeRun(services, name, runRequest.parse(request), caller);
  const approve = (verdict = {}) => closing.approveRun(services, name, verdict, caller);
  const balances = () => rowsOf(payables.listBalances(services, name, {}, caller));
  return {
    propose,
    approve,
    balances,
    owed: async () => Object.fromEntries((await balances()).map(({ payee, owed }) => [payee, owed])),
    list: (filter = {}) => rowsOf(payables.listPayments(services, name, filter, caller)),
    reject: () => closing.rejectRun(services, name, { reason: "no" }, caller),
    mark: (request) =>
      payables.mark(services, name, markRequest.parse({ reason: "The bank rang", ...request }), caller),
    void: (messageId) => payables.voidFile(services, name, { messageId, reason: "Never sent" }, caller),
    hold: (payee) => payables.hold(services, name, { payee, reason: "Disputed" }, caller),
    release: (payee) => payables.release(services, name, { payee }, caller),
    statements: (run) => textOf(payables.statementsToPrint(services, { ...name, run }, { language: "en" }, caller)),
    import(...replies) {
      const files = replies.map((reply) => join(folderWith({ "reply.xml": reply }), "reply.xml"));
      return payables.importReplies(services, name.book, { files }, caller);
    },
    async issue(request = {}) {
      const { run, items } = await payables.issueRunFiles(
        services,
        name,
        { format: "pain.001.001.09", ...request },
        caller,
      );
      const withText = async (file) => ({
        ...file,
        xml: await textOf(payables.readFile(services, { ...name, run }, file.name, caller)),
      });
      return Promise.all(items.map(withText));
    },
  };
}
