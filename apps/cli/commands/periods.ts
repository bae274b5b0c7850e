import { counted, type PeriodStatus, type ProposalRequest, refuse } from "#contract";
import type { Lifetime } from "../lifetime.ts";
import { type ClientFlags, type OpenClient, openClient } from "../local/client.ts";
import { note, print, printJson } from "../terminal/output.ts";
import { printPeriod, printWarnings } from "../terminal/period.ts";
import { formatTable } from "../terminal/table.ts";

export type BookFlags = ClientFlags & { book: string };
export type PeriodFlags = BookFlags & { period: string };
export type PaymentFlags = { read?: string[]; readAdjustments?: string[] } & Partial<
  Record<"accounts" | "adjustments" | "currency" | "executionDate", string>
>;
type ProposalFlags = PeriodFlags & PaymentFlags & { job?: string[]; paidElsewhere?: boolean; reason?: string };

export function pathOf(type: string, { book, period }: PeriodFlags): Pick<PeriodStatus, "book" | "type" | "period"> {
  return { book, type, period };
}

function shown(status: PeriodStatus, { json }: ClientFlags): number {
  (json ? printJson : printPeriod)(status);
  printWarnings(status.warnings);
  return 0;
}

export async function list(lifetime: Lifetime, flags: BookFlags): Promise<number> {
  const { client } = await openClient(lifetime, flags, "read");
  const page = await client.json("GET /v1/books/{book}/periods", { path: { book: flags.book } });
  const rows = page.items.map(({ period, type, state, stale, proposal, approvals, inForce }) => ({
    period,
    type,
    state: [
      state,
      stale && "stale",
      approvals.some(({ unpaid }) => unpaid) && "unpaid",
      state === "closed" && proposal && "correction proposed",
    ]
      .filter(Boolean)
      .join(", "),
    corrections: Math.max(approvals.length - 1, 0),
    job: inForce.map(({ jobId }) => jobId).join(", "),
  }));
  if (flags.json) printJson(page);
  else print(formatTable(rows));
  return 0;
}

export async function show(lifetime: Lifetime, type: string, flags: PeriodFlags): Promise<number> {
  const { client } = await openClient(lifetime, flags, "read");
  return shown(await client.json("GET /v1/books/{book}/periods/{type}/{period}", { path: pathOf(type, flags) }), flags);
}

/** A client to sign with, and the payment flags as a request has them. */
export async function moneyOf(
  lifetime: Lifetime,
  flags: BookFlags & PaymentFlags,
): Promise<Pick<OpenClient, "client"> & Pick<ProposalRequest, "payment" | "adjustments">> {
  const { book, accounts, adjustments, currency, executionDate } = flags;
  if (new Set([accounts, currency, executionDate].map(Boolean)).size > 1)
    refuse("A payment needs all of --accounts, --currency and --execution-date.");
  const { client, sourceOf } = await openClient(lifetime, flags, "sign");
  return {
    client,
    payment:
      accounts && currency && executionDate
        ? { accounts: await sourceOf(accounts, book, flags.read), currency, executionDate }
        : undefined,
    // With no accounts, `--read` can only mean the adjustments.
    adjustments:
      adjustments && (await sourceOf(adjustments, book, flags.readAdjustments ?? (accounts ? [] : flags.read))),
  };
}

export async function propose(lifetime: Lifetime, type: string, flags: ProposalFlags): Promise<number> {
  const { job: jobs, reason, paidElsewhere } = flags;
  const { client, ...money } = await moneyOf(lifetime, flags);
  const parts = { path: pathOf(type, flags), body: { jobs, reason, paidElsewhere, ...money } };
  return shown(await client.json("POST /v1/books/{book}/periods/{type}/{period}/propose", parts), flags);
}

export async function decide(
  lifetime: Lifetime,
  action: "approve" | "reject" | "reopen",
  type: string,
  flags: PeriodFlags & { reason?: string; proposal?: string },
): Promise<number> {
  const { client } = await openClient(lifetime, flags, "sign");
  const proposal = flags.proposal === undefined ? undefined : Number(flags.proposal);
  const { reason } = flags;
  const path = pathOf(type, flags);
  const status = await (action === "approve"
    ? client.json("POST /v1/books/{book}/periods/{type}/{period}/approve", { path, body: { reason, proposal } })
    : client.json(`POST /v1/books/{book}/periods/{type}/{period}/${action}`, {
        path,
        body: { reason: reason ?? "", proposal },
      }));
  return shown(status, flags);
}

export async function audit(
  lifetime: Lifetime,
  flags: BookFlags & Partial<Record<"type" | "period" | "cursor", string>>,
): Promise<number> {
  const { book, type, period, cursor } = flags;
  const { client } = await openClient(lifetime, flags, "read");
  const page = await client.json("GET /v1/books/{book}/audit", { path: { book }, query: { type, period, cursor } });
  const rows = page.items.map(
    ({ number, at, by, action, type, period, correction, run, subject, state, reason, hash }) => ({
      number,
      at: at.replace(/\.\d+/, ""),
      by,
      action,
      of: [
        `${type} ${period}`.trim(),
        correction > 0 && `correction ${correction}`,
        run && `run ${run}`,
        subject,
        state,
      ]
        .filter(Boolean)
        .join(", "),
      reason,
      hash: hash.slice(0, 12),
    }),
  );
  if (flags.json) printJson(page);
  else print(formatTable(rows));
  if (page.next && !flags.json) note(`There are more: add --cursor ${page.next}`);
  return 0;
}

export async function verify(lifetime: Lifetime, flags: BookFlags & { head?: string }): Promise<number> {
  const { client } = await openClient(lifetime, flags, "read");
  const found = await client.json("GET /v1/books/{book}/audit/verify", {
    path: { book: flags.book },
    query: { head: flags.head },
  });
  const checked = `${counted(found.entries, "entry", "entries")} and ${counted(found.results, "closed result")}`;
  if (flags.json) printJson(found);
  else if (!found.sound)
    print([`${counted(found.problems.length, "problem")} in ${checked}:`, ...found.problems].join("\n  "));
  else if (!found.head) print(`The book "${flags.book}" has no audit entry yet.`);
  else
    print(
      `${checked} are as they were written.\nKeep the last hash elsewhere, and give it next time: --head ${found.head}`,
    );
  return found.sound ? 0 : 1;
}
