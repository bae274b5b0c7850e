import { basename, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { counted, type Page, type PaymentFile, refuse } from "#contract";
import type { Statement } from "#payables";
import { makeOutputFolder, saveAs } from "../download.ts";
import type { Lifetime } from "../lifetime.ts";
import { openClient } from "../local/client.ts";
import { note, print, printJson } from "../terminal/output.ts";
import { formatTable } from "../terminal/table.ts";
import { type BookFlags, type PeriodFlags, pathOf } from "./periods.ts";

type ApprovalFlags = PeriodFlags & { correction: string };

const STATEMENTS_AT_ONCE = 5_000;

export async function pay(
  lifetime: Lifetime,
  type: string,
  flags: ApprovalFlags & { format: string; out: string },
): Promise<number> {
  const { client } = await openClient(lifetime, flags, "sign");
  await makeOutputFolder(flags.out);
  const format = flags.format.replace(/^\.?(0[39])$/, "pain.001.001.$1");
  const issued = await client.post<{ items: PaymentFile[] }>(pathOf(type, flags, "payment-files"), {
    correction: Number(flags.correction),
    format,
  });
  for (const { name } of issued.items)
    await saveAs(join(flags.out, basename(name)), await client.stream(pathOf(type, flags, "payment-files", name)));
  if (flags.json) printJson(issued);
  else if (issued.items.length === 0) print("Nobody is owed anything, so there is no payment file.");
  else
    print(
      formatTable(
        issued.items.map(({ payer, payments, total, name }) => ({
          payer,
          payments,
          total,
          file: join(flags.out, name),
        })),
      ),
    );
  return 0;
}

export async function frozen(
  lifetime: Lifetime,
  table: "payments" | "accounts",
  type: string,
  flags: ApprovalFlags,
): Promise<number> {
  const { client } = await openClient(lifetime, flags, "read");
  await pipeline(
    await client.stream(pathOf(type, flags, table), { correction: flags.correction, format: "csv" }),
    process.stdout,
    { end: false },
  );
  return 0;
}

export async function statements(
  lifetime: Lifetime,
  type: string,
  flags: ApprovalFlags & { out: string; payee?: string; lang?: string },
): Promise<number> {
  const { correction, payee, lang, out } = flags;
  const { client } = await openClient(lifetime, flags, "read");
  await makeOutputFolder(out);
  let written = 0;
  for (let cursor: string | null = "0"; cursor !== null; ) {
    const query = { correction, payee, lang, cursor, format: "json", limit: STATEMENTS_AT_ONCE };
    const page: Page<Statement> = await client.json(pathOf(type, flags, "statements"), query);
    for (const { file, html } of page.items) await saveAs(join(out, basename(file)), [html]);
    written += page.items.length;
    cursor = page.next;
  }
  if (written === 0 && payee)
    refuse(`There is no statement for ${payee}. Name the payee as its payment does, as in F/000123.`);
  note(`Wrote ${counted(written, "statement")} to ${out}`);
  return 0;
}

export async function year(lifetime: Lifetime, type: string, which: string, flags: BookFlags): Promise<number> {
  const { client } = await openClient(lifetime, flags, "read");
  await pipeline(await client.stream(["books", flags.book, "years", type, which], { format: "csv" }), process.stdout, {
    end: false,
  });
  return 0;
}
