// Workflows as the configuration gives them, checked, with each job's dependencies spelt out.
import { CronExpressionParser } from "cron-parser";
import type { Config, WorkflowSettings } from "#config";
import { findNamed, messageOf, parseOrRefuse, Refusal, refuse, unknownName, urisIn } from "#contract";
import type { Input, JobDefinition } from "#definition";
import { resultNames } from "#inputs";
import { Graph, planUserCheck } from "#pipeline";
import { findJobType, requireKnownResult } from "#submissions";

/** Its jobs are listed after all that they depend on. */
export interface Workflow extends Omit<WorkflowSettings, "jobs"> {
  name: string;
  jobs: PlannedJob[];
}
export type PlannedJob = WorkflowSettings["jobs"][string] & { name: string };

export function planWorkflows(
  { workflows }: Pick<Config, "workflows">,
  definitions: readonly JobDefinition[],
): Workflow[] {
  return Object.entries(workflows).map(([name, settings]) => {
    try {
      if (settings.schedule !== undefined) checkSchedule(settings.schedule);
      const jobs = Object.entries(settings.jobs).map(([jobName, job]) => ({ ...job, name: jobName }));
      for (const job of jobs) checkRequest(job, definitions);
      checkPublishers(jobs, definitions);
      if (settings.waitMinutes === 0 && jobs.some(({ waitFor }) => waitFor.length > 0))
        refuse("waitFor needs waitMinutes.");
      return {
        ...settings,
        name,
        jobs: inOrder(jobs.map((job) => ({ ...job, after: dependenciesOf(job, jobs, definitions) }))),
      };
    } catch (error) {
      throw new Refusal("invalid_configuration", `workflows.${name}: ${messageOf(error)}`);
    }
  });
}

function checkSchedule(schedule: string): void {
  try {
    if (!/^@|^(\S+\s+){4}/.test(schedule)) throw new Error("It needs five fields");
    CronExpressionParser.parse(schedule).next();
  } catch (error) {
    refuse(`The schedule is not one such as "0 6 2 * *". ${messageOf(error)}.`);
  }
}

function checkRequest({ name, type, params, inputs, checks }: PlannedJob, definitions: readonly JobDefinition[]): void {
  const definition = findJobType(definitions, type);
  const parsed = parseOrRefuse(definition.params, params, { at: ["jobs", name, "params"] });
  const { tables } = new Graph(
    definition,
    parsed,
    definition.inputs.map((input) => input.name),
  );
  for (const check of checks) planUserCheck(check, tables);
  for (const uri of urisIn(inputs)) requireKnownResult(uri, definitions);
  if (typeof inputs === "string") return;
  const known = definition.inputs.map((input) => ({ aliases: [], ...input }));
  const given = Object.keys(inputs).map(
    (input) =>
      findNamed(known, input) ??
      refuse(
        unknownName(
          `input of ${name}`,
          input,
          known.map((other) => other.name),
        ),
      ),
  );
  const missing = known.find((input) => !input.optional && !input.otherwise && !given.includes(input));
  if (missing) refuse(`${name} needs the input ${missing.name}.`);
}

function checkPublishers(jobs: PlannedJob[], definitions: readonly JobDefinition[]): void {
  const whole = jobs.filter(({ type, dryRun }) => !dryRun && !findJobType(definitions, type).publishedInParts);
  for (const { name, type } of whole) {
    const rival = whole.find((other) => other.type === type && other.name !== name);
    if (rival)
      refuse(
        `${name} and ${rival.name} would replace each other's ${type}. Make one a dry run, or give it another book's workflow.`,
      );
  }
}

function dependenciesOf(job: PlannedJob, jobs: PlannedJob[], definitions: readonly JobDefinition[]): string[] {
  const names = jobs.map(({ name }) => name);
  for (const name of job.after) if (!names.includes(name)) refuse(unknownName(`job before ${job.name}`, name, names));
  const isLeftOut = (input: Input): boolean =>
    typeof job.inputs !== "string" &&
    !Object.keys(job.inputs).some((name) => findNamed([{ aliases: [], ...input }], name));
  const readTypes = [
    ...urisIn(job.inputs).flatMap((uri) => (uri.startsWith("result:") ? resultNames(uri).type : [])),
    ...findJobType(definitions, job.type)
      .inputs.filter(isLeftOut)
      .flatMap(({ otherwise }) => otherwise?.type ?? []),
  ];
  const publishers = jobs.filter((other) => other !== job && !other.dryRun && readTypes.includes(other.type));
  return [...new Set([...job.after, ...publishers.map(({ name }) => name)])];
}

function inOrder(jobs: PlannedJob[]): PlannedJob[] {
  const ordered: PlannedJob[] = [];
  while (ordered.length < jobs.length) {
    const left = jobs.filter((job) => !ordered.includes(job));
    const ready = left.filter(({ after }) => after.every((name) => ordered.some((done) => done.name === name)));
    if (ready.length === 0) refuse(`These jobs wait for each other: ${left.map(({ name }) => name).join(", ")}.`);
    ordered.push(...ready);
  }
  return ordered;
}
