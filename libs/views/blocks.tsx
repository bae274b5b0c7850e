import type { JSX } from "preact";
import type { Block, JsonRow, ReportColumn } from "#contract";
import { Plot } from "./chart.tsx";
import { useReader } from "./context.ts";
import { DataTable, type TableColumn } from "./table.tsx";

export function Blocks({ blocks }: { blocks: readonly Block[] }): JSX.Element {
  return (
    <div class="blocks">
      {blocks.map((block) =>
        block.chart?.kind === "figures" ? (
          <div key={block.title} class="wide">
            <Tiles columns={block.columns} row={block.rows[0] ?? {}} />
            {block.note && <p class="note">{block.note}</p>}
          </div>
        ) : (
          <div key={block.title} class={block.isWide ? "card wide" : "card"}>
            <h2>{block.title}</h2>
            {block.note && <p class="note">{block.note}</p>}
            <Body block={block} />
          </div>
        ),
      )}
    </div>
  );
}

export function Tiles({ columns, row }: { columns: readonly ReportColumn[]; row: JsonRow }): JSX.Element {
  const { format } = useReader();
  return (
    <dl class="tiles">
      {columns.map(({ name, label, type }) => (
        <div key={name}>
          <dt>{label}</dt>
          <dd>{format(row[name], type) || "–"}</dd>
        </div>
      ))}
    </dl>
  );
}

function Body({ block }: { block: Block }): JSX.Element {
  const { say } = useReader();
  const { title, rows, chart, explain, isCut } = block;
  if (rows.length === 0) return <p class="empty">{say("Nothing to show.", "No hay nada que mostrar.")}</p>;
  const bars = chart?.kind === "bars" ? (chart.y?.[0] ?? block.columns[1]?.name) : undefined;
  const table = <DataTable name={title} columns={withDetails(block)} rows={rows} explain={explain} bars={bars} />;
  return (
    <>
      {!chart || bars ? table : <Plot block={block} chart={chart} />}
      {chart && !bars && chart.kind !== "points" && (
        <details class="figures">
          <summary>{say("Figures", "Cifras")}</summary>
          {table}
        </details>
      )}
      {isCut && <p class="note">{say(`The first ${rows.length}.`, `Los primeros ${rows.length}.`)}</p>}
    </>
  );
}

function withDetails({ columns, details }: Block): TableColumn[] {
  if (!details) return columns;
  const { by } = details;
  const render = (row: JsonRow): JSX.Element => (
    <details>
      <summary>{String(row[by])}</summary>
      <DataTable
        name={String(row[by])}
        columns={details.columns}
        rows={details.rows.filter((line) => line[by] === row[by])}
      />
    </details>
  );
  return columns.map((column) => (column.name === by ? { ...column, render } : column));
}
