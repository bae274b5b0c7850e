import { join } from "node:path";
import {
  type Carried,
  type Input,
  isCarried,
  isCounted,
  type Models,
  type Node,
  QUARANTINE_TABLE,
  type Step,
  schemaOf,
  type Table,
  tableNamesOf,
} from "#definition";
import { decimalOf } from "#engine";
import { FILE_NUMBER, type Source } from "#inputs";
import { type JobRecord, SCRATCH, type StoredRows, type StoredTable } from "#lake";
import { col, type DataFrame, type ExecuteOptions } from "#spark-connect";
import { BroughtForward } from "./carry/brought-forward.ts";
import { carryForward } from "./carry/carried-forward.ts";
import { readPublished } from "./earlier-periods.ts";
import { modelsOf } from "./models.ts";
import { copiesOf, type ReadInput, readInput } from "./read.ts";
import { shapeOf, storeRows, storeTable, type Written } from "./store.ts";
import { accessOf, buildQuery, type Resolve, type Workspace } from "./workspace.ts";

export interface Screening {
  /** The keys of the units to leave out. */
  units: DataFrame;
  table?: StoredTable;
}

/** Looks for bad data once the inputs are read. */
type Screen = (reads: ReadInput[], workspace: Workspace, resolve: Resolve) => Promise<Screening>;

/** Reads, computes and writes a job's graph. Each node starts when what it needs is ready, and runs once. */
export class Computation {
  private readonly frames = new Map<Node, Promise<DataFrame>>();
  private readonly reads = new Map<Input, ReadInput>();
  /** Also those whose reading then failed. */
  private readonly opened: Source[] = [];
  private readonly tables = new Map<string, StoredTable>();
  private readonly steps: Record<string, StoredRows> = {};
  private readonly models?: Models;
  /** Work that is no node's own. */
  private readonly unfinished: Promise<unknown>[] = [];
  private brought?: Promise<BroughtForward>;
  private readonly closings = new Map<Carried, Written<StoredRows>>();

  constructor(
    private readonly workspace: Workspace,
    private readonly screen: Screen,
  ) {
    if (workspace.graph.definition.needsMllib) this.models = modelsOf(workspace);
  }

  readonly resolve = (node: Node): Promise<DataFrame> => {
    const frame = this.frames.get(node) ?? this.evaluate(node);
    this.frames.set(node, frame);
    return frame;
  };

  /** Gives what was written, the tables in the definition's order. */
  async run(): Promise<Pick<JobRecord, "tables" | "steps">> {
    const { graph } = this.workspace;
    const [handedOn] = await Promise.all([
      graph.carries ? this.carryForward() : undefined,
      ...graph.nodes.map(this.resolve),
    ]);
    const order = tableNamesOf(graph.definition);
    const tables = [...this.tables, ...Object.entries(handedOn?.tables ?? {})];
    Object.assign(this.steps, handedOn?.steps);
    return {
      tables: Object.fromEntries(tables.sort(([a], [b]) => order.indexOf(a) - order.indexOf(b))),
      steps: this.steps,
    };
  }

  readonly requireUnchangedInputs = async (): Promise<void> => {
    for (const source of this.opened) await source.requireUnchanged();
  };

  /** Waits until no step is left running, and deletes the working copies that nothing stored is made of. */
  async settle(): Promise<void> {
    const { graph, lake, folder } = this.workspace;
    await Promise.allSettled([...this.frames.values(), ...this.unfinished]);
    const copies = graph.counted.flatMap(copiesOf).map((name) => join(folder, name));
    const kept = Object.values(this.steps).map((stored) => stored.folder);
    await Promise.all(
      [...copies.filter((copy) => !kept.includes(copy)), join(folder, SCRATCH)].map((path) => lake.files.discard(path)),
    );
  }

  private broughtForward(): Promise<BroughtForward> {
    const { workspace, resolve, opened } = this;
    this.brought ??= Promise.all(
      workspace.graph.counted.map((input) => this.track(readInput(input, workspace, resolve, opened))),
    ).then((reads) => BroughtForward.open(reads, workspace));
    return this.brought;
  }

