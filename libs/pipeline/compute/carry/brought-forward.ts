import { addMonths, type Opening } from "#contract";
import { CARRYING_STEPS, type Carried, type CountedInput, historyKindOf, type Input } from "#definition";
import type { DataFrame } from "#spark-connect";
import type { ReadInput } from "../read.ts";
import { accessOf, buildQuery, type Resolve, type Workspace } from "../workspace.ts";
import type { Arrival } from "./arrival.ts";
import { askedOpening, type BookJob, jobsBefore } from "./book-jobs.ts";
import { CountedRows } from "./counted-rows.ts";
import { arrivalFromBook, historyNeeded } from "./from-book.ts";
import { arrivalFromInputs } from "./from-inputs.ts";
import { warnOfHeldBackRows, warnOfLeftOutRows } from "./left-out.ts";
import { asState, closingInBook, isWorkedOut } from "./opening.ts";

/** What a job opens with: its counted inputs, held against the book, and each carried state. */
export class BroughtForward {
  private readonly arrivals = new Map<Input, Arrival>();
  private readonly closings = new Map<Carried, DataFrame>();
  private readonly jobs: BookJob[];

  private constructor(private readonly workspace: Workspace) {
    this.jobs = jobsBefore(workspace.log, workspace.request.period);
  }

  /** `reads` are the counted inputs. It settles `context.opening`. */
  static async open(reads: readonly ReadInput[], workspace: Workspace): Promise<BroughtForward> {
    const { request, context, tracker, signal, graph } = workspace;
    const brought = new BroughtForward(workspace);
    const opening =
      askedOpening(request, workspace.log) ?? (reads.some(({ hasEarlier }) => hasEarlier) ? "inputs" : "book");
    context.opening = opening;
    Object.assign(tracker.status.manifest, { opening, openedFrom: brought.jobs.at(-1)?.jobId ?? null });
    await tracker.step(CARRYING_STEPS.opening, signal, async () => {
      await Promise.all(reads.map((read) => brought.receive(read, opening)));
      await Promise.all(graph.carried.map((node) => brought.findClosing(node)));
    });
    brought.warnOfOpening();
    return brought;
  }

  arrivalOf(input: Input): Arrival {
    return this.arrivals.get(input) as Arrival;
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
      opening === "book" && warnOfHeldBackRows(input, read, jobs.at(-1), workspace),
    ]);
    this.arrivals.set(input, arrival);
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
}
