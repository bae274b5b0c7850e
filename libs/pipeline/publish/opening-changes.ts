// Whether a published job would open otherwise today.
import { LakeDamage, periodOf } from "#contract";
import { type Carried, type CountedInput, historyKindOf } from "#definition";
import { col, count, type DataFrame, lit, named, sum, unionAll, xxhash64 } from "#spark-connect";
import { type BookAccess, type BookJob, handedOn } from "../compute/carry/book-jobs.ts";
import { CountedRows } from "../compute/carry/counted-rows.ts";
import { asDigest } from "../compute/carry/likeness.ts";
import { isEarlier } from "../compute/carry/months.ts";
import { CarriedState, changedParam } from "../compute/carry/state.ts";
import { readPublished } from "../compute/earlier-periods.ts";
import type { Graph } from "../compute/graph.ts";

export interface Opened {
  job: BookJob;
  graph: Graph;
  params: unknown;
  /** The earlier jobs in force, when it was published and today. */
  then: BookJob[];
  now: BookJob[];
}

/** Give it the periods in order: what is wrong in one is wrong in each later one that opens with it. */
export class OpeningChanges {
  /** By state: the units that opened wrongly, or `true` for all. */
  private readonly wrong = new Map<Carried | "published", DataFrame[] | true>();

  constructor(private readonly access: BookAccess) {}

  get areAny(): boolean {
    return this.wrong.size > 0;
  }

  async reach(opened: Opened): Promise<boolean> {
    const { carried, counted } = opened.graph;
    const verdicts = await Promise.all([
      this.unlessLost("published", this.reachPublished(opened)),
      ...carried.map((node) => this.unlessLost(node, this.reachState(node, opened))),
      ...counted.map((input) => this.unlessLost(undefined, this.reachLateRows(input, opened))),
    ]);
    return verdicts.includes(true);
  }

  /** Running a month again is how its lost files are replaced. What opened from those can no longer be compared. */
  private unlessLost(state: Carried | "published" | undefined, verdict: Promise<boolean>): Promise<boolean> {
    return verdict.catch((error: unknown) => {
      if (!(error instanceof LakeDamage)) throw error;
      if (state) this.wrong.set(state, true);
      return true;
    });
  }

  private async reachPublished({ graph, then, now }: Opened): Promise<boolean> {
    if (this.access.definition.stalePeriods || !graph.readsPublished) return false;
    for (const node of graph.nodes.filter((other) => other.kind === "published")) {
      if (this.wrong.has("published")) break;
      const [before, after] = [
        await readPublished(node, then, this.access),
        await readPublished(node, now, this.access),
      ];
      if (await differ(before, after, [...Object.keys(node.columns), "period"])) this.wrong.set("published", true);
    }
    return this.wrong.has("published");
  }

  private async reachState(node: Carried, opened: Opened): Promise<boolean> {
    const { access } = this;
    const { within, fromHistory, ignoring = [] } = node.carry;
    const { job, graph, params } = opened;
    const [then, now] = [
      await CarriedState.of(node, opened.then, access),
      await CarriedState.of(node, opened.now, access),
    ];
    const isWorkedOut = fromHistory && job.steps[handedOn.state(node.name)]?.carried?.opening === "inputs";
    const columns = Object.keys(node.columns).filter((name) => !ignoring.includes(name));
    const conflicts = ({ closings }: CarriedState): boolean =>
      closings.slice(-1).some((last) => changedParam(node, last.params, params));
    const hasOtherParams = conflicts(now) && !conflicts(then);

    if (!within) {
      const sources = graph.counted.filter((input) => historyKindOf(input, graph.nodes) === "whole");
      const isWrong = isWorkedOut
        ? (await Promise.all(sources.map(async (input) => (await this.otherHistory(input, opened))?.first()))).some(
            Boolean,
          )
        : this.wrong.has(node) || hasOtherParams || (await differ(await then.rows(), await now.rows(), columns));
      if (isWrong) this.wrong.set(node, true);
      else this.wrong.delete(node);
      return isWrong;
    }
    const { input, on } = within;
    const earlier = this.wrong.get(node) ?? [];
    if (earlier === true) return true;
    const units = (await (await CarriedState.of(node, [job], access)).rows()).select(...on).distinct();
    const changed = isWorkedOut
      ? await this.otherHistory(input as CountedInput, opened)
      : unequal(await then.rows(units), await now.rows(units), columns);
    const own = hasOtherParams ? units : changed?.select(...on).join(units, on, "semi");
    const isWrong = own !== undefined && (await own.first()) !== undefined;
    if (isWrong) this.wrong.set(node, [...earlier, own]);
    return isWrong || (earlier.length > 0 && (await unionAll(earlier).join(units, on, "semi").first()) !== undefined);
  }

