import { pipeline } from "node:stream/promises";
import { type RunStatus, refuse, unknownName } from "#contract";
import { makeOutputFolder } from "../download.ts";
import type { Lifetime } from "../lifetime.ts";
import { type ClientFlags, openClient } from "../local/client.ts";
import { print, printJson } from "../terminal/output.ts";
import { printRun, printWarnings } from "../terminal/period.ts";
import { type FileFlags, formatOf, saveFiles } from "./payments.ts";
import { type BookFlags, moneyOf, type PaymentFlags } from "./periods.ts";

const FROZEN = ["payments", "accounts", "adjustments"] as const;

function shown(status: RunStatus, { json }: ClientFlags): number {
  (json ? printJson : printRun)(status);
  if (status.state === "approved") printWarnings(status.warnings);
  return 0;
}

export async function propose(
  lifetime: Lifetime,
  type: string,
  flags: BookFlags & PaymentFlags & { reason?: string },
): Promise<number> {
  const { book, reason } = flags;
  const { client, payment, adjustments } = await moneyOf(lifetime, flags);
  if (!payment) refuse("A payment run needs --accounts, --currency and --execution-date.");
  const parts = { path: { book, type }, body: { reason, payment, adjustments } };
  return shown(await client.json("POST /v1/books/{book}/payments/{type}/runs/propose", parts), flags);
}

export async function decide(
  lifetime: Lifetime,
  action: "approve" | "reject",
  type: string,
  flags: BookFlags & { reason: string; proposal?: string },
): Promise<number> {
  const { book, reason } = flags;
  const { client } = await openClient(lifetime, flags, "sign");
  const proposal = flags.proposal === undefined ? undefined : Number(flags.proposal);
  const parts = { path: { book, type }, body: { reason, proposal } };
  return shown(await client.json(`POST /v1/books/{book}/payments/{type}/runs/${action}`, parts), flags);
}

export async function issue(
  lifetime: Lifetime,
  type: string,
  flags: BookFlags & FileFlags & { run?: string },
): Promise<number> {
  const { client } = await openClient(lifetime, flags, "sign");
  await makeOutputFolder(flags.out);
  const path = { book: flags.book, type };
  const body = { run: flags.run === undefined ? undefined : Number(flags.run), format: formatOf(flags) };
  const issued = await client.json("POST /v1/books/{book}/payments/{type}/runs/payment-files", { path, body });
  return saveFiles(issued, flags, (file) =>
    client.stream("GET /v1/books/{book}/payments/{type}/runs/{run}/payment-files/{file}", {
      path: { ...path, run: issued.run, file },
    }),
  );
}

export async function list(lifetime: Lifetime, type: string, flags: BookFlags): Promise<number> {
  const { client } = await openClient(lifetime, flags, "read");
  const runs = await client.json("GET /v1/books/{book}/payments/{type}/runs", { path: { book: flags.book, type } });
  if (flags.json) printJson(runs);
  else if (runs.items.length === 0) print(`${type} has no payment run.`);
  else for (const run of runs.items) printRun(run);
  return 0;
}

export async function frozen(
  lifetime: Lifetime,
  name: string,
  type: string,
  flags: BookFlags & { run: string },
): Promise<number> {
  const table = FROZEN.find((own) => own === name) ?? refuse(unknownName("table", name, FROZEN));
  const { client } = await openClient(lifetime, flags, "read");
  const rows = await client.stream(`GET /v1/books/{book}/payments/{type}/runs/{run}/${table}`, {
    path: { book: flags.book, type, run: Number(flags.run) },
    query: { format: "csv" },
  });
  await pipeline(rows, process.stdout, { end: false });
  return 0;
}
