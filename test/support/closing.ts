import { join } from "node:path";
import { composeIBAN } from "ibantools";
import * as closing from "#closing";
import { LOCAL_USER, proposalRequest } from "#contract";
import * as payables from "#payables";
import { folderWith, toCsv } from "./files.ts";

export const ibanOf = (number) => composeIBAN({ countryCode: "DE", bban: String(number).padStart(18, "0") });
export const csvFile = (rows) => join(folderWith({ "rows.csv": toCsv(rows) }), "rows.csv");
export const paying = (accounts, more) => ({
  payment: { accounts: csvFile(accounts), currency: "EUR", executionDate: "2026-04-06", ...more },
});

export async function textOf(pieces) {
  let text = "";
  for await (const piece of await pieces) text += Buffer.from(piece).toString();
  return text;
}

/** One period of a book from `openBook`, as its one local user handles it. */
export function periodIn({ services, results }, type, period = "2026-03") {
  const name = { book: "default", type, period };
  const propose = (request = {}) => closing.propose(services, name, proposalRequest.parse(request), LOCAL_USER);
  const approve = () => closing.approve(services, name, {}, LOCAL_USER);
  const rows = async (table, correction = 0) =>
    (
      await payables.pageOf(services, await payables.frozenRows(services, name, table, { correction }, LOCAL_USER), {
        limit: 1000,
      })
    ).items;
  return {
    propose,
    approve,
    rows,
    close: (request) => propose(request).then(approve),
    reject: () => closing.reject(services, name, { reason: "no" }, LOCAL_USER),
    reopen: () => closing.reopen(services, name, { reason: "why not" }, LOCAL_USER),
    status: () => results.period("default", type, period),
    statements: (request) =>
      textOf(payables.statementsToPrint(services, name, { correction: 0, language: "en", ...request }, LOCAL_USER)),
    async pay({ correction = 0, format = "pain.001.001.09" } = {}) {
      const { items: files } = await payables.issueFiles(services, name, { correction, format }, LOCAL_USER);
      return Promise.all(
        files.map(async (file) => ({
          ...file,
          xml: await textOf(payables.readFile(services, name, file.name, LOCAL_USER)),
        })),
      );
    },
  };
}

export const verify = ({ services }, head) => closing.verify(services, "default", head, LOCAL_USER);
