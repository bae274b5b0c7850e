// A job type may rename its payees' table. What was approved under the old name is owed all the same.
import { conflict } from "#contract";
import type { Publication } from "./entries.ts";
import { History } from "./history.ts";

interface JobType {
  tables: readonly { name: string }[];
  payees?: { table: { name: string; key: readonly string[] }; amount: string };
}

/** For reading only: each publication has its payees' table under today's name, whatever it was called then. */
export function withPayeesTable(history: History, { tables: today, payees }: JobType): History {
  if (!payees) return history;
  const { name, key } = payees.table;
  const recorded = new Map(
    history.approvals.flatMap(({ proposal, approval }) => proposal.jobs.map((id) => [id, approval.payeesTable])),
  );

  /** Where no approval recorded it, it is the table that has the payees' columns and that no job builds any more. */
  function formerName({ tables, period }: Publication): string | undefined {
    const gone = Object.entries(tables).filter(
      ([own, { columns }]) =>
        !today.some((table) => table.name === own) &&
        [...key, String(payees?.amount)].every((one) => columns.includes(one)),
    );
    const fitting = gone.length > 1 ? gone.filter(([, { orderBy }]) => String(orderBy) === String(key)) : gone;
    if (gone.length > 1 && fitting.length !== 1) {
      const names = gone.map(([own]) => own).join(" or ");
      conflict(`${period} has no table ${name}, and its payees may be in ${names}. Give that table its old name back.`);
    }
    return fitting[0]?.[0];
  }

  const inForce = new Set(history.current().map(({ number }) => number));
  return new History(
    history.entries.map((entry) => {
      if (entry.kind !== "publication" || !inForce.has(entry.number)) return entry;
      const then = recorded.get(entry.jobId) ?? (entry.tables[name] ? name : formerName(entry));
      const table = then === undefined || then === name ? undefined : entry.tables[then];
      return table ? { ...entry, tables: { ...entry.tables, [name]: table } } : entry;
    }),
  );
}
