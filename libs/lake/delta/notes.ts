// Each Delta commit of Cuadre's says, in its `userMetadata`, whose rows it holds.
import { z } from "zod";
import type { Place } from "#storage";
import { readActions } from "./actions.ts";

const note = z.object({
  kind: z.literal("cuadre-publication"),
  jobId: z.string(),
  /** Of a job that published only some parts: the commit has the other parts of its period too. */
  withRestOfPeriod: z.boolean().optional(),
});
export type CommitNote = Omit<z.output<typeof note>, "kind">;

/** How the first release wrote it. It is stored, so it must never be reworded. */
const SENTENCE = /^cuadre job ([\w-]+)(, with the rest of its period)?/;

export function commitNote(content: CommitNote): string {
  return JSON.stringify({ kind: note.shape.kind.value, ...content });
}

/** Undefined for a commit by anything else, such as a user's `OPTIMIZE`. */
export async function noteOfCommit(table: Place, version: number): Promise<CommitNote | undefined> {
  const text = (await readActions(table, version)).find(({ commitInfo }) => commitInfo)?.commitInfo?.userMetadata ?? "";
  const [, jobId, rest] = SENTENCE.exec(text) ?? [];
  if (jobId) return { jobId, withRestOfPeriod: rest !== undefined };
  try {
    return note.parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}
