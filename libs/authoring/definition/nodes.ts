import type { Opening, Period } from "#contract";
import type { Column, DataFrame } from "#spark-connect";
import type { FieldSpecs } from "./fields.ts";
import type { Models } from "./models.ts";
import { type Shape, validated } from "./validate.ts";

export const QUERY: Shape = { needs: "an object", build: "a function", "when?": "a function" };
const DESCRIBED: Shape = { name: "a text", "description?": "a text" };
export const KEYED: Shape = { ...DESCRIBED, columns: "an object", key: "a list", "unique?": "true or false" };

export interface Context<Params = unknown> {
  period: Period;
  params: Params;
  /** The book's ISO 4217 code, where it is known. Give it to `percentOfAmount` and `splitAmount`. */
  currency?: string;
  /** The periods that `published` nodes hold, oldest first. */
  publishedPeriods: readonly string[];
  /** The ids of the jobs behind them, in the same order. */
  publishedJobs?: readonly string[];
  /** Where the opening position comes from, in the builds of a job type that carries. */
  opening?: Opening;
}

/**
 * A DataFrame worked out from others. It runs as soon as what it needs is ready, and is left out, with all that
 * needs it, where `when` is false or an optional input is not given.
 */
export interface Query<Name extends string = string, Params = unknown> {
  needs: Readonly<Record<Name, Node>>;
  when?(params: Params): boolean;
  /** May await small facts that shape the plan. The rules that it calls stay pure. */
  build(frames: Record<Name, DataFrame>, context: Context<Params>, models: Models): DataFrame | Promise<DataFrame>;
}

/** Anything that a query can need. Each stands for a DataFrame. */
export type Node = Input | View | Step | Table | Published | Quarantine | Aspect | InBook;

export interface Described {
  name: string;
  description?: string;
}

export interface InputSpec<Params = unknown> extends Described {
  aliases?: readonly string[];
  optional?: boolean;
  columns: FieldSpecs;
  /** Names a row in errors. */
  key: readonly string[];
  /** Rows in scope that share a key are all bad data: they fail the job, or are quarantined with their units. */
  unique?: boolean;
  /**
   * Stores its typed rows with the job, for explanations and reports. `if copied` costs no time: it keeps the working
   * copy that text, workbooks and databases get, and nothing of Parquet or Delta that is read in place.
   */
  keep?: "always" | "if copied";
  /** The book counts each of its rows once, whenever it arrives. It then needs no `keep`, and no `scope` for its date. */
  counted?: Counting;
  /** Where a request leaves the input out, it is the rows that this job type has counted in the same book. */
  otherwise?: { type: string; input: Input };
  /** Rows for which this is false are not the job's, and are not checked. A value that did not read is null here. */
  scope?(context: Context<Params>): Column;
  /**
   * Keeps only the rows that match a much smaller input, `on` these columns, the most telling one last. The source is
   * scanned once and not shuffled, and its other rows are neither typed nor checked.
   */
  within?: { input: Input; on: readonly string[] };
  /** Where the source has this column or partition, only the rows of its latest day up to the given one are read. */
  snapshot?: { column: string; onOrBefore(context: Context<Params>): string };
  /**
   * For a folder that another system delivers into. A file whose name starts with one of `kinds` may have no header and
   * no quoting; it then has those columns, and that value in `kindColumn`. Any other file is skipped, unless it has a
   * header with `kindColumn`. Two files with the same bytes count once. Each row also has a `file_number`: see `filesOf`.
   */
  feed?: {
    kindColumn: string;
    delimiter: string;
    kinds: Readonly<Record<string, readonly string[]>>;
    /** How the names of the system's other files start. One of them is read only if its header lacks nothing. */
    others?: readonly string[];
  };
}

export interface Counting {
  /** The column that puts a row in a month. */
  date: string;
  /** The column that warnings add up, and that the table `late` shows. */
  amount?: string;
  /** Whether the key names one row for ever, as it does where it is `unique`. Otherwise equal rows are all real. */
  hasIds?: boolean;
  /** The columns in which a row may differ when it comes again. */
  ignoring?: readonly string[];
}
export type Input = InputSpec & { kind: "input" };

const COUNTING: Shape = { date: "a text", "amount?": "a text", "hasIds?": "true or false", "ignoring?": "a list" };

/** The rows of a source that fit their columns. */
export function input<Params>(spec: InputSpec<Params>): Input {
  const narrowing: Shape = {
    "keep?": "a text",
    "scope?": "a function",
    "within?": "an object",
    "snapshot?": "an object",
    "feed?": "an object",
    "counted?": "an object",
    "otherwise?": "an object",
  };
  if (spec.counted) validated(`${spec.name}.counted`, spec.counted, COUNTING);
  return {
    ...validated("input", spec, { ...KEYED, ...narrowing, "aliases?": "a list", "optional?": "true or false" }),
    kind: "input",
  };
}

export interface Aspect {
  kind: "aspect";
  input: Input;
  aspect: "files" | "outOfScope" | "history";
}

/** One row for each file that was read: `file_number`, `file` (its name within its folder) and `is_raw`. */
export function filesOf(source: Input): Aspect {
  return { kind: "aspect", input: source, aspect: "files" };
}

/** The rows that an input's `scope` leaves out. They are not checked, so a value that did not read is null. */
export function outOfScope(source: Input): Aspect {
  return { kind: "aspect", input: source, aspect: "outOfScope" };
}

export type View = Query & { kind: "view" };

/** A plan that is not written: it runs as part of each query that needs it. */
export function view<Name extends string, Params>(spec: Query<Name, Params>): View {
  return { ...validated("view", spec, QUERY), kind: "view" };
}

