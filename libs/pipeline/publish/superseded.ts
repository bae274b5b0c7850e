import type { Warning } from "#contract";
import type { JobDefinition } from "#definition";
import type { History, JobRecord, Parts } from "#lake";

export interface PartsLeft {
  isAny: boolean;
  parts?: Parts;
  warning?: Warning;
}

/**
 * What a job may still publish. One that a crash or a slow engine held up must not replace the figures of a job that
 * was submitted after it, perhaps to correct it.
 */
export function partsLeftTo(
  definition: JobDefinition,
  { id, period, manifest }: JobRecord["status"],
  history: History,
): PartsLeft {
  const inParts = definition.publishedInParts;
  const own = inParts && { column: inParts.column, values: [...inParts.parts(manifest.request.params)] };
  const newer = history
    .of(period)
    // A clock that was once set ahead must not hold the period for ever.
    .filter(({ jobId, publishedAt }) => jobId > id && Date.parse(publishedAt) <= Date.now())
    .filter(({ parts }) => !own || !parts || parts.values.some((value) => own.values.includes(value)));
  const last = newer.at(-1);
  if (!last) return { isAny: true, parts: own };

  const values =
    own?.values.filter((value) => newer.every(({ parts }) => parts && !parts.values.includes(value))) ?? [];
  const fate = values.length === 0 ? "was not published" : `was published only for ${values.join(", ")}`;
  const message = `Job ${last.jobId} was submitted later and has published this period, so this one ${fate}. To publish it anyway, retry it.`;
  return {
    isAny: values.length > 0,
    parts: own && { ...own, values },
    warning: { code: "superseded", message, count: 1 },
  };
}
