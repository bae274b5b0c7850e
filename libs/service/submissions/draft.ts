import { v7 as timeOrderedId } from "uuid";
import { type JobRequest, LOCAL_USER, VERSION } from "#contract";
import { planFollowUps } from "#follow-ups";
import type { JobRecord } from "#lake";
import { isToBePublished } from "#pipeline";
import { currencyOfBook } from "./book-currency.ts";
import { type Intake, resolveRequest } from "./resolve.ts";

/** The record of a job that has not started. Nothing is stored yet. */
export async function draftJob(request: JobRequest, intake: Intake, submittedBy = LOCAL_USER.name): Promise<JobRecord> {
  const now = new Date();
  const resolved = await resolveRequest(request, intake, now);
  const { type, book, period } = resolved;
  const { profile, timeZone } = intake;
  const followUps = planFollowUps(resolved, intake);
  return {
    status: {
      id: timeOrderedId(),
      type,
      book,
      period,
      state: "queued",
      progress: 0,
      attempts: 0,
      published: false,
      submittedBy,
      submittedAt: now.toISOString(),
      startedAt: null,
      finishedAt: null,
      steps: [],
      checks: [],
      warnings: [],
      ...(isToBePublished(resolved) ? followUps : { webhooks: followUps.webhooks }),
      summary: {},
      error: null,
      manifest: {
        request: resolved,
        profile,
        timeZone,
        ...(await currencyOfBook(intake, book)),
        inputs: {},
        earlierJobs: [],
        versions: { cuadre: VERSION, engine: null },
      },
    },
    tables: {},
    steps: {},
    deltaVersions: {},
  };
}
