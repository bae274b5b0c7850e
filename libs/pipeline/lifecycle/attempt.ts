import { join } from "node:path";
import { JobFailure, periodOf, VERSION } from "#contract";
import { isSail, requireSameSession } from "#engine";
import { unlessChanged } from "#inputs";
import { type History, layout, SCRATCH } from "#lake";
import { SparkConnectionError } from "#spark-connect";
import { warnOfAnomalies } from "../check/anomalies.ts";
import { screen } from "../check/bad-data/screen.ts";
import { runChecks } from "../check/checks.ts";
import { warnOfSimilarPayees } from "../check/similar-payees.ts";
import { Computation } from "../compute/computation.ts";
import { encryptedColumns } from "../compute/confidential.ts";
import { earlierJobs } from "../compute/earlier-periods.ts";
import { graphOf } from "../compute/graph.ts";
import { noMllib } from "../compute/models.ts";
import type { Workspace } from "../compute/workspace.ts";
import { conflictWithClosing } from "../publish/closed-periods.ts";
import { addCorrections } from "../publish/corrections.ts";
import { warnOfLaterPeriods } from "../publish/stale.ts";
import type { RunningJob } from "./environment.ts";
import { handshake } from "./handshake.ts";
import { plannedSteps } from "./step-names.ts";

/** Read, compute, write and check, in a new folder. It ends with the checked tables in the job's record. */
export async function attempt(job: RunningJob, published: History): Promise<void> {
  const { lake, definition, lease, tracker, connections, limits, anomalies } = job;
  await lease.decide({ kind: "attempt" });
  const { id, attempts, manifest } = tracker.status;
  const { request } = manifest;
  const conflict = conflictWithClosing(request, definition, published);
  if (conflict) throw conflict;
  const graph = graphOf(definition, request);
  const history = published.corrected().before(request.period);
  const folder = layout.attempt(id, attempts);

  Object.assign(manifest, {
    inputs: {},
    earlierJobs: earlierJobs(definition, request, published),
    opening: undefined,
    openedFrom: undefined,
  });
  Object.assign(tracker.record, { tables: {}, steps: {}, inputs: undefined, offenders: undefined, models: undefined });
  tracker.plan(plannedSteps(graph, request));
  await lake.removeScratch({ id, attempts: attempts - 1 });
  const encrypted = encryptedColumns(definition, lake.keys, tracker);

  const engine = definition.needsMllib && job.startMllib ? await job.startMllib() : job.engine;
  const failing = new AbortController();
  const signal = AbortSignal.any([job.signal, failing.signal]);
  await engine.withSession(
    async (spark) => {
      manifest.versions = { cuadre: VERSION, engine: await handshake(spark, lake.files, join(folder, SCRATCH)) };
      if (definition.needsMllib && isSail(String(manifest.versions.engine))) {
        throw new JobFailure("needs_mllib", noMllib(definition.type, String(manifest.versions.engine)));
      }
      const publishedJobs = history.periods.flatMap((period) => history.inForce(period).map(({ jobId }) => jobId));
      const context = {
        period: periodOf(request.period),
        params: request.params,
        currency: manifest.currency,
        publishedPeriods: history.periods,
        publishedJobs,
      };
      const workspace: Workspace = {
        lake,
        tracker,
        connections,
        limits,
        anomalies,
        request,
        graph,
        context,
        history,
        log: published,
        definitions: job.definitions,
        spark,
        folder,
        encrypted,
        signal,
        roots: job.rootsOf(request.book),
      };
      const computation = new Computation(workspace, screen);
      try {
        const written = await unlessChanged(computation.requireUnchangedInputs, async () => {
          const computed = await computation.run();
          await runChecks(workspace, computed.tables, computation.resolve);
          if (!request.correction) return computed;
          await addCorrections(workspace, computed, published, computation.resolve);
          await warnOfLaterPeriods(workspace, computed);
          return computed;
        });
        await Promise.all([warnOfAnomalies(workspace, written), warnOfSimilarPayees(workspace, written.tables)]);
        await requireSameSession(spark);
        await lake.files.requireNoneLost(spark);
        Object.assign(tracker.record, written);
      } catch (error) {
        // A failure under the wrong settings says nothing about the job.
        if (!signal.aborted && !(error instanceof SparkConnectionError)) await requireSameSession(spark);
        throw error;
      } finally {
        failing.abort();
        await computation.settle();
      }
    },
    { signal, sessionId: lease.sessionId(attempts) },
  );
}
