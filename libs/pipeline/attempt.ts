import { join } from "node:path";
import type { Config } from "#config";
import { JobFailure, periodOf, type ResolvedRequest, VERSION } from "#contract";
import { describeJob, type JobDefinition } from "#definition";
import { type Engine, isSail, requireSameSession } from "#engine";
import type { InputRoots } from "#inputs";
import { CORRECTIONS, type History, type Lake, layout, SCRATCH } from "#lake";
import { SparkConnectionError } from "#spark-connect";
import { warnOfAnomalies } from "./anomalies.ts";
import { CHECKING, runChecks } from "./checking.ts";
import { conflictWithClosing, isToBePublished } from "./closed.ts";
import { Computation } from "./computation.ts";
import { encryptedColumns } from "./confidential.ts";
import { addCorrections } from "./corrections.ts";
import { Graph, SCREENING, stepOfInput } from "./graph.ts";
import { handshake } from "./handshake.ts";
import type { Hold } from "./hold.ts";
import { noMllib } from "./models.ts";
import type { Tracker } from "./tracker.ts";

export const PUBLISHING = "publish";

export interface Environment {
  lake: Lake;
  engine: Engine;
  /** Where `engine` has no MLlib and was not chosen by the user: starts one that has. */
  startMllib?(): Promise<Engine>;
  rootsOf(book: string): InputRoots;
  connections: Config["connections"];
  limits: Config["limits"];
  anomalies: Config["anomalies"];
  /** Runs `work` while no other worker runs work of the same name. */
  exclusively<T>(name: string, work: () => Promise<T>, signal: AbortSignal): Promise<T>;
}

export interface RunningJob extends Environment {
  definition: JobDefinition;
  hold: Hold;
  tracker: Tracker;
  signal: AbortSignal;
}

/** All that a job of this type may have, whatever its params and inputs. */
export function everyStepOf(definition: JobDefinition): string[] {
  const reading = definition.inputs.map((input) => stepOfInput(definition, input));
  const last = [CHECKING, ...(definition.payees ? [CORRECTIONS.table] : []), PUBLISHING];
  return [...reading, SCREENING, ...describeJob(definition).steps.map(({ name }) => name), ...last];
}

function graphOf(definition: JobDefinition, { params, inputs }: ResolvedRequest): Graph {
  return new Graph(definition, params, Object.keys(inputs));
}

/** The published jobs whose figures this job depends on. */
export function earlierJobs(definition: JobDefinition, request: ResolvedRequest, history: History): string[] {
  const inForce = graphOf(definition, request).readsPublished
    ? history.corrected().before(request.period).current()
    : [];
  return inForce.map(({ jobId }) => jobId);
}

/** Read, compute, write and check, in a new folder. It ends with the checked tables in the job's record. */
export async function attempt(job: RunningJob, published: History): Promise<void> {
  const { lake, definition, hold, tracker } = job;
  await hold.decide({ kind: "attempt" });
  const { id, attempts, manifest } = tracker.status;
  const { request } = manifest;
  const conflict = conflictWithClosing(request, definition, published);
  if (conflict) throw conflict;
  const graph = graphOf(definition, request);
  const history = published.corrected().before(request.period);
  const folder = layout.attempt(id, attempts);

  Object.assign(manifest, { inputs: {}, earlierJobs: earlierJobs(definition, request, published) });
  Object.assign(tracker.record, { tables: {}, steps: {}, inputs: undefined, offenders: undefined, models: undefined });
  const last = [...(request.correction ? [CORRECTIONS.table] : []), ...(isToBePublished(request) ? [PUBLISHING] : [])];
  tracker.plan([...graph.stepNames, CHECKING, ...last]);
  await lake.removeScratch({ id, attempts: attempts - 1 });
  const encrypted = encryptedColumns(job);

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
        publishedPeriods: history.periods,
        publishedJobs,
      };
      const workspace = {
        ...job,
        request,
        graph,
        context,
        history,
        spark,
        folder,
        encrypted,
        signal,
        roots: job.rootsOf(request.book),
      };
      const computation = new Computation(workspace);
      try {
        const written = await computation.run();
        await runChecks(workspace, written.tables, computation.resolve);
        if (request.correction) await addCorrections(workspace, written.tables, published, computation.resolve);
        await warnOfAnomalies(workspace, written.tables);
        await requireSameSession(spark);
        Object.assign(tracker.record, written);
      } catch (error) {
        // A failure under the wrong settings says nothing about the job.
        if (!signal.aborted && !(error instanceof SparkConnectionError)) await requireSameSession(spark);
        throw error;
      } finally {
        failing.abort();
        await computation.settle();
        await lake.files.at(folder, SCRATCH).remove();
      }
    },
    { signal, sessionId: hold.sessionId(attempts) },
  );
}
