import { setTimeout as sleep } from "node:timers/promises";
import { Gauge, type Registry } from "prom-client";

export type Reading = [labels: Record<string, string>, value: number];

/** Well within Prometheus's 10 s for a scrape. */
const PATIENCE_MS = 4_000;

/** A gauge that is read at each scrape. One that cannot be read is left out, so that the others still arrive. */
export function gauge(
  registry: Registry,
  name: string,
  help: string,
  labelNames: string[],
  read: () => Promise<Reading[]>,
): void {
  new Gauge({
    name: `cuadre_${name}`,
    help,
    labelNames,
    registers: [registry],
    async collect() {
      const readings = await orElse(read(), [], 2 * PATIENCE_MS);
      this.reset();
      if (labelNames.length === 0) this.remove();
      for (const [labels, value] of readings) this.set(labels, value);
    },
  });
}

export function orElse<T>(work: Promise<T>, fallback: T, withinMs = PATIENCE_MS): Promise<T> {
  return Promise.race([work.catch(() => fallback), sleep(withinMs, fallback, { ref: false })]);
}

/** Callers that come while `read` is under way share its answer. */
export function shared<T>(read: () => Promise<T>): () => Promise<T> {
  let underWay: Promise<T> | undefined;
  return () => {
    underWay ??= read().finally(() => {
      underWay = undefined;
    });
    return underWay;
  };
}
