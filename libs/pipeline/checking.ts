import { JobFailure } from "#contract";
import type { Query } from "#definition";
import { toJsonRow } from "#engine";
import type { DataFrame } from "#spark-connect";
import { buildQuery, type Resolve, type Workspace } from "./workspace.ts";

export const CHECKING = "checks";
const EXAMPLES_PER_CHECK = 5;

/** Runs the checks, warnings and summary over the tables as they were written. Throws where a check fails. */
export async function runChecks({ graph, context, tracker, signal }: Workspace, resolve: Resolve): Promise<void> {
  const build = (query: Query): Promise<DataFrame> => buildQuery(query, resolve, context);

  await tracker.step(CHECKING, signal, async () => {
    const [outcomes, summaries] = await Promise.all([
      Promise.all(
        graph.checks.map(async (check) => ({
          name: check.name,
          offenders: await (await build(check)).limit(EXAMPLES_PER_CHECK).collect(),
        })),
      ),
      Promise.all(graph.summary.map(async (view) => toJsonRow((await (await build(view)).first()) ?? {}))),
      ...graph.warnings.map(async (rule) => {
        const count = await (await build(rule)).count();
        if (count > 0) tracker.warn({ code: rule.code, message: rule.message(count), count });
      }),
    ]);
    tracker.update({
      checks: outcomes.map(({ name, offenders }) => ({ name, passed: offenders.length === 0 })),
      summary: Object.assign({}, ...summaries, tracker.status.summary),
    });

    const failed = outcomes.filter(({ offenders }) => offenders.length > 0);
    if (failed.length === 0) return;
    const names = failed.map(({ name }) => name).join("; ");
    throw new JobFailure("check_failed", `Nothing was published, because these checks failed: ${names}.`, {
      examples: failed.flatMap(({ name, offenders }) =>
        offenders.map((row) => ({ reason: name, key: toJsonRow(row) })),
      ),
    });
  });
}
