import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { AuditEntry, Verification } from "#contract";
import { DataTable, type TableColumn, useReader } from "#views";
import { call } from "../api.ts";
import { useCall } from "../hooks.ts";
import { column } from "../parts/column.ts";
import { ActionButton } from "../parts/fields.tsx";
import { Heading } from "../parts/heading.tsx";
import { Loaded, Notice } from "../parts/states.tsx";
import { href, type Route } from "../route.ts";

export function AuditPage({ book, query: { cursor } }: { book: string } & Pick<Route, "query">): JSX.Element {
  const { say } = useReader();
  const log = useCall("GET /v1/books/{book}/audit", { path: { book }, query: { cursor } });
  const [found, setFound] = useState<Verification>();
  return (
    <>
      <Heading title={say("Audit log", "Auditoría")} about={`${say("Book", "Libro")} ${book}`}>
        <ActionButton
          isPrimary
          work={async () => setFound(await call("GET /v1/books/{book}/audit/verify", { path: { book } }))}
        >
          {say("Verify", "Verificar")}
        </ActionButton>
      </Heading>
      {found && (
        <Notice tone={found.intact ? "good" : "bad"}>
          <p role="status">
            {found.intact
              ? say(
                  `Nothing has changed. Entries: ${found.entries}. Closed results: ${found.results}.`,
                  `Nada ha cambiado. Entradas: ${found.entries}. Resultados cerrados: ${found.results}.`,
                )
              : found.problems.join("\n")}
          </p>
          {found.head && (
            <p>
              {say("Last hash", "Última huella")}: <span class="code">{found.head}</span>
            </p>
          )}
        </Notice>
      )}
      <div class="card">
        <Loaded from={log}>
          {({ items, next }) => (
            <>
              <AuditTable book={book} entries={items} />
              {next && (
                <p>
                  <a class="button" href={href(["audit", book], { cursor: next })}>
                    {say("Older", "Anteriores")}
                  </a>
                </p>
              )}
            </>
          )}
        </Loaded>
      </div>
    </>
  );
}

/** Without `book`, the entries are all of one period. */
export function AuditTable({ book, entries }: { book?: string; entries: AuditEntry[] }): JSX.Element {
  const { say, label, format, instant } = useReader();
  if (entries.length === 0)
    return <p class="empty">{say("Nothing has been proposed yet.", "Aún no se ha propuesto nada.")}</p>;
  const actions = {
    propose: say("Proposed", "Propuso"),
    withdraw: say("Published over the proposal", "Publicó sobre la propuesta"),
    approve: say("Approved", "Aprobó"),
    reject: say("Rejected", "Rechazó"),
    reopen: say("Reopened", "Reabrió"),
    pay: say("Issued payment files", "Emitió ficheros de pago"),
    hold: say("Held", "Retuvo"),
    release: say("Released", "Liberó"),
    mark: say("Marked", "Marcó"),
    void: say("Voided a file", "Anuló un fichero"),
    import: say("Imported the bank's replies", "Importó respuestas del banco"),
  };
  const ofBook = column<AuditEntry>(say("Period", "Periodo"), ({ type, period }) =>
    period ? (
      <a href={href(["periods", String(book), type, period])}>{`${label(type)}, ${format(period, "month")}`}</a>
    ) : (
      label(type)
    ),
  );
  const columns: TableColumn<AuditEntry>[] = [
    column(say("When", "Cuándo"), ({ at }) => instant(at)),
    column(say("Who", "Quién"), ({ by }) => by),
    column(say("What", "Qué"), ({ action, correction, run, subject, state }) =>
      [
        actions[action],
        correction > 0 && say(`correction ${correction}`, `corrección ${correction}`),
        run && say(`payment run ${run}`, `remesa ${run}`),
        subject,
        action === "mark" && state,
      ]
        .filter(Boolean)
        .join(": "),
    ),
    ...(book ? [ofBook] : []),
    column(say("Why", "Por qué"), ({ reason }) => <span class="prose">{reason}</span>),
    ...(book
      ? [
          column<AuditEntry>(say("Entry", "Entrada"), ({ number, hash }) => (
            <span class="code quiet">{`${number} · ${hash.slice(0, 10)}`}</span>
          )),
        ]
      : []),
  ];
  return <DataTable name={say("Audit log", "Auditoría")} columns={columns} rows={entries} />;
}
