// An API and a worker under the deployments' keys, called by the CronJobs' commands and scraped by Prometheus.
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { resolvePeriod } from "#contract";
import { cuadre, EXAMPLE, json, serve } from "#test/cli";
import { folderWith, toCsv } from "#test/files";
import { parts, sail } from "#test/parts";
import { tcpRelay } from "#test/relays";
import { asStarted, emptyQueries, hasKustomize, hasPrometheus, newSecrets, overlay, startPrometheus } from "./files.ts";

const secrets = newSecrets();

const workflows = { close: { jobs: { fares: { type: "compensation", inputs: "nowhere" } } } };

async function service(books) {
  const cwd = folderWith({ "cuadre.yaml": JSON.stringify({ books, workflows }) });
  const engine = await tcpRelay(sail.url);
  const env = { REDIS_URL: parts.redis, SPARK_REMOTE: engine.url, CUADRE_API_KEYS: secrets.CUADRE_API_KEYS };
  const [api, worker] = await Promise.all(["api", "worker"].map((role) => serve(cwd, role, env)));
  const call = (...args) => json(cwd, [...args, "--url", api.url], { CUADRE_API_KEY: secrets.CUADRE_API_KEY });
  return { cwd, api, worker, engine, call };
}

test.runIf(hasKustomize)(
  "a CronJob's tick makes one job however often it fires, and a failed job fails it",
  async () => {
    const inputs = folderWith();
    const { cwd, api, call } = await service({ default: { inputRoots: [inputs] } });
    const built = overlay("prod");
    const files = built.ofKind("ConfigMap").find(({ data }) => data["cuadre.yaml"]).data;
    const mounted = folderWith(
      Object.fromEntries(Object.entries(files).map(([name, content]) => [name, content.replaceAll("/inputs", inputs)])),
    );
    const period = resolvePeriod("previous", new Date(), "UTC");
    function fire({ metadata, spec }, tick) {
      const { args, env } = asStarted(
        spec.jobTemplate.spec.template.spec.containers[0],
        built,
        secrets,
        `${metadata.name}-${tick}`,
      );
      return cuadre(
        cwd,
        args.map((arg) => arg.replace("/etc/cuadre", mounted).replace("http://cuadre-api:8080", api.url)),
        env,
      );
    }

    const cronJobs = built.ofKind("CronJob");
    for (const cronJob of cronJobs) {
      const type = cronJob.metadata.name.replace("cuadre-", "");
      await cuadre(cwd, ["generate", type, "--out", join(inputs, type, period), "--scale", "0.1"]);
      const twice = await Promise.all([fire(cronJob, 29_000_000), fire(cronJob, 29_000_000)]);
      expect(twice).toMatchObject([{ code: 0 }, { code: 0 }]);
      expect((await call("jobs", "list", "--type", type)).items).toMatchObject([
        { period, published: true, submittedBy: "cron" },
      ]);
    }

    const taps = join(inputs, "compensation", period, "validations");
    rmSync(taps, { recursive: true });
    writeFileSync(`${taps}.csv`, "wrong,columns\n1,2\n");
    for (const _pod of [1, 2]) expect((await fire(cronJobs[0], 29_044_640)).code).toBe(1);
    expect((await call("jobs", "list", "--state", "failed")).items).toHaveLength(1);
  },
);

test.runIf(hasPrometheus)(
  "Prometheus sees what happened, every dashboard query has data, and alerts fire",
  async () => {
    const { cwd, api, worker, engine, call } = await service({ default: { dueDay: { compensation: 1 } } });
    const prometheus = await startPrometheus((name) => [new URL({ api, worker }[name].url).host], secrets.METRICS_KEY);
    onTestFinished(prometheus.stop);
    const { value, query } = prometheus;
    await expect.poll(() => value("sum(up)")).toBe(2);

    const tap = { pass_id: "P", price: "12.34", transaction_id: 1, validated_at: "2026-04-05 08:00:00", operator: "A" };
    writeFileSync(join(cwd, "april.csv"), toCsv([tap, { ...tap, pass_id: "Q", transaction_id: 2, price: "oops" }]));
    writeFileSync(
      join(cwd, "strict.json"),
      JSON.stringify({ checks: [{ table: "transfers", rule: "minRows", min: 100 }] }),
    );
    const march = await call("submit", ...EXAMPLE, "--wait");
    await call("submit", ...EXAMPLE, "--wait", "--request", "strict.json");
    await call(
      "submit",
      "compensation",
      "--period",
      "2026-04",
      "--input",
      "validations=april.csv",
      "--on-bad-rows",
      "quarantine",
      "--wait",
    );

    await expect.poll(() => value('sum(cuadre_jobs_total{state="succeeded"})')).toBe(2);
    await expect.poll(() => value('cuadre_published_figure{period="2026-04", figure="shared"}')).toBe(12.34);
    expect(await value("sum(cuadre_rows_read_total)")).toBe(2 * march.steps[0].rows + 2);
    expect(await value("sum(cuadre_rows_quarantined_total)")).toBe(1);
    expect(await value('cuadre_queue_jobs{state="queued"}')).toBe(0);
    expect(await value("time() - cuadre_last_success_timestamp_seconds")).toBeLessThan(600);
    expect(
      (await query("cuadre_http_request_duration_seconds_count")).map(({ metric }) => metric.route).join(),
    ).not.toContain(march.id);
    await expect.poll(() => emptyQueries(prometheus), { interval: 1000 }).toEqual([]);

    expect((await call("workflows", "run", "close")).state).toBe("failed");
    engine.isDown = true;
    engine.cut();
    const alerts = async () => (await query("ALERTS")).map(({ metric }) => metric.alertname).sort();
    await expect
      .poll(alerts)
      .toEqual([
        "CuadreCheckFailed",
        "CuadreEngineDown",
        "CuadreJobFailed",
        "CuadrePeriodOverdue",
        "CuadreWorkflowFailed",
      ]);
    expect(worker.output.stderr.trim().split("\n").map(JSON.parse)).toContainEqual(
      expect.objectContaining({ jobId: march.id, state: "succeeded" }),
    );
  },
);
