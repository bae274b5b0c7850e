// Charts are placed in percentages, so they fit any width with no script: in the console, in a file and on paper.
// Their floats only place marks. Every figure that is written comes from its text.
import { nice, ticks } from "d3-array";
import type { JSX } from "preact";
import type { Block, Chart, JsonRow, ReportColumn } from "#contract";
import { useReader } from "./context.ts";

interface Axis {
  ticks: number[];
  /** From 0 to 100. */
  place(value: unknown): number;
}

interface Series {
  label: string;
  y: ReportColumn;
  rows: JsonRow[];
}

const COLOURS = 8;
const USUAL_LABELS = 6;
const MOST_LABELS: Record<string, number> = { integer: 12, month: 4 };

function axisOf(values: unknown[], fromZero: boolean): Axis {
  const numbers = [...values.filter((value) => value !== null).map(Number), ...(fromZero ? [0] : [])];
  const least = Math.min(...numbers);
  const [low, high] = nice(least, Math.max(...numbers) > least ? Math.max(...numbers) : least + 1, 4);
  return {
    ticks: ticks(low, high, 4),
    place: (value) => Math.round((10_000 * (Number(value) - low)) / (high - low)) / 100,
  };
}

function seriesOf({ columns, rows }: Block, { y = [String(columns[1]?.name)], by }: Chart): Series[] {
  const drawn = columns.filter(({ name }) => y.includes(name));
  if (!by) return drawn.map((column) => ({ label: column.label, y: column, rows }));
  return [...new Set(rows.map((row) => row[by]))].map((value) => ({
    label: String(value),
    y: drawn[0] as ReportColumn,
    rows: rows.filter((row) => row[by] === value),
  }));
}

export function Plot({ block, chart }: { block: Block; chart: Chart }): JSX.Element {
  const { format, brief } = useReader();
  const { rows, columns } = block;
  const x = columns[0] as ReportColumn;
  const series = seriesOf(block, chart);
  const y = series[0]?.y as ReportColumn;
  const up = axisOf(
    series.flatMap((one) => one.rows.map((row) => row[one.y.name])),
    chart.kind !== "points",
  );
  const across =
    chart.kind === "columns"
      ? undefined
      : axisOf(
          rows.map((row) => row[x.name]),
          chart.kind !== "points",
        );
  const step = Math.ceil(rows.length / (MOST_LABELS[x.type] ?? USUAL_LABELS));
  const labels = across
    ? across.ticks.map((tick) => ({ at: across.place(tick), text: brief(tick, x.type) }))
    : rows.flatMap((row, place) =>
        place % step === 0 ? { at: (100 * (place + 0.5)) / rows.length, text: brief(row[x.name], x.type) } : [],
      );
  const colour = (place: number): string => `series-${place % COLOURS}`;

  function marksOf({ rows: own, y: { name, type, label } }: Series, place: number): JSX.Element | JSX.Element[] {
    if (!across) {
      const width = 100 / own.length;
      return own.map((row, at) => {
        const [zero, top] = [up.place(0), up.place(row[name] ?? 0)];
        const share = Math.min(0.72 * width, 9) / series.length;
        const left = width * (at + 0.5) + share * (place - series.length / 2);
        return (
          <rect
            key={at}
            x={`${left.toFixed(2)}%`}
            width={`${share.toFixed(2)}%`}
            y={`${100 - Math.max(zero, top)}%`}
            height={`${Math.abs(top - zero)}%`}
            rx="1.5"
          >
            <title>{`${format(row[x.name], x.type)}\n${label}: ${format(row[name], type)}`}</title>
          </rect>
        );
      });
    }
    const points = own
      .filter((row) => row[name] !== null)
      .map((row) => [across.place(row[x.name]), (100 - up.place(row[name])).toFixed(2)]);
    if (chart.kind === "points")
      return points.map(([cx, cy], at) => <circle key={at} cx={`${cx}%`} cy={`${cy}%`} r="2.5" />);
    return (
      <svg viewBox="0 0 100 100" preserveAspectRatio="none" aria-hidden="true">
        <polyline points={points.join(" ")} />
      </svg>
    );
  }

  return (
    <figure class={`chart ${chart.kind}`}>
      <figcaption>
        <span>{chart.by || series.length === 1 ? y.label : ""}</span>
        <span>
          {series.length > 1 || chart.by
            ? series.map(({ label }, place) => (
                <span key={label} class={`key ${colour(place)}`}>
                  {label}
                </span>
              ))
            : ""}
        </span>
      </figcaption>
      <svg role="img" aria-label={block.title}>
        {up.ticks.map((tick) => (
          <g key={tick} class={tick === 0 ? "zero" : undefined}>
            <line x2="100%" y1={`${100 - up.place(tick)}%`} y2={`${100 - up.place(tick)}%`} />
            <text x="-8" y={`${100 - up.place(tick)}%`} dy="0.32em" text-anchor="end">
              {brief(tick, y.type)}
            </text>
          </g>
        ))}
        {series.map((one, place) => (
          <g key={one.label} class={colour(place)}>
            {marksOf(one, place)}
          </g>
        ))}
        {labels.map(({ at, text }) => (
          <text key={at} x={`${at}%`} y="100%" dy="1.5em" text-anchor="middle">
            {text}
          </text>
        ))}
        <text x="50%" y="100%" dy="3em" text-anchor="middle">
          {x.type === "date" || x.type === "month" ? "" : x.label}
        </text>
      </svg>
    </figure>
  );
}
