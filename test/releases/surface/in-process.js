// Prints the commands, settings, metrics and codes of the built checkout that it is given.
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { linesOfSchema } from "./schema.js";

const [checkout] = process.argv.slice(2);
const { resolve } = createRequire(join(checkout, "package.json"));
const load = (name, beside = "") => import(new URL(beside, pathToFileURL(resolve(name))));

function linesOfCommand(command, parent) {
  const path = `${parent} ${command.name()}`;
  const options = command.options.flatMap(
    ({ long, short, required, optional, mandatory, defaultValue, argChoices = [] }) => [
      `${path} ${long}`,
      `${path} ${long} takes ${required || optional ? "a value" : "no value"}`,
      ...argChoices.map((choice) => `${path} ${long} takes ${choice}`),
      ...(short ? [`${path} ${long} is also called ${short}`] : []),
      ...(mandatory && defaultValue === undefined ? [`${path} ${long} is required`] : []),
      ...(defaultValue === undefined ? [] : [`${path} ${long} has the default ${defaultValue}`]),
    ],
  );
  const operands = command.registeredArguments.flatMap(({ required }, at) => [
    `${path} (${at})`,
    ...(required ? [`${path} (${at}) is required`] : []),
  ]);
  return [path, ...options, ...operands, ...command.commands.flatMap((inner) => linesOfCommand(inner, path))];
}

async function settings() {
  const { settingsSchema } = await load("#config", "schema.js");
  return linesOfSchema("setting", settingsSchema.toJSONSchema({ io: "input", unrepresentable: "any" }), "takes");
}

async function metrics() {
  const { Metrics, watchBooks, watchParts, watchQueue } = await load("#monitoring");
  const { registry } = new Metrics([]);
  // They are only listed, never collected, so they need nothing behind them.
  for (const watch of [watchBooks, watchParts, watchQueue]) watch(registry, {}, {});
  return registry
    .getMetricsAsArray()
    .filter(({ name }) => name.startsWith("cuadre_"))
    .flatMap(({ name, type, labelNames }) => [
      `metric ${name} is a ${type}`,
      ...labelNames.map((label) => `metric ${name} label ${label}`),
    ]);
}

/** Codes of errors and warnings, and variables of the environment, are spelt where they are used. */
async function spelt() {
  const paths = ["apps", "libs"].flatMap((top) =>
    readdirSync(join(checkout, "dist", top), { recursive: true }).map((path) => join(checkout, "dist", top, path)),
  );
  const source = paths
    .filter((path) => path.endsWith(".js"))
    .map((path) => readFileSync(path, "utf8"))
    .join("\n");
  const lines = source
    .split("\n")
    .filter((line) => /Failure\(|Refusal\(|\b(failure|warning)\(|\bcode(:| =) |ANOMALY =/.test(line));
  const literals = lines.flatMap(
    (line) => line.match(/"[a-z]+(_[a-z]+)+"|(?<=Failure\(|Refusal\(|{ code: |ANOMALY = )"(?!custom)[a-z]+"/g) ?? [],
  );
  const { jobTypes } = await load("#jobs");
  const codes = [
    ...literals.map((code) => JSON.parse(code)),
    ...jobTypes.flatMap(({ warnings }) => warnings.map(({ code }) => code)),
  ];
  const variables = source.match(/(?<=\benv\.)(?!AWS_SDK)[A-Z][A-Z\d_]+/g);
  return [...codes.map((code) => `code ${code}`), ...variables.map((name) => `variable ${name}`)];
}

const { createProgram } = await load("./dist/apps/cli/program.js");
console.log(
  [...linesOfCommand(createProgram(), "command"), ...(await settings()), ...(await metrics()), ...(await spelt())].join(
    "\n",
  ),
);
