// Applies the bank's replies to the payments of every job type of a book.
import { join } from "node:path";
import { type Caller, type ImportRequest, type ImportResult, requireBook } from "#contract";
import type { FreshRows, LakeFiles } from "#lake";
import { type EngineSession, recordStep, type Services, type Using } from "#periods";
import { col, count, type LocalRow, named, when } from "#spark-connect";
import { contextOf, kept } from "../context.ts";
import { isLikeOurs, payoutsWith, prefixOf } from "../record/ids.ts";
import { apply } from "../record/outcomes.ts";
import { statesOf } from "../record/states.ts";
import { type ReplyEntry, type ReplyFile, readReply } from "../replies/index.ts";
import { describeChanges, type Listing, listFindings } from "./attention.ts";
import { match } from "./matching.ts";

type ImportServices = Using<"definitions" | "lake" | "limits" | "withEngineSession" | "filesAt" | "copyToDelta">;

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
  entries?: FreshRows;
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
    const { entries, ...staged } = await stageReplies(replies, services.limits, services.lake.files, session);
    const all: Counts[] = [];
    for (const { type } of services.definitions.filter(({ payees }) => payees)) {
      const history = await services.lake.publications(book, type).read();
      if (entries && payoutsWith(history, staged.prefixes).length > 0)
        all.push(await importInto(services, { book, type }, { ...staged, entries }, subject, caller));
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

/** The entries go to the engine as lines of JSON, so Node holds none of them for long. */
async function stageReplies(
  replies: readonly ReplyFile[],
  limits: Services["limits"],
  files: LakeFiles,
  { spark, scratch }: EngineSession,
): Promise<Staged> {
  const prefixes = new Set<string>();
  let [read, staged] = [0, 0];
  async function* lines(): AsyncGenerator<Buffer> {
    for (const [place, file] of replies.entries()) {
      for await (const entries of readReply(file, limits)) {
        const rows = entries.map((entry) => rowOf(entry, ++read, place)).filter(({ id }) => isLikeOurs(id));
        for (const { id } of rows) prefixes.add(prefixOf(id));
        staged += rows.length;
        yield Buffer.from(rows.map((row) => `${JSON.stringify(row)}\n`).join(""));
      }
    }
  }
  const path = join(scratch, "replies.json");
  await files.at(path).write(lines());
  if (staged === 0) return { read, prefixes };
  const json = spark.read.format("json").schema(FIELDS).load(files.enginePath(path));
  const entries = await files.write(json, join(scratch, "replies"), { isWorkingCopy: true });
  if (entries.rows !== staged) throw new Error(`${staged} entries were read, and ${entries.rows} were staged.`);
  return { read, prefixes, entries };
}

/** `place` is that of its file among those given, since two may have one name. */
function rowOf(said: ReplyEntry, entry: number, place: number): LocalRow & { id: string } {
  const { level, paymentId, messageId, meaning, amount, currency, date, reason, source, isDuplicate } = said;
  const isFile = level !== "payment";
  return {
    id: ((isFile ? messageId : paymentId) ?? "").toUpperCase(),
    entry,
    meaning,
    date,
    reason,
    source,
    reply: `${place}/${source}`,
    given_amount: amount,
    given_currency: currency,
    is_file: isFile,
    is_duplicate: isDuplicate,
  };
}

async function importInto(
  services: ImportServices,
  name: { book: string; type: string },
  { entries: staged, prefixes }: Required<Staged>,
  subject: string,
  caller: Caller,
): Promise<Counts> {
  let counts: Counts = { matched: 0, noted: 0, changed: 0, payments: 0 };
  await recordStep(services, name, caller, null, (found, step) =>
    services.withEngineSession(async (session) => {
      const context = contextOf(found, services.lake, session);
      const { history, files, spark } = context;
      const payments = await kept(context, await statesOf(context, payoutsWith(history, prefixes)));
      const { entries, said, findings } = await match(context, files.read(spark, staged), payments);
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
