import { join } from "node:path";
import { addMonths, type Opening } from "#contract";
import { CARRYING_STEPS, type Carried, type CountedInput, historyKindOf, type Input, LATE_TABLE } from "#definition";
import type { JobRecord, StoredRows } from "#lake";
import type { DataFrame } from "#spark-connect";
import type { ReadInput } from "../read.ts";
import type { Written } from "../store.ts";
import { accessOf, buildQuery, type Resolve, type Workspace } from "../workspace.ts";
import type { Arrival, Outcome } from "./arrival.ts";
import { type BookJob, handedOn, jobsBefore } from "./book-jobs.ts";
import { CountedRows } from "./counted-rows.ts";
import { arrivalFromBook, historyNeeded } from "./from-book.ts";
import { arrivalFromInputs } from "./from-inputs.ts";
import { storeLateTable, warnOfDroppedRows, warnOfLateRows } from "./late.ts";
import { leftOutRows, warnOfLeftOutRows } from "./left-out.ts";
import { asState, closingInBook, isWorkedOut } from "./opening.ts";
import { fixedParamsOf } from "./state.ts";

type Stored = Pick<JobRecord, "tables" | "steps">;

/** What one job brings forward from its book, and what it carries forward for the next. */
export class Carrying {
  private readonly arrivals = new Map<Input, Arrival & { book: CountedRows }>();
  private readonly closings = new Map<Carried, DataFrame>();
  private readonly jobs: BookJob[];

  private constructor(private readonly workspace: Workspace) {
    this.jobs = jobsBefore(workspace.log, workspace.request.period);
  }

  /** `reads` are the counted inputs. It settles `context.opening`. */
  static async open(reads: readonly ReadInput[], workspace: Workspace): Promise<Carrying> {
    const { request, context, tracker, signal, graph } = workspace;
    const carrying = new Carrying(workspace);
    const opening = request.opening ?? (reads.some(({ hasEarlier }) => hasEarlier) ? "inputs" : "book");
    context.opening = opening;
    Object.assign(tracker.status.manifest, { opening, openedFrom: carrying.jobs.at(-1)?.jobId ?? null });
    await tracker.step(CARRYING_STEPS.opening, signal, async () => {
      await Promise.all(reads.map((read) => carrying.receive(read, opening)));
      await Promise.all(graph.carried.map((node) => carrying.findClosing(node)));
    });
    carrying.warnOfOpening();
    return carrying;
  }

  arrivalOf(input: Input): Arrival & { book: CountedRows } {
    return this.arrivals.get(input) as Arrival & { book: CountedRows };
  }

  async inBook(node: Input | Carried): Promise<DataFrame> {
    if (node.kind === "table") return this.closings.get(node) as DataFrame;
    const { book } = this.arrivalOf(node);
    if (!book.isComplete && this.workspace.context.opening === "book")
      throw historyNeeded(
        `This needs the earlier rows of ${node.name}, which were published before the book kept them.`,
      );
    return book.asShown();
  }

  async openingOf(node: Carried, resolve: Resolve): Promise<DataFrame> {
    const { workspace } = this;
    const [book, { fromHistory }] = [await this.inBook(node), node.carry];
    const isOwn = fromHistory && isWorkedOut(node, workspace);
    return asState(node, isOwn ? await buildQuery(fromHistory, resolve, workspace.context, undefined, { book }) : book);
  }

  /** Stores what the next month opens with. `quarantined` is absent where no unit is. */
  async close(written: ReadonlyMap<Carried, Written<StoredRows>>, quarantined?: DataFrame): Promise<Stored> {
    const { workspace } = this;
    const { graph, request, tracker, signal } = workspace;
    const stored: Stored = { tables: {}, steps: {} };
    const { key } = graph.quarantine.unit;
    const withoutQuarantined = quarantined && ((rows: DataFrame): DataFrame => rows.join(quarantined, key, "anti"));

    return tracker.step(CARRYING_STEPS.closing, signal, async () => {
      const carriedUnits = new Map<Input, DataFrame>();
      for (const [node, closing] of written) {
        const state = await this.handOn(node, closing, quarantined);
        stored.steps[handedOn.state(node.name)] = state.stored;
        if (node.carry.within) carriedUnits.set(node.carry.within.input, state.rows);
      }
      const late: [CountedInput, DataFrame][] = [];
      for (const input of graph.counted) {
        const rows = await this.count(
          input,
          { withoutQuarantined, carriedUnits: carriedUnits.get(input) },
          stored.steps,
        );
        if (rows) late.push([input, rows]);
      }
      // Only a request that names the book can have late rows, so the others are spared a table.
      if (request.opening === "book" && graph.counted.length > 0)
        stored.tables[LATE_TABLE] = await storeLateTable(late, workspace);
      return stored;
    });
  }

