import { type Input, type Models, type Node, QUARANTINE_TABLE, type Step, schemaOf, type Table } from "#definition";
import { decimalOf } from "#engine";
import type { Source } from "#inputs";
import type { JobRecord, StoredRows, StoredTable } from "#lake";
import { col, type DataFrame } from "#spark-connect";
import { readPublished } from "./earlier-periods.ts";
import { modelsOf } from "./models.ts";
import { type ReadInput, readInput } from "./read.ts";
import { shapeOf, storeRows, storeTable } from "./store.ts";
import { buildQuery, type Resolve, type Workspace } from "./workspace.ts";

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
    const { nodes, tables } = this.workspace.graph;
    await Promise.all(nodes.map(this.resolve));
    const order = [...tables.map(({ name }) => name), QUARANTINE_TABLE];
    const inOrder = [...this.tables].sort(([a], [b]) => order.indexOf(a) - order.indexOf(b));
    return { tables: Object.fromEntries(inOrder), steps: this.steps };
  }

  readonly requireUnchangedInputs = async (): Promise<void> => {
    for (const source of this.opened) await source.requireUnchanged();
  };

  /** Waits until no step is left running. */
  async settle(): Promise<void> {
    await Promise.allSettled(this.frames.values());
  }

  private async evaluate(node: Node): Promise<DataFrame> {
    const { graph, context, history, lake, spark } = this.workspace;
    switch (node.kind) {
      case "input": {
        const read = await readInput(node, this.workspace, this.resolve, this.opened);
        this.reads.set(node, read);
        return read.goodRows;
      }
      case "quarantine": {
        await Promise.all(graph.inputs.map(this.resolve));
        const reads = graph.inputs.flatMap((input) => this.reads.get(input) ?? []);
        const { units, table } = await this.screen(reads, this.workspace, this.resolve);
        if (table) this.tables.set(QUARANTINE_TABLE, table);
        return units;
      }
      case "aspect": {
        await this.resolve(node.input);
        const { source, outOfScope } = this.reads.get(node.input) as ReadInput;
        return node.aspect === "files" ? source.files : outOfScope;
      }
      case "published":
        return readPublished(node, graph.definition, history, lake.files, spark);
      case "view":
        return buildQuery(node, this.resolve, context);
      default:
        return this.write(node);
    }
  }

  private async write(node: Step | Table): Promise<DataFrame> {
    const { workspace } = this;
    const given = await Promise.all(Object.values(node.needs).map(this.resolve));
    return workspace.tracker.step(node.name, workspace.signal, async ({ options, countRows }) => {
      const built = await buildQuery(node, this.resolve, workspace.context, this.models);
      if (node.kind === "step") {
        if (node.mayPassOn && given.includes(built)) return built;
        const { stored, rows } = await storeRows(workspace, built, node.name, options);
        countRows(stored.rows);
        this.steps[node.name] = stored;
        return rows;
      }
      const { stored, rows } = await storeTable(
        workspace,
        await asDeclared(built, node),
        node.name,
        shapeOf(node),
        options,
      );
      countRows(stored.rows);
      this.tables.set(node.name, stored);
      return rows;
    });
  }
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
