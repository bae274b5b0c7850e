import type { JSX } from "preact";
import type { PeriodStatus } from "#contract";
import { DataTable, type TableColumn, useReader } from "#views";
import { download } from "../api.ts";
import { useCall } from "../hooks.ts";
import { column } from "../parts/column.ts";
import { ActionButton, Select } from "../parts/fields.tsx";
import { Card, Heading } from "../parts/heading.tsx";
import { Loaded, State } from "../parts/states.tsx";
import { go, href } from "../route.ts";
import { useJobType } from "../session.ts";

export function PeriodsPage({ book: given }: { book?: string }): JSX.Element {
  const { say } = useReader();
  const books = useCall("GET /v1/books", {});
  const names = books.value?.items.map(({ name }) => name) ?? [];
  const book = given ?? names.find((name) => name === "default") ?? names[0];
  return (
    <>
      <Heading title={say("Periods", "Periodos")}>
        {book && (
          <a class="button" href={href(["audit", book])}>
            {say("Audit log", "Auditoría")}
          </a>
        )}
      </Heading>
      {book && (
        <div class="filters">
          <Select
            label={say("Book", "Libro")}
            options={names}
            value={book}
            onChange={(name) => go(["periods", name])}
          />
        </div>
      )}
      <Loaded from={books}>{() => (book ? <Book key={book} book={book} /> : <Nothing />)}</Loaded>
    </>
  );
}

function Nothing(): JSX.Element {
  const { say } = useReader();
  return (
    <p class="card empty">
      {say("A month appears here once a job has published it.", "Un mes aparece aquí cuando un trabajo lo publica.")}
    </p>
  );
}

function Book({ book }: { book: string }): JSX.Element {
  const periods = useCall("GET /v1/books/{book}/periods", { path: { book } });
  return (
    <Loaded from={periods}>
      {({ items }) => {
        const types = [...new Set(items.map(({ type }) => type))].sort();
        return items.length > 0 ? (
          types.map((type) => (
            <Months key={type} book={book} type={type} periods={items.filter((one) => one.type === type)} />
          ))
        ) : (
          <Nothing />
        );
      }}
    </Loaded>
  );
}

function Months({ book, type, periods }: { book: string; type: string; periods: PeriodStatus[] }): JSX.Element {
  const { say, label, format, instant } = useReader();
  const hasPayees = Boolean(useJobType(type)?.payees);
  const years = new Set(
    periods.filter(({ state }) => hasPayees && state === "closed").map(({ period }) => period.slice(0, 4)),
  );

  function nextStep({ state, stale, proposal, approvals }: PeriodStatus): string {
    if (proposal)
      return proposal.correction > 0
        ? say("A correction waits for approval", "Una corrección espera aprobación")
        : say("Waits for approval", "Espera aprobación");
    if (stale)
      return state === "closed"
        ? say("To be corrected", "Pendiente de corregir")
        : say("To be run again", "Pendiente de repetir");
    if (state === "open") return say("To be proposed", "Pendiente de proponer");
    if (approvals.some(({ unpaid }) => unpaid)) return say("To be paid", "Pendiente de pago");
    return approvals.some(({ payment, files }) => payment?.payments && files.length === 0)
      ? say("Payment files to issue", "Ficheros de pago por emitir")
      : "";
  }

  const columns: TableColumn<PeriodStatus>[] = [
    column(say("Month", "Mes"), ({ period }) => (
      <a href={href(["periods", book, type, period])}>{format(period, "month")}</a>
    )),
    column(say("State", "Estado"), ({ state, stale }) => (
      <div class="row unbroken">
        <State of={state} />
        {stale && <State of="stale" />}
      </div>
    )),
    column(say("Next", "Siguiente paso"), nextStep),
    column(say("Published", "Publicado"), ({ current }) => instant(current.publishedAt)),
    column(say("Approved by", "Aprobado por"), ({ approvals }) => approvals[0]?.approved.by),
    column(
      say("Corrections", "Correcciones"),
      ({ approvals }) => (approvals.length > 1 ? approvals.length - 1 : ""),
      "integer",
    ),
  ];
  const totals = [...years].slice(0, 3).map((year) => (
    <ActionButton
      key={year}
      work={() =>
        download(`${type}-${year}.csv`, "GET /v1/books/{book}/years/{type}/{year}", {
          path: { book, type, year },
          query: { format: "csv" },
        })
      }
    >
      {say(`Totals of ${year}`, `Totales de ${year}`)}
    </ActionButton>
  ));
  return (
    <Card title={label(type)} actions={totals}>
      <div class="even">
        <DataTable name={label(type)} columns={columns} rows={periods} />
      </div>
    </Card>
  );
}
