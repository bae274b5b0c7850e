// Payees whose names differ only in case, accents, width or a final stop stay apart, and each is paid.
import type { JobRecord } from "#lake";
import {
  type Column,
  callFunction,
  col,
  concatWs,
  lit,
  lower,
  max,
  min,
  named,
  regexpReplace,
  unionAll,
  when,
} from "#spark-connect";
import type { Workspace } from "../compute/workspace.ts";

const PAIRS_NAMED = 3;

/** Latin and Greek letters with accents, and the forms of full and half width. */
const VARIANTS = [
  [0xc0, 0x24f],
  [0x386, 0x3ce],
  [0x1e00, 0x1eff],
  [0xff01, 0xff9d],
]
  .flatMap(([first = 0, last = 0]) =>
    Array.from({ length: last - first + 1 }, (_, at) => String.fromCharCode(first + at)),
  )
  .map((letter) => [letter, letter.normalize("NFKD").replace(/\p{M}/gu, "")] as const)
  .filter(([letter, plain]) => plain.length === 1 && plain !== letter);

function folded(name: Column): Column {
  const [from, to] = [0, 1].map((side) => VARIANTS.map((pair) => pair[side]).join(""));
  const plain = when(name.rlike("[^ -~]"), callFunction("translate", name, String(from), String(to))).otherwise(name);
  return regexpReplace(regexpReplace(lower(plain), " +", " "), " ?[.\u3002]$", "");
}

/** Compares this job's payees with each other, and with those of the period before. */
export async function warnOfSimilarPayees(workspace: Workspace, tables: JobRecord["tables"]): Promise<void> {
  const { graph, history, lake, spark, tracker, encrypted } = workspace;
  const { name: table = "", key = [] } = graph.definition.payees?.table ?? {};
  if (!tables[table] || key.some((name) => encrypted.includes(name))) return;
  const earlier = history.inForce(history.periods.at(-1) ?? "").map((publication) => publication.tables[table]);
  const parts = key.map((name) => col(name).cast("string"));
  const frames = [tables[table], ...earlier].flatMap((stored, index) =>
    stored && key.every((name) => stored.columns.includes(name) && !stored.encryption?.columns.includes(name))
      ? lake.files.open(spark, stored).then((rows) =>
          rows.select(
            ...named({
              payee: concatWs("/", ...parts),
              folded: concatWs("/", ...parts.map(folded)),
              is_own: lit(index === 0 ? 1 : 0),
            }),
          ),
        )
      : [],
  );
  const pairs = unionAll(await Promise.all(frames))
    .groupBy("folded")
    .agg(...named({ one: min("payee"), other: max("payee"), is_own: max("is_own") }))
    .filter(col("one").neq(col("other")).and(col("is_own").eq(1)));
  const first = await pairs.orderBy("one").limit(PAIRS_NAMED).collect();
  if (first.length === 0) return;

  const count = first.length < PAIRS_NAMED ? first.length : await pairs.count();
  const list =
    first.map(({ one, other }) => `"${one}" and "${other}"`).join(", ") + (count > PAIRS_NAMED ? ", and others" : "");
  const [{ one, other } = {}] = first;
  const example = key.length === 1 ? `, as in \`replace: { ${key[0]}: { "${one}": "${other}" } }\`` : " with `replace`";
  const message = `These payees are paid apart, though their names are alike: ${list}. Where they are one, say so in the input${example}.`;
  tracker.warn({ code: "similar_names", message, count });
}
