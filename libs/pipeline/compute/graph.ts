import type { ResolvedRequest } from "#contract";
import {
  CARRYING_STEPS,
  type Carried,
  type Check,
  type CountedInput,
  checksOf,
  type Input,
  isCarried,
  isCounted,
  type JobDefinition,
  type Link,
  type Node,
  needsOf,
  type Quarantine,
  type Query,
  type Table,
  type View,
  type WarningRule,
  warningsOf,
} from "#definition";

/** The part of a job's definition that one request runs, given its params and its optional inputs. */
export class Graph {
  /** Each after all that it needs. */
  readonly nodes: Node[] = [];
  readonly inputs: Input[];
  readonly tables: Table[];
  readonly checks: Check[];
  readonly warnings: WarningRule[];
  readonly summary: View[];
  readonly watched: View[];
  readonly quarantine: Quarantine;

  constructor(
    readonly definition: JobDefinition,
    private readonly params: unknown,
    private readonly givenInputs: readonly string[],
  ) {
    this.inputs = definition.inputs.filter((input) => this.runs(input));
    this.tables = definition.tables.filter((table) => this.runs(table));
    this.checks = checksOf(definition).filter((check) => this.runs(check));
    this.warnings = warningsOf(definition).filter((warning) => this.runs(warning));
    this.summary = definition.summary.filter((view) => this.runs(view));
    this.watched = definition.watched?.filter((view) => this.runs(view)) ?? [];
    this.quarantine = definition.quarantine ?? NO_UNITS;

    const reports = [...this.checks, ...this.warnings, ...this.summary, ...this.watched];
    const ofReport = definition.report?.steps?.filter((step) => this.runs(step)) ?? [];
    const carried = definition.carries?.filter((node) => this.runs(node)) ?? [];
    for (const node of [
      ...this.inputs,
      this.quarantine,
      ...this.tables,
      ...carried,
      ...ofReport,
      ...reports.flatMap(needsOf),
    ])
      this.add(node);
    const repeated = this.stepNames.find((name, position, names) => names.indexOf(name) < position);
    if (repeated) throw new TypeError(`${definition.type} has two steps named ${repeated}.`);
  }

  get stepNames(): string[] {
    const names = this.nodes.flatMap((node) => {
      if (node.kind === "input") return stepOfInput(this.definition, node);
      if (node.kind === "quarantine") return SCREENING;
      return node.kind === "step" || node.kind === "table" ? node.name : [];
    });
    if (!this.carries) return names;
    return [...names.toSpliced(this.inputs.length, 0, CARRYING_STEPS.opening), CARRYING_STEPS.closing];
  }

  get counted(): CountedInput[] {
    return this.inputs.filter(isCounted);
  }

  get carried(): Carried[] {
    return this.nodes.filter(isCarried);
  }

  get carries(): boolean {
    return this.counted.length + this.carried.length > 0;
  }

  get readsPublished(): boolean {
    return this.nodes.some(({ kind }) => kind === "published");
  }

  runs(subject: Node | Query | Link): boolean {
    if ("build" in subject && subject.when?.(this.params) === false) return false;
    if ("kind" in subject && subject.kind === "input" && !subject.otherwise && !this.givenInputs.includes(subject.name))
      return false;
    return needsOf(subject).every((need) => this.runs(need));
  }

  private add(node: Node): void {
    if (this.nodes.includes(node)) return;
    const needs = node.kind === "quarantine" ? this.needsOfScreening(node) : needsOf(node);
    for (const need of needs) this.add(need);
    this.nodes.push(node);
  }

  private needsOfScreening({ faults, links = {} }: Quarantine): Node[] {
    const queries = [...faults, ...Object.values(links)];
    return [...this.inputs, ...queries.filter((query) => this.runs(query)).flatMap(needsOf)];
  }
}

export function graphOf(definition: JobDefinition, { params, inputs }: ResolvedRequest): Graph {
  return new Graph(definition, params, Object.keys(inputs));
}

/** A table may have the name of an input. */
export function stepOfInput({ tables }: JobDefinition, { name }: Input): string {
  return tables.some((table) => table.name === name) ? `read_${name}` : name;
}

/** The step in which bad data is looked for. */
export const SCREENING = "bad_data";

const NO_UNITS: Quarantine = { kind: "quarantine", unit: { name: "unit", plural: "units", key: [] }, faults: [] };
