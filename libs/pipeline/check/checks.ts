import { type CheckStatus, counted, type Example, JobFailure, type JsonRow } from "#contract";
import type { Check, Query } from "#definition";
import { toJsonRow } from "#engine";
import type { JobRecord } from "#lake";
import type { DataFrame, Row } from "#spark-connect";
import { masked } from "../compute/confidential.ts";
import { shapeOf, storeTable } from "../compute/store.ts";
import { buildQuery, type Resolve, type Workspace } from "../compute/workspace.ts";
import { type PlannedCheck, planUserCheck } from "./user-checks.ts";

export const CHECKING = "checks";
const EXAMPLES_PER_CHECK = 5;

interface Outcome {
  status: CheckStatus;
  examples: Row[];
}

/** Runs the checks, warnings and summary over the tables as they were written. Throws where a check fails. */
export async function runChecks(workspace: Workspace, tables: JobRecord["tables"], resolve: Resolve): Promise<void> {
  const { graph, context, request, tracker, signal, encrypted } = workspace;
  const build = (query: Query): Promise<DataFrame> => buildQuery(query, resolve, context);

  async function runOwn(check: Check): Promise<Outcome> {
    const examples = await (await build(check)).limit(EXAMPLES_PER_CHECK).collect();
    return { status: { name: check.name, passed: examples.length === 0 }, examples };
  }

  async function runUsers(
    { name, severity, table, offenders, minRows = 0 }: PlannedCheck,
    index: number,
  ): Promise<Outcome> {
    if (!offenders)
      return { status: { name, severity, passed: Number(tables[table.name]?.rows) >= minRows }, examples: [] };
    const [kept, shape] = [`check_${index + 1}`, shapeOf(table)];
    const { stored, rows } = await storeTable(workspace, offenders(await resolve(table)), kept, shape);
    if (stored.rows === 0) return { status: { name, severity, passed: true }, examples: [] };

    tracker.record.offenders = { ...tracker.record.offenders, [kept]: stored };
    const first = rows.orderBy(...shape.orderBy).limit(EXAMPLES_PER_CHECK);
    const status = { name, severity, passed: false, rows: stored.rows, table: kept };
    return { status, examples: await first.select(...shape.columns).collect() };
  }

  await tracker.step(CHECKING, signal, async () => {
    const figuresOf = async (view: Query): Promise<JsonRow> => toJsonRow((await (await build(view)).first()) ?? {});
    const [outcomes, summaries, watched] = await Promise.all([
      Promise.all([
        ...graph.checks.map(runOwn),
        ...request.checks.map((check, index) => runUsers(planUserCheck(check, graph.tables), index)),
      ]),
      Promise.all(graph.summary.map(figuresOf)),
      Promise.all(graph.watched.map(figuresOf)),
      ...graph.warnings.map(async (rule) => {
        const count = await (await build(rule)).count();
        if (count > 0) tracker.warn({ code: rule.code, message: rule.message(count), count });
      }),
    ]);
    tracker.update({
      checks: outcomes.map(({ status }) => status),
      summary: Object.assign({}, ...summaries, tracker.status.summary),
    });

    tracker.record.watched = Object.assign({}, ...(graph.definition.watched ? watched : summaries));
    const failed = outcomes.filter(({ status }) => !status.passed);
    const blocking = failed.filter(({ status }) => status.severity !== "warning");
    for (const { status } of failed.filter((outcome) => !blocking.includes(outcome))) {
      tracker.warn({
        code: "check_failed",
        message: `This check failed: ${describe(status)}.`,
        count: status.rows ?? 1,
      });
    }
    if (blocking.length === 0) return;
    const names = blocking.map(({ status }) => describe(status)).join("; ");
    throw new JobFailure("check_failed", `Nothing was published, because these checks failed: ${names}.`, {
      examples: blocking.flatMap(({ status, examples }) =>
        examples.map((row): Example => masked({ reason: status.name, key: toJsonRow(row) }, encrypted)),
      ),
    });
  });
}

function describe({ name, rows, table }: CheckStatus): string {
  return rows === undefined ? name : `${name} (${counted(rows, "row")}, kept as the table ${table})`;
}
