// The deployment files, read as Docker, Kubernetes and Prometheus would read them.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { parse, parseAllDocuments } from "yaml";
import { loadConfig } from "#config";
import { freePort, installed } from "#embedded";
import { CHECKOUT, folderWith } from "#test/files";
import { dashboards } from "../../infra/grafana/dashboards.ts";

const TOOLS = {
  title: "the schemas of Kubernetes and Compose",
  name: "kubernetes-validate",
  version: "1.37.0",
  companions: ["check-jsonschema==0.40.0"],
};

export const text = (path) => readFileSync(join(CHECKOUT, path), "utf8");
export const hasKustomize = spawnSync("kustomize", ["version"]).status === 0;
export const hasPrometheus = spawnSync("promtool", ["--version"]).status === 0;

export async function tool(name, ...args) {
  const folder = await installed(TOOLS, { cache: (await loadConfig({})).cache, notify: console.error });
  const { status, stdout, stderr } = spawnSync(join(folder, "bin", name), args, { cwd: CHECKOUT, encoding: "utf8" });
  if (status !== 0) throw new Error(`${name}: ${stdout}${stderr}`);
  return stdout;
}

export function overlay(name) {
  const yaml = execFileSync("kustomize", ["build", `k8s/overlays/${name}`], { cwd: CHECKOUT, encoding: "utf8" });
  const resources = parseAllDocuments(yaml).map((document) => document.toJS());
  return { yaml, resources, ofKind: (kind) => resources.filter((resource) => resource.kind === kind) };
}

export function newSecrets() {
  const lines = execFileSync(join(CHECKOUT, "infra/new-secrets.sh"), { encoding: "utf8" }).trim().split("\n");
  return Object.fromEntries(lines.map((line) => /^(\w+)=(.*)$/.exec(line).slice(1)));
}

/** A container's variables and arguments, as the kubelet fills them in. */
export function asStarted(container, { resources }, secrets, jobName) {
  const env = {};
  const expand = (value) =>
    value.replace(/\$\((\w+)\)/g, (_, name) => env[name] ?? expect.unreachable(`${name} is not set`));
  for (const { configMapRef } of container.envFrom ?? []) {
    Object.assign(env, configMapRef && resources.find(({ metadata }) => metadata.name === configMapRef.name).data);
  }
  for (const { name, value, valueFrom } of container.env ?? []) {
    const isJobName = valueFrom?.fieldRef?.fieldPath === "metadata.labels['batch.kubernetes.io/job-name']";
    env[name] = isJobName ? jobName : valueFrom ? secrets[valueFrom.secretKeyRef.key] : expand(value);
    if (env[name] === undefined) throw new Error(`Nothing gives ${name}.`);
  }
  return { env, args: container.args.map(expand) };
}

/** With our settings and alerts, but these addresses in place of Compose's names, and a scrape each second. */
export async function startPrometheus(targets, key) {
  const folder = folderWith({ key, "alerts.yml": text("infra/prometheus/alerts.yml") });
  const config = parse(text("infra/prometheus/prometheus.yml"));
  config.global = { scrape_interval: "1s", evaluation_interval: "1s" };
  config.scrape_configs = config.scrape_configs.map(({ dns_sd_configs: [{ names, port }], ...job }) => ({
    ...job,
    authorization: { credentials_file: job.authorization && "key" },
    static_configs: [{ targets: targets(names[0], port) }],
  }));
  writeFileSync(join(folder, "prometheus.yml"), JSON.stringify(config));
  const address = `127.0.0.1:${await freePort()}`;
  const child = spawn(
    "prometheus",
    ["--config.file=prometheus.yml", "--storage.tsdb.path=data", `--web.listen-address=${address}`],
    { cwd: folder, stdio: "ignore" },
  );
  const exited = once(child, "exit");
  async function query(expression) {
    const { data, error } = await (
      await fetch(`http://${address}/api/v1/query`, {
        method: "POST",
        body: new URLSearchParams({ query: expression }),
      })
    ).json();
    if (error) throw new Error(`${expression}: ${error}`);
    return data.result.filter(({ value }) => value[1] !== "NaN");
  }
  const value = async (expression) => Number((await query(expression))[0]?.value[1]);
  return { query, value, stop: () => child.kill("SIGKILL") && exited };
}

/** Those of the dashboards' queries that give nothing, with their variables filled in as Grafana would. */
export async function emptyQueries({ query }) {
  const empty = [];
  for (const { templating, panels } of Object.values(dashboards)) {
    const values = { __range: "1h", __rate_interval: "1m" };
    const filled = (expression) => expression.replace(/\$(\w+)/g, (_, name) => values[name]);
    for (const { name, query: lookup } of templating.list.filter(({ type }) => type === "query")) {
      const [, series, label] = /^label_values\((.*), (\w+)\)$/.exec(lookup);
      values[name] = (await query(filled(series)))[0]?.metric[label];
    }
    for (const { expr } of panels.flatMap(({ targets = [] }) => targets)) {
      if ((await query(filled(expr))).length === 0) empty.push(filled(expr));
    }
  }
  return empty;
}
