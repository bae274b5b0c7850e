import { Counter, collectDefaultMetrics, Histogram, Registry } from "prom-client";
import { ANOMALY, type FollowUpStatus, hasEnded, type JobStatus } from "#contract";
import { type JobDefinition, QUARANTINE_TABLE } from "#definition";
import { everyStepOf, stepOfInput } from "#pipeline";

const JOB_SECONDS = [1, 5, 15, 60, 300, 900, 3600, 14_400];
const STEP_SECONDS = [0.1, ...JOB_SECONDS.slice(0, -1)];
const REQUEST_SECONDS = [0.005, 0.025, 0.1, 0.5, 2.5, 10];

/** What this process has done. Every label comes from a job type's definition, the configuration or from a fixed list. */
export class Metrics {
  readonly registry = new Registry();
  private readonly jobs = this.counter("jobs", "Jobs that ended", "type", "state");
  private readonly retries = this.counter("job_retries", "Attempts beyond a job's first", "type");
  private readonly rowsRead = this.counter("rows_read", "Input rows of jobs that ended", "type");
  private readonly rowsQuarantined = this.counter("rows_quarantined", "Rows that were set aside", "type");
  private readonly failedChecks = this.counter("failed_checks", "Checks that did not hold", "type", "severity");
  private readonly anomalies = this.counter("anomalies", "Warnings of unusual figures, dry runs aside", "type");
  private readonly followUps = this.counter("follow_ups", "Tries of database loads and webhooks", "kind", "state");
  private readonly runs = this.counter("workflow_runs", "Runs that succeeded or failed", "workflow", "state");
  private readonly repairs = this.counter("delta_repairs", "Times that Delta was found behind its publications");
  private readonly jobSeconds = this.histogram("job", "From a job's start to its end", JOB_SECONDS, "type");
  private readonly stepSeconds = this.histogram("step", "Of each step that succeeded", STEP_SECONDS, "type", "step");
  private readonly requestSeconds = this.histogram(
    "http_request",
    "Until the answer ends",
    REQUEST_SECONDS,
    "method",
    "route",
    "status",
  );

  constructor(
    private readonly definitions: readonly JobDefinition[],
    workflows: readonly string[] = [],
  ) {
    collectDefaultMetrics({ register: this.registry });
    // Prometheus sees no increase in a series that starts at 1.
    for (const definition of definitions) {
      const { type } = definition;
      for (const step of everyStepOf(definition)) this.stepSeconds.zero({ type, step });
      for (const state of ["succeeded", "failed", "cancelled"]) this.jobs.inc({ type, state }, 0);
      for (const severity of ["error", "warning"]) this.failedChecks.inc({ type, severity }, 0);
      for (const counter of [this.retries, this.rowsRead, this.rowsQuarantined, this.anomalies])
        counter.inc({ type }, 0);
      this.jobSeconds.zero({ type });
    }
    for (const workflow of workflows)
      for (const state of ["succeeded", "failed"]) this.runs.inc({ workflow, state }, 0);
    for (const kind of ["load", "webhook"])
      for (const state of ["succeeded", "failed"]) this.followUps.inc({ kind, state }, 0);
  }

  countEnded(status: JobStatus): void {
    const { type, state, attempts, steps, checks, tables, startedAt, finishedAt } = status;
    const definition = this.definitions.find((known) => known.type === type);
    if (!definition || !hasEnded(status)) return;
    this.jobs.inc({ type, state });
    this.retries.inc({ type }, Math.max(0, attempts - 1));
    if (state === "cancelled") return;

    if (startedAt) this.jobSeconds.observe({ type }, (Date.parse(String(finishedAt)) - Date.parse(startedAt)) / 1000);
    const reading = definition.inputs.map((input) => stepOfInput(definition, input));
    for (const { name, durationMs = 0, rows = 0 } of steps.filter((step) => step.state === "succeeded")) {
      this.stepSeconds.observe({ type, step: name }, durationMs / 1000);
      if (reading.includes(name)) this.rowsRead.inc({ type }, rows);
    }
    this.rowsQuarantined.inc({ type }, tables.find(({ name }) => name === QUARANTINE_TABLE)?.rows ?? 0);
    if (!status.manifest.request.dryRun)
      this.anomalies.inc({ type }, status.warnings.filter(({ code }) => code === ANOMALY).length);
    for (const { passed, severity = "error" } of checks) if (!passed) this.failedChecks.inc({ type, severity });
  }

  countFollowUp(kind: "load" | "webhook", { state }: FollowUpStatus): void {
    this.followUps.inc({ kind, state });
  }

  countRun(workflow: string, state: string): void {
    this.runs.inc({ workflow, state });
  }

  countRepair(): void {
    this.repairs.inc();
  }

  /** `route` is the pattern that matched, never the URL. */
  countRequest(method: string, route: string | undefined, status: number, milliseconds: number): void {
    this.requestSeconds.observe(
      route ? { method, route, status } : { method: "any", route: "none", status },
      milliseconds / 1000,
    );
  }

  private counter(name: string, help: string, ...labelNames: string[]): Counter {
    return new Counter({ name: `cuadre_${name}_total`, help, labelNames, registers: [this.registry] });
  }

  private histogram(name: string, help: string, buckets: number[], ...labelNames: string[]): Histogram {
    return new Histogram({
      name: `cuadre_${name}_duration_seconds`,
      help,
      buckets,
      labelNames,
      registers: [this.registry],
    });
  }
}