  /** For a job that was given its history: the rows in which the changed months now differ from that. */
  private async otherHistory(input: CountedInput, { job, then, now, params }: Opened): Promise<DataFrame | undefined> {
    const { access } = this;
    const changed = [...then.filter((one) => !now.some(isJob(one))), ...now.filter((one) => !then.some(isJob(one)))];
    const months = changed.flatMap(
      ({ period, steps }) => steps[handedOn.counted(input.name)]?.counted?.months ?? [period],
    );
    const isInScope = input.scope?.({ period: periodOf(job.period), params, publishedPeriods: [] }) ?? lit(true);
    const books = await Promise.all([then, now, [...then, job]].map((jobs) => CountedRows.of(input, jobs, access)));
    const [before, after, seen] = (await Promise.all(
      books.map(async (book) => (await book.rows(months)).filter(isInScope)),
    )) as [DataFrame, DataFrame, DataFrame];
    const { likeness } = books.find(({ hasFormer }) => hasFormer) ?? (books[0] as CountedRows);
    const apart = (some: DataFrame, others: DataFrame): DataFrame =>
      likeness.surplus(some, others).unionByName(likeness.surplus(others, some));
    const isAnotherPeriod = now.length !== then.length;
    return isAnotherPeriod || (await apart(before, after).first()) ? apart(seen, after) : undefined;
  }

  /** An earlier month has taken one of its late rows, or has given up a row that it may have skipped. */
  private async reachLateRows(input: CountedInput, { job, then, now }: Opened): Promise<boolean> {
    const { access } = this;
    const { late = 0, months = [], skipped = [] } = job.steps[handedOn.counted(input.name)]?.counted ?? {};
    if (late === 0 && skipped.length === 0) return false;
    const [before, after] = [await CountedRows.of(input, then, access), await CountedRows.of(input, now, access)];
    const { likeness } = before;
    const ids = (rows: DataFrame): DataFrame => rows.select(likeness.hashOfIdentity.alias("id"));
    const own = (await CountedRows.each(input, [job], access).rows()).filter(isEarlier(input, periodOf(job.period)));
    const taken = ids(likeness.surplus(await after.rows(months), await before.rows(months))).join(
      ids(own),
      ["id"],
      "semi",
    );
    const givenUp = ids(likeness.surplus(await before.rows(skipped), await after.rows(skipped)));
    return (await taken.unionByName(givenUp).first()) !== undefined;
  }
}

const isJob =
  ({ jobId }: BookJob) =>
  (other: BookJob): boolean =>
    other.jobId === jobId;

function signed(before: DataFrame, after: DataFrame, columns: readonly string[]): DataFrame {
  return before.select(...columns, lit(-1).alias("_sign")).unionByName(after.select(...columns, lit(1).alias("_sign")));
}

/** The rows that only one side has. */
function unequal(before: DataFrame, after: DataFrame, columns: readonly string[]): DataFrame {
  return signed(before, after, columns)
    .groupBy(...columns)
    .agg(sum("_sign").alias("_sign"))
    .filter(col("_sign").neq(0));
}

/** The same question, answered without a sort. */
async function differ(before: DataFrame, after: DataFrame, columns: readonly string[]): Promise<boolean> {
  const hash = xxhash64(...columns.flatMap((name) => [col(name), col(name).isNull()]));
  const sides = await signed(before, after, columns)
    .groupBy("_sign")
    .agg(...named({ rows: count(), digest: sum(asDigest(hash)).cast("string") }))
    .collect();
  const [one, other] = sides.map(({ rows, digest }) => `${rows} ${digest}`);
  return one !== other;
}
