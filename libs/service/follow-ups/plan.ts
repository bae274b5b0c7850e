// Which loads and webhooks follow a job.
import type { Config } from "#config";
import { type FollowUpStatus, hasEnded, type JobStatus, messageOf, Refusal, refuse, unknownName } from "#contract";
import { type JobDefinition, tableNamesOf } from "#definition";
import type { FollowUps, JobRecord, Lake } from "#lake";
import { targetOf } from "./load.ts";

export type FollowUpSettings = Partial<Pick<Config, "loads" | "webhooks">>;

const PENDING: FollowUpStatus = { state: "pending", attempts: 0, error: null, nextTryAt: null };

export function planFollowUps({ book, type }: Pick<JobStatus, "book" | "type">, settings: FollowUpSettings): FollowUps {
  const isFor = ({ books }: { books?: string[] }): boolean => books?.includes(book) ?? true;
  const loads = (settings.loads ?? []).filter((load) => load.type === type && isFor(load));
  const webhooks = Object.entries(settings.webhooks ?? {}).filter(([, webhook]) => isFor(webhook));
  return {
    ...(loads.length > 0 && { loads: loads.map(({ table, to }) => ({ table, to, ...PENDING })) }),
    ...(webhooks.length > 0 && { webhooks: webhooks.map(([name]) => ({ name, ...PENDING })) }),
  };
}

/** Has a published job loaded again, as the loads are configured now. Nothing is recomputed. */
export async function requeueLoads(job: JobRecord, lake: Lake, settings: FollowUpSettings): Promise<JobRecord> {
  const { id, book, type, published } = job.status;
  if (!hasEnded(job.status) || !published)
    throw new Refusal("conflict", "Only a job that has published can be loaded.");
  const { loads } = planFollowUps(job.status, settings);
  if (!loads)
    throw new Refusal("conflict", `No load is configured for ${type} in the book "${book}". Add one to \`loads\`.`);
  const changed = { ...job, status: { ...job.status, loads } };
  const records = lake.jobs.followUps(id);
  for (let isStored = false; !isStored; ) {
    const { number, webhooks } = (await records.last()) ?? { number: 0, ...job.status };
    isStored = await records.append({ number: number + 1, loads, webhooks });
  }
  // It may have ended before any load was configured.
  await lake.jobs.save(changed);
  await lake.pending("follow-ups").add(id);
  return changed;
}

/** At start-up, so that a misspelt name is not found at the month's end. */
export function checkLoads({ loads, connections }: Config, definitions: readonly JobDefinition[]): void {
  const types = definitions.map(({ type }) => type);
  for (const [position, { type, table, to }] of loads.entries()) {
    try {
      const definition = definitions[types.indexOf(type)] ?? refuse(unknownName("job type", type, types));
      const tables = tableNamesOf(definition);
      if (!tables.includes(table)) refuse(unknownName(`table of ${type}`, table, tables));
      targetOf(to, connections);
      if (loads.some((other) => other.to === to && (other.type !== type || other.table !== table))) {
        refuse(`Two tables go to ${to}, and each would replace the other's rows. Give each its own.`);
      }
    } catch (error) {
      throw new Refusal("invalid_configuration", `loads.${position}: ${messageOf(error)}`);
    }
  }
}
