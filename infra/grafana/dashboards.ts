import { RowBuilder, VariableSort } from "@grafana/grafana-foundation-sdk/dashboard";
import { choice, dashboard, graph, matrix, stat, verdict } from "./panels.ts";

const lastHour = (series: string, ...by: string[]): string => `sum by (${by.join(", ")}) (increase(${series}[1h]))`;
const slowest = (histogram: string, ...by: string[]): string =>
  `histogram_quantile(0.95, ${lastHour(`${histogram}_duration_seconds_bucket`, "le", ...by)})`;

// Every API replica reports the same queue and the same books, so those series take `max`, never `sum`.
const operations = dashboard("cuadre-operations", "Cuadre: operations", "now-24h")
  .withRow(new RowBuilder("Now"))
  .withPanel(verdict("Engine and Redis", "1 - max by (part) (cuadre_part_up)", "{{part}}", "up", "down").span(6))
  .withPanel(stat("Replicas", 'sum by (job) (up{job=~"cuadre-.*"})', { legend: "{{job}}" }).span(6))
  .withPanel(stat("Jobs", "max by (state) (cuadre_queue_jobs)", { legend: "{{state}}" }))
  .withPanel(stat("Oldest wait", "max(cuadre_queue_oldest_wait_seconds)", { unit: "s", redFrom: 1800 }))
  .withPanel(
    stat("Failed in this range", 'round(sum(increase(cuadre_jobs_total{state="failed"}[$__range])))', { redFrom: 1 }),
  )
  .withRow(new RowBuilder("Jobs, over the hour before"))
  .withPanel(graph("Ended", lastHour("cuadre_jobs_total", "type", "state"), "{{type}} {{state}}"))
  .withPanel(graph("Duration, 95th percentile", slowest("cuadre_job", "type"), "{{type}}", "s"))
  .withPanel(
    graph(
      "Slowest steps, 95th percentile",
      `topk(8, ${slowest("cuadre_step", "type", "step")} > 0)`,
      "{{type}} {{step}}",
      "s",
    ),
  )
  .withPanel(graph("Rows read", lastHour("cuadre_rows_read_total", "type"), "{{type}}"))
  .withPanel(graph("Rows quarantined", lastHour("cuadre_rows_quarantined_total", "type"), "{{type}}"))
  .withPanel(
    graph("Failed checks", lastHour("cuadre_failed_checks_total", "type", "severity"), "{{type}} {{severity}}"),
  )
  .withPanel(graph("Retries", lastHour("cuadre_job_retries_total", "type"), "{{type}}"))
  .withPanel(graph("Loads and webhooks", lastHour("cuadre_follow_ups_total", "kind", "state"), "{{kind}} {{state}}"))
  .withPanel(graph("Delta repairs", lastHour("cuadre_delta_repairs_total"), "repairs"))
  .withRow(new RowBuilder("Service"))
  .withPanel(graph("Queue", "max by (state) (cuadre_queue_jobs)", "{{state}}").span(6))
  .withPanel(
    graph(
      "Requests",
      "sum by (status) (rate(cuadre_http_request_duration_seconds_count[$__rate_interval]))",
      "{{status}}",
      "reqps",
    ).span(6),
  )
  .withPanel(
    graph(
      "Answer time, 95th percentile",
      slowest("cuadre_http_request", "route").replace("_bucket", '_bucket{route!~".*/events"}'),
      "{{route}}",
      "s",
    ).span(6),
  )
  .withPanel(
    graph("Memory", 'process_resident_memory_bytes{job=~"cuadre-.*"}', "{{job}} {{instance}}", "bytes").span(6),
  );

const figures = (filter: string): string =>
  `sum by (period, figure) (max by (period, parts, figure) (cuadre_published_figure{book="$book", type="$type"${filter}}))`;

const money = (title: string, series: string, by: string) =>
  stat(title, `max by (${by}) (${series}{book="$book", type="$type"})`, { legend: `{{${by}}}`, unit: "locale" }).span(
    12,
  );

const month = dashboard("cuadre-month", "Cuadre: the month's figures", "now-7d")
  .description("For watching. Prometheus holds floats, so pay from the tables.")
  .withVariable(choice("book", "cuadre_published_figure", VariableSort.AlphabeticalAsc))
  .withVariable(choice("type", 'cuadre_published_figure{book="$book"}', VariableSort.AlphabeticalAsc))
  .withVariable(choice("period", 'cuadre_published_figure{book="$book", type="$type"}', VariableSort.AlphabeticalDesc))
  .withRow(new RowBuilder("$book"))
  .withPanel(
    verdict("Due", 'max by (type) (cuadre_period_overdue{book="$book"})', "{{type}}", "on time", "overdue")
      .noValue("No dueDay is set")
      .span(8),
  )
  .withPanel(
    stat("Last published", '1000 * max by (type) (cuadre_last_success_timestamp_seconds{book="$book"})', {
      legend: "{{type}}",
      unit: "dateTimeFromNow",
    }).span(8),
  )
  .withPanel(
    stat("Periods to run again", 'max by (type) (cuadre_stale_periods{book="$book"})', {
      legend: "{{type}}",
      redFrom: 1,
    }).span(8),
  )
  .withRow(new RowBuilder("$type"))
  .withPanel(
    stat("$period", figures(', period="$period"'), { legend: "{{figure}}", unit: "locale" }).span(24).height(6),
  )
  .withPanel(money("Owed", "cuadre_owed_amount", "kind"))
  .withPanel(money("Not confirmed by the bank", "cuadre_unconfirmed_amount", "age"))
  .withPanel(matrix("Month by month", figures(""), "period", "figure"))
  .withPanel(
    graph("$period, as each job published it", figures(', period="$period"'), "{{figure}}", "locale").span(24),
  );

/** By the name of its file. */
export const dashboards = { operations: operations.build(), month: month.build() };
