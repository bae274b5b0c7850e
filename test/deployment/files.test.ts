import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { loadConfig } from "#config";
import { CHECKOUT, folderWith } from "#test/files";
import { dashboards } from "../../infra/grafana/dashboards.ts";
import { DELTA_JAR, SPARK } from "../../libs/platform/embedded/packages.ts";
import { asStarted, hasKustomize, hasPrometheus, newSecrets, overlay, text, tool } from "./files.ts";

test("the Compose file fits its schema, and names only files and secrets that exist", async () => {
  await tool("check-jsonschema", "--builtin-schema", "vendor.compose-spec", "docker-compose.yml");
  const compose = text("docker-compose.yml");
  const needed = [...compose.matchAll(/\$\{(\w+)(?:\}|:\?)/g)].map(([, name]) => name);
  expect(Object.keys(newSecrets())).toEqual(expect.arrayContaining(needed));
  const mounted = [...compose.matchAll(/- \.\/(infra[^:]*):/g)].map(([, path]) => path);
  expect(mounted.filter((path) => existsSync(join(CHECKOUT, path)))).toHaveLength(4);
  expect(text("infra/spark/install.sh")).toContain(`SPARK=${SPARK.name}==${SPARK.version}\nDELTA=${DELTA_JAR}\n`);
});

test.runIf(hasKustomize).each(["dev", "pre", "prod"])(
  "the %s overlay fits Kubernetes' schemas, and its parts fit each other",
  async (name) => {
    const built = overlay(name);
    const report = await tool(
      "kubernetes-validate",
      "--strict",
      "-k",
      "1.32",
      join(folderWith({ "all.yaml": built.yaml }), "all.yaml"),
    );
    expect(report.match(/^INFO .* passed/gm)).toHaveLength(built.resources.length);

    const pods = built.resources.flatMap(({ spec }) => (spec?.jobTemplate?.spec ?? spec)?.template ?? []);
    const names = built.resources.map(({ metadata }) => metadata.name);
    expect(pods).toHaveLength(8);
    for (const { spec } of pods) {
      const [container, ...others] = spec.containers;
      expect(others).toEqual([]);
      expect(spec.securityContext.runAsNonRoot).toBe(true);
      expect(container).toMatchObject({
        image: expect.stringMatching(/:\d/),
        resources: { limits: { memory: expect.any(String) } },
      });
      for (const { configMap, persistentVolumeClaim, emptyDir } of spec.volumes) {
        if (!emptyDir) expect(names).toContain(configMap?.name ?? persistentVolumeClaim.claimName);
      }
      asStarted(container, built, newSecrets(), "tick");
    }
    const selects = (wanted) =>
      pods.filter(({ metadata }) => Object.entries(wanted).every(([key, value]) => metadata.labels[key] === value));
    for (const { spec } of built.ofKind("Service")) expect(selects(spec.selector)).toHaveLength(1);
    for (const { podSelector } of built
      .ofKind("NetworkPolicy")
      .flatMap(({ spec }) => [spec, ...(spec.ingress?.[0].from ?? [])])) {
      expect(selects(podSelector?.matchLabels ?? {})).not.toEqual([]);
    }

    const worker = built.ofKind("Deployment").find(({ metadata }) => metadata.name === "cuadre-worker").spec
      .template.spec;
    const { env } = asStarted(worker.containers[0], built, newSecrets());
    const config = await loadConfig({ config: join(CHECKOUT, "k8s/base/config/cuadre.yaml") }, env);
    expect(config).toMatchObject({ profile: name, lake: "/lake", apiKeys: { length: 3 } });
    expect(config.graceSeconds).toBeLessThan(worker.terminationGracePeriodSeconds);
  },
);

test.runIf(hasPrometheus)("each alert fires in its rule test", () => {
  const { status, stdout, stderr } = spawnSync("promtool", ["test", "rules", "infra/prometheus/alerts.test.yml"], {
    cwd: CHECKOUT,
    encoding: "utf8",
  });
  expect(status, stdout + stderr).toBe(0);
  const tested = parse(text("infra/prometheus/alerts.test.yml")).tests.flatMap((each) =>
    each.alert_rule_test.filter((step) => step.exp_alerts),
  );
  expect(tested.map(({ alertname }) => alertname).sort()).toEqual(
    parse(text("infra/prometheus/alerts.yml"))
      .groups[0].rules.map(({ alert }) => alert)
      .sort(),
  );
  expect(
    spawnSync("promtool", ["check", "config", "--syntax-only", "infra/prometheus/prometheus.yml"], { cwd: CHECKOUT })
      .status,
  ).toBe(0);
});

test.each(Object.keys(dashboards))("the dashboard %s is as `npm run dashboards` writes it", (name) => {
  expect(JSON.parse(text(`infra/grafana/dashboards/${name}.json`))).toEqual(
    JSON.parse(JSON.stringify(dashboards[name])),
  );
});
