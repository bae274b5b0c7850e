import { existsSync } from "node:fs";
import { register } from "node:module";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { Config } from "#config";
import { messageOf, Refusal } from "#contract";
import type { JobDefinition } from "#definition";
import { jobTypes } from "#jobs";
import { FROM_FOLDER } from "./module-hooks.ts";

let isHooked = false;

/** Cuadre's own job types, and the default exports of the modules that the configuration names. */
export async function loadJobTypes({ jobTypes: modules, jobTypesFolder }: Config): Promise<JobDefinition[]> {
  const known = [...jobTypes];
  for (const name of modules) {
    const refuse = (problem: string): never => {
      throw new Refusal("invalid_configuration", `jobTypes: ${name} ${problem}`);
    };
    const loaded = await importFrom(jobTypesFolder, name).catch((error: unknown) =>
      refuse(`did not load. ${messageOf(error)}`),
    );
    for (const definition of [loaded.default].flat()) {
      if (!isDefinition(definition)) return refuse("must have `export default defineJob({ … })`, or a list of them.");
      if (known.some(({ type }) => type === definition.type))
        refuse(`defines ${definition.type}, which exists. Rename it.`);
      known.push(definition);
    }
  }
  return known;
}

function importFrom(folder: string, name: string): Promise<{ default?: unknown }> {
  if (!isHooked) register("./module-hooks.js", import.meta.url);
  isHooked = true;
  const path = resolve(folder, name);
  const specifier =
    /^[./]/.test(name) || (existsSync(path) && /\.[cm]?[jt]s$/.test(name)) ? pathToFileURL(path).href : name;
  return import(FROM_FOLDER + JSON.stringify([specifier, pathToFileURL(join(folder, "cuadre.yaml")).href]));
}

function isDefinition(value: unknown): value is JobDefinition {
  const { type, inputs, headline } = (value ?? {}) as Partial<JobDefinition>;
  return typeof type === "string" && Array.isArray(inputs) && Array.isArray(headline);
}