  private carryForward(): Promise<Pick<JobRecord, "tables" | "steps">> {
    const { quarantine, carried } = this.workspace.graph;
    const ready = Promise.all([this.broughtForward(), this.resolve(quarantine), ...carried.map(this.resolve)]);
    return this.track(
      ready.then(([brought, units]) =>
        carryForward(
          brought,
          {
            closings: this.closings,
            quarantined: this.tables.get(QUARANTINE_TABLE)?.rows ? units : undefined,
            hasOldSpellings: [...this.reads.values()].some((read) => read.hasOldSpellings),
          },
          this.workspace,
        ),
      ),
    );
  }

  private track<T>(work: Promise<T>): Promise<T> {
    this.unfinished.push(work);
    return work;
  }

  private async evaluate(node: Node): Promise<DataFrame> {
    const { graph, context, history } = this.workspace;
    // Any build may ask where the job opens.
    if (graph.carries && node.kind !== "input") await this.broughtForward();
    switch (node.kind) {
      case "input": {
        const read = isCounted(node)
          ? (await this.broughtForward()).arrivalOf(node).read
          : await readInput(node, this.workspace, this.resolve, this.opened);
        this.reads.set(node, read);
        return forRules(node, read.goodRows);
      }
      case "book":
        return (await this.broughtForward()).inBook(node.of as Input | Carried);
      case "quarantine": {
        await Promise.all(graph.inputs.map(this.resolve));
        const reads = graph.inputs.flatMap((input) => this.reads.get(input) ?? []);
        const { units, table } = await this.screen(reads, this.workspace, this.resolve);
        if (table) this.tables.set(QUARANTINE_TABLE, table);
        return units;
      }
      case "aspect": {
        await this.resolve(node.input);
        if (node.aspect === "history")
          return forRules(node.input, (await this.broughtForward()).arrivalOf(node.input).history);
        const { source, outOfScope } = this.reads.get(node.input) as ReadInput;
        return node.aspect === "files" ? source.files : forRules(node.input, outOfScope);
      }
      case "published":
        return readPublished(node, history.current(), accessOf(this.workspace));
      case "view":
        return buildQuery(node, this.resolve, context);
      default:
        return this.write(node);
    }
  }

  private async write(node: Step | Table): Promise<DataFrame> {
    const { workspace } = this;
    const given = await Promise.all(Object.values(node.needs).map(this.resolve));
    const more = isCarried(node)
      ? { opening: await (await this.broughtForward()).openingOf(node, this.resolve) }
      : undefined;
    return workspace.tracker.step(node.name, workspace.signal, async ({ options, countRows }) => {
      const built = await buildQuery(node, this.resolve, workspace.context, this.models, more);
      if (node.kind === "step" && node.mayPassOn && given.includes(built)) return built;
      const written = await this.store(node, node.kind === "table" ? await asDeclared(built, node) : built, options);
      if (isCarried(node)) this.closings.set(node, written);
      countRows(written.stored.rows);
      return written.rows;
    });
  }

  /** A carried table that is not among the results is stored as a step is. */
  private async store(node: Step | Table, rows: DataFrame, options: ExecuteOptions): Promise<Written<StoredRows>> {
    if (node.kind === "table" && this.workspace.graph.tables.includes(node)) {
      const written = await storeTable(this.workspace, rows, node.name, shapeOf(node), options);
      this.tables.set(node.name, written.stored);
      return written;
    }
    const written = await storeRows(this.workspace, rows, node.name, options);
    this.steps[node.name] = written.stored;
    return written;
  }
}

/** Only a feed's rules see which file a row came in. */
function forRules({ counted, feed }: Input, rows: DataFrame): DataFrame {
  return counted && !feed ? rows.drop(FILE_NUMBER) : rows;
}

/** The engines give a sum or a product different precisions, so each published column is cast to its declared type. */
async function asDeclared(frame: DataFrame, table: Table): Promise<DataFrame> {
  const actual = new Map((await frame.schema()).map(({ name, type }) => [name, type]));
  const casts = schemaOf(table.columns).map(({ name, type }) => {
    const from = actual.get(name);
    if (from === undefined) throw new TypeError(`${table.name} declares ${name}, but its query does not give it.`);
    if (decimalsOf(from) > decimalsOf(type))
      throw new TypeError(
        `${table.name}.${name} would round ${from} to ${type}. Use percentOfAmount or splitAmount, and write a factor as decimal("0.21").`,
      );
    return [name, col(name).cast(type)];
  });
  return frame.withColumns(Object.fromEntries(casts));
}

function decimalsOf(type: string): number {
  if (type === "double" || type === "float") return Number.POSITIVE_INFINITY;
  return decimalOf(type)?.scale ?? 0;
}
