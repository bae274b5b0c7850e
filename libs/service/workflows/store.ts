import { validate as isUuid } from "uuid";
import { z } from "zod";
import { type Caller, type Page, Refusal, sees, type WorkflowRunFilter, workflowRun } from "#contract";
import {
  anyObject,
  FOLDER_NAME,
  IdempotencyKeys,
  type Lake,
  layout,
  NumberedRecords,
  newestFirst,
  RecordType,
} from "#lake";
import type { PlannedJob } from "./plan.ts";

/** A run keeps the workflow as it was, so that a change of configuration cannot strand it. */
const runRecord = workflowRun.extend({
  number: z.int(),
  plan: z.object({
    name: z.string(),
    book: z.string(),
    period: z.string(),
    waitMinutes: z.number(),
    settleSeconds: z.number(),
    jobs: z.array(anyObject<PlannedJob>().and(z.object({ name: z.string(), after: z.array(z.string()) }))),
    schedule: z.string().optional(),
  }),
});
export type RunRecord = z.output<typeof runRecord>;
const RUN = RecordType.of("workflow-run", runRecord);

const runClaim = z.object({ request: z.string(), run: runRecord });
export type RunClaim = z.output<typeof runClaim>;
const RUN_CLAIM = RecordType.of("workflow-key", runClaim);

/** Each state of a run is its next numbered record, so any number of processes can drive it with no lock. */
export class RunStore {
  constructor(private readonly lake: Lake) {}

  /** No header can hold a line break, so these keys cannot meet those of jobs. */
  claim(idempotencyKey: string, claim: RunClaim): Promise<RunClaim> {
    return new IdempotencyKeys(this.lake.files, RUN_CLAIM).claim(`run\n${idempotencyKey}`, claim);
  }

  /** A tick fires once, even if its workflow has moved to another book since. */
  claimTick(workflow: string, tick: Date, claim: RunClaim): Promise<RunClaim> {
    const key = ["run", "tick", workflow, tick.toISOString()].join("\n");
    return new IdempotencyKeys(this.lake.files, RUN_CLAIM).claimAcrossBooks(key, claim);
  }

  async find(id: string): Promise<RunRecord | undefined> {
    return isUuid(id) ? this.recordsOf(id).last() : undefined;
  }

  async get(id: string, caller: Caller): Promise<RunRecord> {
    const run = await this.find(id);
    if (run && sees(caller, run.book)) return run;
    throw new Refusal(
      "not_found",
      `There is no workflow run ${JSON.stringify(id)}. \`cuadre workflows runs\` shows them.`,
    );
  }

  /** Undefined where another process changed the run first. */
  async change(run: RunRecord, changes: Partial<RunRecord>): Promise<RunRecord | undefined> {
    const next = { ...run, ...changes, number: run.number + 1 };
    // Each try has a note of its own, so that clearing one cannot lose the next.
    if (run.number === 0 || next.tries > run.tries)
      await this.lake.pending("workflow-runs").add(`${next.id}_${next.tries}`);
    return (await this.recordsOf(run.id).append(next)) ? next : undefined;
  }

  async *unfinished(): AsyncGenerator<RunRecord> {
    const pending = this.lake.pending("workflow-runs");
    for (const note of await pending.names()) {
      const [id = "", tries] = note.split("_");
      const run = await this.find(id);
      if (!run || run.tries < Number(tries)) continue;
      if (run.state === "running" && run.tries === Number(tries)) yield run;
      else await pending.remove(note);
    }
  }

  async list({ workflow, ...page }: WorkflowRunFilter, caller: Caller): Promise<Page<RunRecord>> {
    return newestFirst(await this.lake.files.at(layout.workflowRuns()).names(FOLDER_NAME), page, async (id) => {
      const run = await this.find(id);
      return run && sees(caller, run.book) && (workflow === undefined || run.workflow === workflow) ? run : undefined;
    });
  }

  private recordsOf(id: string): NumberedRecords<RunRecord> {
    return new NumberedRecords(this.lake.files.at(layout.workflowRuns(id)), RUN);
  }
}