interface StepShape extends Described {
  /** Where `build` gives back one of the frames that it got, nothing is written. */
  mayPassOn?: boolean;
}

export type Step = Query & StepShape & { kind: "step" };

/** An intermediate result. It is written once, and shown in the status with its row count. */
export function step<Name extends string, Params>(spec: Query<Name, Params> & StepShape): Step {
  return { ...validated("step", spec, { ...QUERY, ...DESCRIBED, "mayPassOn?": "true or false" }), kind: "step" };
}

export interface TableShape extends Described {
  /** What is published. Any other column that `build` gives stays in the job's own files, for checks and sorting. */
  columns: FieldSpecs;
  /** Sorts its downloads. */
  key: readonly string[];
  /** Adds a check that no two rows share a key. */
  unique?: boolean;
  /** The order of downloads, where it is not the key's. */
  orderBy?: readonly string[];
  /** Delta partitions within the period. */
  partitionBy?: readonly string[];
}
export type Table = Query & TableShape & { kind: "table"; carry?: Carry };

/** What a table has beside its shape where it is carried from month to month. */
export interface Carry {
  /**
   * For state that can grow without end. A month then opens, and stores, only the units that have a row in this counted
   * input. `on` is their key.
   */
  within?: { input: Input; on: readonly string[] };
  /** The opening with `opening: inputs`, from `historyOf` an input. Its build also gets `book`. Without it, the book's. */
  fromHistory?: Query;
  /** The params that shape it, and how each may differ from the month before with `opening: book`. */
  fixedParams?: Readonly<Record<string, "same" | "same or later">>;
  /** The columns whose change does not make a later month stale. */
  ignoring?: readonly string[];
  /** Its closings, with `period`, for the months that were published before it was carried. It needs only `published`. */
  formerly?: View;
}

export interface InBook {
  kind: "book";
  of: Input | Table;
}

/** A step that is a result of the job. */
export function table<Name extends string, Params>(spec: Query<Name, Params> & TableShape): Table {
  return {
    ...validated("table", spec, { ...QUERY, ...KEYED, "orderBy?": "a list", "partitionBy?": "a list" }),
    kind: "table",
  };
}

export interface Published {
  kind: "published";
  name: string;
  columns: FieldSpecs;
}

/** These columns of a table or step, plus `period`, from the jobs that the book has published for earlier periods. */
export function published(name: string, columns: FieldSpecs): Published {
  return { kind: "published", name, columns };
}

export interface Cause {
  reason: string;
  remedy: string;
}

export interface FaultSpec {
  input: Input;
  causes: Readonly<Record<string, Cause>>;
  /** The columns that name it in errors, where they are not the unit's key. */
  key?: readonly string[];
}
export type Fault = Query & FaultSpec;

/** Bad data that spans rows. `build` gives the unit's key, `cause` (a name from `causes`) and `detail` (text). */
export function fault<Name extends string, Params>(spec: Query<Name, Params> & FaultSpec): Fault {
  return validated("fault", spec, { ...QUERY, input: "an object", causes: "an object", "key?": "a list" });
}

export interface Link<Name extends string = string, Params = unknown> {
  needs: Readonly<Record<Name, Node>>;
  /** Adds the key of each unit that a bad row touches, by a left join. */
  trace(badRows: DataFrame, frames: Record<Name, DataFrame>, context: Context<Params>): DataFrame;
}

export function link<Name extends string, Params>(spec: Link<Name, Params>): Link {
  return validated("link", spec, { needs: "an object", trace: "a function" });
}

export interface QuarantineSpec {
  /** What is left out whole when any of its data is bad. */
  unit: { name: string; plural: string; key: readonly string[] };
  faults?: readonly Fault[];
  /** For each input that lacks the unit's key, by name. */
  links?: Readonly<Record<string, Link>>;
  /** Where this input is given, a unit with no row in it is quarantined whatever `onBadRows` says. */
  dormantWithout?: Input;
  /** From the quarantined units' rows of `input`, bad ones too: a column `amount` that adds up to the money held back. */
  heldBack?: { input: Input; amounts(rows: DataFrame, context: Context): DataFrame };
}
export type Quarantine = QuarantineSpec & { kind: "quarantine"; faults: readonly Fault[] };

/** The keys of the units to leave out. Where bad data must fail the job, nothing that needs this runs. */
export function quarantine(spec: QuarantineSpec): Quarantine {
  const optional: Shape = {
    "faults?": "a list",
    "links?": "an object",
    "dormantWithout?": "an object",
    "heldBack?": "an object",
  };
  return { faults: [], ...validated("quarantine", spec, { unit: "an object", ...optional }), kind: "quarantine" };
}

/** The rows of an input, or of any node with the unit's key, without the quarantined units. */
export function withoutQuarantined(node: Node, quarantined: Quarantine): View {
  return view({
    needs: { rows: node, units: quarantined },
    build: ({ rows, units }) => rows.join(units, quarantined.unit.key, "anti"),
  });
}

export type Check = Query & { name: string };

/** Gates publication. `build` gives the rows that break it. */
export function check<Name extends string, Params>(spec: Query<Name, Params> & { name: string }): Check {
  return validated("check", spec, { ...QUERY, name: "a text" });
}

export interface WarningSpec {
  code: string;
  message(count: number): string;
}
export type WarningRule = Query & WarningSpec;

/** Warns with the number of rows that `build` gives, if it gives any. */
export function warning<Name extends string, Params>(spec: Query<Name, Params> & WarningSpec): WarningRule {
  return validated("warning", spec, { ...QUERY, code: "a text", message: "a function" });
}
