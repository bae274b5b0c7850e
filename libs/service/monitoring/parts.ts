import type { Registry } from "prom-client";
import type { JobQueue } from "#queue";
import { gauge, orElse, type Reading, shared } from "./gauges.ts";

/** Each probe throws while its part is out of reach. */
export function watchParts(registry: Registry, probes: Record<string, () => Promise<void>>): void {
  const reads = Object.entries(probes).map(([part, probe]) => {
    const ask = shared(probe);
    return async (): Promise<Reading> => [
      { part },
      await orElse(
        ask().then(() => 1),
        0,
      ),
    ];
  });
  gauge(registry, "part_up", "Whether this process reaches Redis and the engine", ["part"], () =>
    Promise.all(reads.map((read) => read())),
  );
}

export function watchQueue(registry: Registry, queue: JobQueue): void {
  const { index } = queue;
  const depth = async (state: "queued" | "running"): Promise<Reading> => [
    { state },
    await queue.ask(index.count(state)),
  ];
  gauge(registry, "queue_jobs", "Jobs that have not ended", ["state"], () =>
    Promise.all([depth("queued"), depth("running")]),
  );
  gauge(registry, "queue_oldest_wait_seconds", "Since the oldest queued job was submitted", [], async () => {
    const id = await queue.ask(index.oldest("queued"));
    // A version 7 UUID starts with its time.
    return [[{}, id ? (Date.now() - Number.parseInt(id.replace("-", "").slice(0, 12), 16)) / 1000 : 0]];
  });
}
