import { type ComponentChildren, Fragment, type JSX } from "preact";
import { useContext } from "preact/hooks";
import type { Block, JsonRow, ReportColumn } from "#contract";
import { type CellType, isFigure } from "#wording";
import { ExplainContext, useReader } from "./context.ts";

export interface TableColumn<Row = JsonRow> extends ReportColumn {
  /** In place of the formatted value. */
  render?(row: Row): ComponentChildren;
  sorted?: "ascending" | "descending";
  onSort?(): void;
}

interface TableProps<Row> {
  /** For those who cannot see the heading above it. */
  name: string;
  columns: readonly TableColumn<Row>[];
  rows: readonly Row[];
  explain?: Block["explain"];
  /** A column whose values are also drawn as bars. */
  bars?: string;
}

export function DataTable<Row extends object = JsonRow>({
  name,
  columns,
  rows,
  explain,
  bars,
}: TableProps<Row>): JSX.Element {
  const { format, say } = useReader();
  const onExplain = useContext(ExplainContext);
  const valueIn = (row: Row, column: string): unknown => (row as JsonRow)[column];
  const largest = Math.max(...rows.map((row) => (bars ? Math.abs(Number(valueIn(row, bars))) : 0)), Number.MIN_VALUE);
  const hasAmounts = columns.some(({ type }) => type === "money");

  function cellOf(row: Row, column: TableColumn<Row>): ComponentChildren {
    if (column.render) return column.render(row);
    const value = valueIn(row, column.name);
    const isAsked = explain && onExplain && (hasAmounts ? column.type === "money" : column === columns.at(-1));
    const text = value === null || value === undefined ? <span class="quiet">–</span> : format(value, column.type);
    if (!isAsked) return text;
    const key = Object.fromEntries(explain.key.map((part) => [part, valueIn(row, part) ?? null])) as JsonRow;
    return (
      <button
        type="button"
        class="amount"
        title={say("Explain", "Explicar")}
        onClick={() => onExplain(explain.table, key)}
      >
        {text}
      </button>
    );
  }

  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a table that scrolls must be reachable by keyboard
    <section class="scrolls" aria-label={name} tabIndex={0}>
      <table>
        <thead>
          <tr>
            {columns.map(({ name: column, label, type, sorted, onSort }) => (
              <Fragment key={column}>
                {column === bars && <td class="bar" />}
                <th scope="col" class={classOf(type)} aria-sort={sorted}>
                  {onSort ? (
                    <button type="button" onClick={onSort}>
                      {label}
                    </button>
                  ) : (
                    label
                  )}
                </th>
              </Fragment>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, place) => (
            <tr key={place}>
              {columns.map((column) => (
                <Fragment key={column.name}>
                  {column.name === bars && <Bar share={Number(valueIn(row, bars)) / largest} />}
                  <td class={classOf(column.type)}>{cellOf(row, column)}</td>
                </Fragment>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}

function classOf(type: CellType): string | undefined {
  return isFigure(type) ? `figure ${type}` : undefined;
}

function Bar({ share }: { share: number }): JSX.Element {
  return (
    <td class="bar">
      <span class={share < 0 ? "below" : undefined} style={{ width: `${(100 * Math.abs(share)).toFixed(1)}%` }} />
    </td>
  );
}
