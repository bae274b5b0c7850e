// What a job type takes from one month to the next: the rows that it has counted, and its state.
import { allOf, col } from "#spark-connect";
import { day } from "./in-period.ts";
import {
  type Aspect,
  type Carry,
  type Counting,
  type InBook,
  type Input,
  KEYED,
  type Node,
  QUERY,
  type Quarantine,
  type Query,
  type Table,
  type TableShape,
} from "./nodes.ts";
import { type Shape, validated } from "./validate.ts";

export const LATE_TABLE = "late";
/** The steps that the pipeline adds to a job type that carries. */
export const CARRYING_STEPS = { opening: "brought_forward", closing: "carried_forward" };

export type CountedInput = Input & { counted: Counting };
export type Carried = Table & { carry: Carry };

/** A query whose build gets one frame more than it needs. */
type Given<Name extends string, More extends string, Params> = Pick<Query<Name, Params>, "needs"> &
  Pick<Query<NoInfer<Name> | More, Params>, "build">;

type CarriedSpec<Name extends string, Earlier extends string, Params> = TableShape &
  Given<Name, "opening", Params> &
  Omit<Carry, "fromHistory"> & { fromHistory?: Given<Earlier, "book", Params> };

const CARRY: Shape = {
  "within?": "an object",
  "fromHistory?": "an object",
  "fixedParams?": "an object",
  "ignoring?": "a list",
  "formerly?": "an object",
};

/**
 * State that each month opens with and hands on. `build` gets `opening` beside what it needs, and gives the closing.
 * Listed in a job's `tables`, it is also published.
 */
export function carried<Name extends string, Earlier extends string, Params>(
  spec: CarriedSpec<Name, Earlier, Params>,
): Carried {
  const { "when?": _, ...query } = QUERY;
  const shape: Shape = { ...query, ...KEYED, ...CARRY, "orderBy?": "a list", "partitionBy?": "a list" };
  const { within, fromHistory, fixedParams, ignoring, formerly, ...table } = validated("carried", spec, shape);
  return {
    ...(table as Query & TableShape),
    kind: "table",
    carry: { within, fromHistory, fixedParams, ignoring, formerly },
  };
}

/** A counted input's rows before the period, with `opening: inputs`. With `opening: book` there are none. */
export function historyOf(source: Input): Aspect {
  return { kind: "aspect", input: source, aspect: "history" };
}

/**
 * What the book holds from earlier periods: the state's last closing, with `period`, or the input's counted rows, with
 * `counted_in` and `file`.
 */
export function inBook(node: Input | Carried): InBook {
  return { kind: "book", of: node };
}

export function isCounted(node: Node): node is CountedInput {
  return node.kind === "input" && node.counted !== undefined;
}

export function isCarried(node: Node): node is Carried {
  return node.kind === "table" && node.carry !== undefined;
}

export function hasIds({ counted, unique = false }: CountedInput): boolean {
  return counted.hasIds ?? unique;
}

/** Which of its earlier rows a job needs with `opening: inputs`. */
export type HistoryKind = "none" | "whole" | "by unit";

export function historyKindOf(source: Input, nodes: readonly Node[]): HistoryKind {
  if (!nodes.some((node) => node.kind === "aspect" && node.aspect === "history" && node.input === source))
    return "none";
  return nodes.some((node) => isCarried(node) && node.carry.within?.input === source) ? "by unit" : "whole";
}

/** The input as it is read: without later rows and, unless they are wanted, without earlier ones. */
export function scopedByDate(source: CountedInput, wantsEarlier: boolean): Input {
  const date = col(source.counted.date).cast("date");
  return {
    ...source,
    scope: (context) =>
      allOf([
        date.lte(day(context.period.lastDay)),
        ...(wantsEarlier ? [] : [date.gte(day(context.period.firstDay))]),
        ...(source.scope ? [source.scope(context)] : []),
      ]),
  };
}

/** Why these nodes could not be carried, if they could not. */
export function faultOfCarrying(nodes: readonly Node[], unit?: Quarantine["unit"]): string | undefined {
  const lacking = ({ name, columns }: Input | Table, names: readonly (string | undefined)[]): string | undefined => {
    const stranger = names.find((column) => column !== undefined && !(column in columns));
    return stranger && `${name} needs the column "${stranger}" to be carried`;
  };
  const faults = nodes.map((node) => {
    if (isCounted(node)) {
      const { date, amount, ignoring = [] } = node.counted;
      if (node.within) return `${node.name} cannot be both counted and read within another input`;
      if (!/date|timestamp/.test(node.columns[date]?.kind ?? "date")) return `${node.name}.${date} is not a date`;
      return lacking(node, [date, amount, ...ignoring, ...(unit?.key ?? [])]);
    }
    if (isCarried(node)) {
      const { within, ignoring = [] } = node.carry;
      if ("opening" in node.needs) return `${node.name} gets its \`opening\` without needing it`;
      if (within && !isCounted(within.input)) return `${within.input.name} must be \`counted\``;
      return lacking(node, [...(within?.on ?? []), ...ignoring]) ?? (within && lacking(within.input, within.on));
    }
    const source = node.kind === "book" ? node.of : node.kind === "aspect" && node.aspect === "history" && node.input;
    return source && !isCounted(source) && !isCarried(source) && `${source.name} must be \`counted\` or \`carried\``;
  });
  return faults.find((fault) => typeof fault === "string");
}
