import { randomUUID } from "node:crypto";
import type { Redis } from "ioredis";
import { FACETS, type Facets, fitsFilter, type JobStatus } from "#contract";

export type IndexEntry = Facets & Pick<JobStatus, "id">;

/** An end is final, so late news from a worker that lost the job cannot undo it. */
const PUT = `
local prefix, id, entry = unpack(ARGV)
local old = redis.call("hget", KEYS[1], id)
local oldState = old and string.match(old, "%S+$")
if old and (old == entry or (oldState ~= "queued" and oldState ~= "running")) then return end
if old then redis.call("zrem", prefix .. "state:" .. oldState, id) end
redis.call("hset", KEYS[1], id, entry)
for set = 4, #ARGV do redis.call("zadd", prefix .. ARGV[set], 0, id) end`;

const IDS_PER_READ = 500;

/** Job ids, sorted, by book, type, period and state. All of it can be rebuilt from the lake. */
export class JobIndex {
  private readonly prefix: string;
  private readonly entriesKey: string;
  private connections = 0;

  constructor(
    private readonly redis: Redis,
    prefix: string,
  ) {
    this.prefix = `${prefix}:index:`;
    this.entriesKey = `${this.prefix}entries`;
    redis.on("ready", () => this.connections++);
  }

  /** Changes whenever Redis may have lost something: when it is emptied, and when the connection is made anew. */
  async epoch(): Promise<string> {
    const key = `${this.prefix}epoch`;
    const [, epoch] = await Promise.all([this.redis.set(key, randomUUID(), "NX"), this.redis.get(key)]);
    return `${epoch} ${this.connections}`;
  }

  async put(job: IndexEntry): Promise<void> {
    const entry = FACETS.map((facet) => job[facet]).join(" ");
    await this.redis.eval(PUT, 1, this.entriesKey, this.prefix, job.id, entry, ...setsOf(job));
  }

  async remove(job: IndexEntry): Promise<void> {
    const removal = this.redis.multi().hdel(this.entriesKey, job.id);
    for (const set of setsOf(job)) removal.zrem(this.prefix + set, job.id);
    await removal.exec();
  }

  count(state: Facets["state"]): Promise<number> {
    return this.redis.zcard(`${this.prefix}state:${state}`);
  }

  async oldest(state: Facets["state"]): Promise<string | undefined> {
    return (await this.redis.zrangebylex(`${this.prefix}state:${state}`, "-", "+", "LIMIT", 0, 1))[0];
  }

  async all(): Promise<Map<string, IndexEntry>> {
    const entries = new Map<string, IndexEntry>();
    for await (const pairs of this.redis.hscanStream(this.entriesKey, { count: IDS_PER_READ })) {
      for (let at = 0; at < pairs.length; at += 2) entries.set(pairs[at], entryOf(pairs[at], pairs[at + 1]));
    }
    return entries;
  }

  /** Up to `limit` ids below `before`, newest first. It walks the smallest set that the filter names. */
  async find(filter: Partial<Facets>, limit: number, before?: string): Promise<string[]> {
    const sets = setsOf(filter).map((set) => this.prefix + set);
    const sizes = await Promise.all(sets.map((set) => this.redis.zcard(set)));
    const smallest = String(sets[sizes.indexOf(Math.min(...sizes))]);
    const found: string[] = [];
    for (let last = before, size = limit; found.length < limit; size = IDS_PER_READ) {
      const ids = await this.redis.zrevrangebylex(smallest, last ? `(${last}` : "+", "-", "LIMIT", 0, size);
      if (ids.length === 0) break;
      const entries = await this.redis.hmget(this.entriesKey, ...ids);
      found.push(...ids.filter((id, at) => fitsFilter(entryOf(id, entries[at] ?? ""), filter)));
      last = ids.at(-1);
    }
    return found.slice(0, limit);
  }
}

function setsOf(facets: Partial<Facets>): string[] {
  return ["all", ...FACETS.flatMap((facet) => (facets[facet] === undefined ? [] : `${facet}:${facets[facet]}`))];
}

function entryOf(id: string, text: string): IndexEntry {
  const [book, type, period, state] = text.split(" ");
  return { id, book, type, period, state } as IndexEntry;
}