  private async receive(read: ReadInput, opening: Opening): Promise<void> {
    const { workspace, jobs } = this;
    const { nodes, carried } = workspace.graph;
    const input = read.input as CountedInput;
    const book = await CountedRows.of(input, jobs, accessOf(workspace));
    const history = {
      kind: historyKindOf(input, nodes),
      unitKey: carried.find(({ carry }) => carry.within?.input === input)?.carry.within?.on ?? [],
    };
    const [arrival] = await Promise.all([
      opening === "book"
        ? arrivalFromBook(read, book, jobs, workspace)
        : arrivalFromInputs(read, book, history, workspace),
      warnOfLeftOutRows(input, read, jobs, workspace),
    ]);
    this.arrivals.set(input, { ...arrival, book });
  }

  private async findClosing(node: Carried): Promise<void> {
    const { within } = node.carry;
    const arrival = within && this.arrivalOf(within.input);
    const units = arrival?.read.goodRows
      .unionByName(arrival.history)
      .select(...(within?.on ?? []))
      .distinct();
    this.closings.set(node, await closingInBook(node, units, this.jobs, this.workspace));
  }

  private warnOfOpening(): void {
    const { context, graph, log, tracker } = this.workspace;
    const last = this.jobs.at(-1)?.period;
    const opensFromBook =
      context.opening === "book" || graph.carried.some((node) => !isWorkedOut(node, this.workspace));
    if (!last || !opensFromBook) return;
    const previous = addMonths(context.period.name, -1);
    if (last !== previous) {
      const message = `This opens from ${last}, since ${previous} is not published. If that month has rows, run it first.`;
      tracker.warn({ code: "missing_period", message, count: 1 });
    }
    const stale =
      graph.carried.length > 0 ? this.jobs.map(({ period }) => period).filter((period) => log.isStale(period)) : [];
    const message = `This opens after ${stale.join(", ")}, which an earlier change has made stale. Run those again, or correct them, and then this one.`;
    if (stale.length > 0) tracker.warn({ code: "stale_opening", message, count: stale.length });
  }

  private async handOn(
    node: Carried,
    closing: Written<StoredRows>,
    quarantined?: DataFrame,
  ): Promise<Written<StoredRows>> {
    const { workspace } = this;
    const { graph, context, lake, spark, folder } = workspace;
    const { within } = node.carry;
    const book = await this.inBook(node);
    const { key } = graph.quarantine.unit;
    let rows = closing.rows;
    // The history of a unit at rest may have been cut, so the book's own closing stands.
    if (within && isWorkedOut(node, workspace) && this.jobs.length > 0) {
      const atRest = book.select(...within.on).join(this.arrivalOf(within.input).read.goodRows, within.on, "anti");
      rows = rows.join(atRest, within.on, "anti");
    }
    if (quarantined && key.every((name) => name in node.columns)) {
      rows = asState(node, rows.join(quarantined, key, "anti"));
      if (!within && !isWorkedOut(node, workspace))
        rows = rows.unionByName(asState(node, book.join(quarantined, key, "semi")));
    }
    const carried = { opening: context.opening as Opening, params: fixedParamsOf(node, context.params) };
    const { folder: own, rows: count, fields, fingerprint } = closing.stored;
    if (rows === closing.rows) return { stored: { folder: own, rows: count, fields, fingerprint, carried }, rows };
    const fresh = await lake.files.write(asState(node, rows), join(folder, handedOn.state(node.name)));
    return { stored: { ...fresh, carried }, rows: lake.files.read(spark, fresh) };
  }

  /** Gives the rows that came late. */
  private async count(input: CountedInput, outcome: Outcome, steps: Stored["steps"]): Promise<DataFrame | undefined> {
    const { workspace } = this;
    const { context, lake, folder } = workspace;
    const { read, book, count } = this.arrivalOf(input);
    const { rows, isAll, late, unopened, ...notes } = await count(outcome);
    const write = (frame: DataFrame, name: string): Promise<StoredRows> => lake.files.write(frame, join(folder, name));
    const writeIfAny = async (frame: DataFrame | false | undefined, name: string): Promise<void> => {
      const stored = frame && (await write(frame, name));
      if (stored && stored.rows > 0) steps[name] = stored;
    };
    const name = handedOn.counted(input.name);
    const [stored, lateCount] = await Promise.all([
      isAll && read.copy?.rows === read.rowCount ? read.copy : write(rows, name),
      late ? warnOfLateRows(input, late, workspace) : 0,
      warnOfDroppedRows(book, rows, workspace),
      writeIfAny(read.hasLater && leftOutRows(input, read, workspace), handedOn.leftOut(input.name)),
      writeIfAny(unopened, handedOn.unopened(input.name)),
    ]);
    const files = read.source.shortNames.map((file, number) => ({ name: file, id: read.source.ids[number] ?? null }));
    steps[name] = { ...stored, counted: { ...notes, opening: context.opening as Opening, files, late: lateCount } };
    return late;
  }
}
