import { LakeDamage } from "#contract";
import type { Place } from "#storage";
import { FOLDER_NAME } from "../files/layout.ts";
import { noteOfCommit } from "./notes.ts";
import { deltaVersions } from "./tables.ts";

/** By table, the job that its latest commit from Cuadre names. `folder` holds one job type's tables. */
export async function latestJobsInDelta(folder: Place): Promise<Map<string, string>> {
  const jobs = new Map<string, string>();
  async function look(name: string): Promise<void> {
    const table = folder.child(name);
    for (const version of (await deltaVersions(table)).reverse()) {
      // A damaged commit tells nothing here, and is reported before the next publication.
      const note = await noteOfCommit(table, version).catch((error: unknown) => {
        if (!(error instanceof LakeDamage)) throw error;
      });
      if (note) return void jobs.set(name, note.jobId);
    }
  }
  await Promise.all((await folder.names(FOLDER_NAME)).map(look));
  return jobs;
}
