// Applies the bank's replies to the payments of every job type of a book.
import { join } from "node:path";
import { type Caller, type ImportRequest, type ImportResult, requireBook } from "#contract";
import type { FreshRows, LakeFiles } from "#lake";
import { type EngineSession, recordStep, type Services, type Using } from "#periods";
import { col, count, type LocalRow, named, unionAll, when } from "#spark-connect";
import { contextOf, kept } from "../context.ts";
import { isLikeOurs, payoutsWith, prefixOf } from "../record/ids.ts";
import { apply } from "../record/outcomes.ts";
import { statesOf } from "../record/states.ts";
import { type ReplyFile, readReply } from "../replies/index.ts";
import { describeChanges, type Listing, listFindings } from "./attention.ts";
import { match } from "./matching.ts";

type ImportServices = Using<"definitions" | "lake" | "limits" | "withEngineSession" | "filesAt" | "copyToDelta">;

const STAGED_AT_ONCE = 5_000;
const SUBJECT_LENGTH = 2_000;
const FIELDS = [
  ...["id", "meaning", "given_amount", "given_currency", "date", "reason", "source", "reply"].map((name) => ({
    name,
    type: "string",
  })),
  { name: "entry", type: "int" },
  { name: "is_file", type: "boolean" },
  { name: "is_duplicate", type: "boolean" },
];

interface Staged {
  read: number;
  /** The entries that have an id like one of ours. */
  parts: FreshRows[];
  prefixes: Set<string>;
}

interface Counts {
  matched: number;
  noted: number;
  changed: number;
  payments: number;
  listing?: Listing;
}

/** Every file is read to its end before anything changes. */
export async function importReplies(
  services: ImportServices,
  book: string,
  request: ImportRequest,
  caller: Caller,
): Promise<ImportResult> {
  requireBook(caller, book);
  const replies = await services.filesAt(book, request.files);
  const subject = replies
    .map(({ name }) => name)
    .join(", ")
    .slice(0, SUBJECT_LENGTH);
  return services.withEngineSession(async (session) => {
    const staged = await stageReplies(replies, services.limits, services.lake.files, session);
    const all: Counts[] = [];
    for (const { type } of services.definitions.filter(({ payees }) => payees)) {
      const history = await services.lake.publications(book, type).read();
      if (payoutsWith(history, staged.prefixes).length > 0)
        all.push(await importInto(services, { book, type }, staged, subject, caller));
    }
    const total = (name: Exclude<keyof Counts, "listing">): number => all.reduce((sum, own) => sum + own[name], 0);
    return {
      read: staged.read,
      changed: total("changed"),
      noted: total("noted"),
      ignored: staged.read - total("matched"),
      ...describeChanges(
        total("payments"),
        all.flatMap(({ listing }) => listing ?? []),
      ),
    };
  });
}

async function stageReplies(
  replies: readonly ReplyFile[],
  limits: Services["limits"],
  files: LakeFiles,
  { spark, scratch }: EngineSession,
): Promise<Staged> {
  const staged: Staged = { read: 0, parts: [], prefixes: new Set() };
  const rows: LocalRow[] = [];
  async function flush(): Promise<void> {
    const folder = join(scratch, `replies-${staged.parts.length}`);
    staged.parts.push(
      await files.write(spark.createDataFrame(rows.splice(0), FIELDS), folder, { isWorkingCopy: true }),
    );
  }
  for (const [place, file] of replies.entries()) {
    for await (const entries of readReply(file, limits)) {
      for (const {
        level,
        paymentId,
        messageId,
        meaning,
        amount,
        currency,
        date,
        reason,
        source,
        isDuplicate,
      } of entries) {
        const [entry, isFile] = [++staged.read, level !== "payment"];
        const id = ((isFile ? messageId : paymentId) ?? "").toUpperCase();
        if (!isLikeOurs(id)) continue;
        staged.prefixes.add(prefixOf(id));
        // Two files may have one name.
        const reply = `${place}/${source}`;
        const given = { given_amount: amount, given_currency: currency };
        rows.push({
          entry,
          id,
          meaning,
          date,
          reason,
          source,
          reply,
          ...given,
          is_file: isFile,
          is_duplicate: isDuplicate,
        });
        if (rows.length === STAGED_AT_ONCE) await flush();
      }
    }
  }
  await flush();
  return staged;
}

async function importInto(
  services: ImportServices,
  name: { book: string; type: string },
  { parts, prefixes }: Staged,
  subject: string,
  caller: Caller,
): Promise<Counts> {
  let counts: Counts = { matched: 0, noted: 0, changed: 0, payments: 0 };
  await recordStep(services, name, caller, null, (found, step) =>
    services.withEngineSession(async (session) => {
      const context = contextOf(found, services.lake, session);
      const { history, files, spark } = context;
      const payments = await kept(context, await statesOf(context, payoutsWith(history, prefixes)));
      const staged = unionAll(parts.map((part) => files.read(spark, part)));
      const { entries, said, findings } = await match(context, staged, payments);
      const applied = await apply(context, payments, said, step);
      const [sums, listing] = await Promise.all([
        entries.agg(...named({ matched: count(), noted: count(when(col("meaning").eq("noted"), 1)) })).first(),
        listFindings(context, { ...findings, paid_twice: applied.paidTwice }),
      ]);
      const [matched, noted] = [Number(sums?.matched), Number(sums?.noted)];
      counts = { matched, noted, changed: applied.entries, payments: applied.payments, listing };
      return applied.outcome && { ...applied.outcome, cause: "import", subject };
    }),
  );
  return counts;
}
