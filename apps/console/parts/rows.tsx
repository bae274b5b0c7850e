import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Block, JsonRow, Page } from "#contract";
import { DataTable, type TableColumn, useReader } from "#views";
import { useLoad } from "../hooks.ts";
import { Loaded } from "./states.tsx";

interface PagerProps {
  cursor: number;
  shown: number;
  size: number;
  total?: number;
  hasNext: boolean;
  onMove(cursor: number): void;
}

function Pager({ cursor, shown, size, total, hasNext, onMove }: PagerProps): JSX.Element | null {
  const { say, format } = useReader();
  if (cursor === 0 && !hasNext) return null;
  const span = shown > 0 ? `${format(cursor + 1, "integer")}–${format(cursor + shown, "integer")}` : "0";
  return (
    <div class="spread">
      <p class="note" role="status">
        {total === undefined ? span : `${span} ${say("of", "de")} ${format(total, "integer")}`}
      </p>
      <div class="row">
        <button type="button" aria-disabled={cursor === 0} onClick={() => onMove(Math.max(0, cursor - size))}>
          {say("Previous", "Anterior")}
        </button>
        <button type="button" aria-disabled={!hasNext} onClick={() => hasNext && onMove(cursor + size)}>
          {say("Next", "Siguiente")}
        </button>
      </div>
    </div>
  );
}

interface RowsProps<Row> {
  name: string;
  /** What `load` depends on. The page is loaded again when it changes. */
  source: unknown[];
  load(page: { limit: number; cursor: number }, signal: AbortSignal): Promise<Page<Row>>;
  columns(first: Row): TableColumn<Row>[];
  explain?: Block["explain"];
  size: number;
  total?: number;
  /** Where the link holds the place. */
  paging?: [cursor: number, onMove: (cursor: number) => void];
}

/** A table of any length, a page at a time. */
export function Rows<Row extends object = JsonRow>({
  name,
  source,
  load,
  columns,
  explain,
  size,
  total,
  paging,
}: RowsProps<Row>): JSX.Element {
  const { say } = useReader();
  const own = useState(0);
  const [cursor, onMove] = paging ?? own;
  const page = useLoad(JSON.stringify([source, size, cursor]), (signal) => load({ limit: size, cursor }, signal));
  return (
    <Loaded from={page}>
      {({ items, next }) => (
        <>
          {items[0] ? (
            <DataTable name={name} columns={columns(items[0])} rows={items} explain={explain} />
          ) : (
            <p class="empty">{say("No rows.", "No hay filas.")}</p>
          )}
          <Pager {...{ cursor, size, total, onMove }} shown={items.length} hasNext={next !== null} />
        </>
      )}
    </Loaded>
  );
}
