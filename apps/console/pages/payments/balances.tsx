import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Balance, Holds } from "#contract";
import { DataTable, type TableColumn, useReader } from "#views";
import { call, download } from "../../api.ts";
import { useCall } from "../../hooks.ts";
import { column } from "../../parts/column.ts";
import { FormDialog } from "../../parts/dialog.tsx";
import { ActionButton, Input } from "../../parts/fields.tsx";
import { Card } from "../../parts/heading.tsx";
import { Rows } from "../../parts/rows.tsx";
import { Cautions, Failure, State } from "../../parts/states.tsx";
import { amend, href } from "../../route.ts";
import { useSession } from "../../session.ts";
import { PAGE_SIZE, PAYMENTS, type TabProps } from "./tab.ts";

type Hold = Holds["items"][number];

export function Balances({ path, query: { payee } }: TabProps): JSX.Element {
  const { say, label, instant } = useReader();
  const mayHold = useSession().may("pay");
  const holds = useCall(`GET ${PAYMENTS}/holds`, { path });
  const [holding, setHolding] = useState<string>();
  const [warnings, setWarnings] = useState<string[]>();
  const held = holds.value?.items ?? [];
  function changed(answer: Holds): void {
    setWarnings(answer.warnings);
    holds.reload();
  }

  const amounts = {
    approved: say("Approved", "Aprobado"),
    adjusted: label("adjusted"),
    paid: say("Paid", "Pagado"),
    owed: say("Owed", "Pendiente"),
  };
  const columns: TableColumn<Balance>[] = [
    { name: "payer", label: label("payer"), type: "text" },
    column(label("payee"), (row) => (
      <a href={href(["payments", path.book, path.type, "list"], { payee: row.payee })}>{row.payee}</a>
    )),
    ...Object.entries(amounts).map(([name, text]): TableColumn<Balance> => ({ name, label: text, type: "money" })),
    column(say("Hold", "Retención"), (row) =>
      held.some((hold) => hold.payee === row.payee) ? (
        <State of="held" />
      ) : (
        mayHold && (
          <button type="button" onClick={() => setHolding(row.payee)}>
            {say("Hold…", "Retener…")}
          </button>
        )
      ),
    ),
  ];
  const release = (hold: Hold): JSX.Element => (
    <ActionButton work={() => call(`POST ${PAYMENTS}/release`, { path, body: { payee: hold.payee } }).then(changed)}>
      {say("Release", "Liberar")}
    </ActionButton>
  );
  const holdColumns: TableColumn<Hold>[] = [
    { name: "payee", label: label("payee"), type: "text" },
    column(say("Why", "Por qué"), ({ reason }) => <span class="prose">{reason}</span>),
    column(say("Who", "Quién"), ({ by, at }) => `${by} · ${instant(at)}`),
    ...(mayHold ? [column(say("Hold", "Retención"), release)] : []),
  ];
  const [title, heldTitle] = [say("Balances", "Saldos"), say("Held payees", "Beneficiarios retenidos")];
  const save = (): Promise<void> =>
    download("balances.csv", `GET ${PAYMENTS}/balances`, { path, query: { payee, format: "csv" } });
  return (
    <>
      <Cautions messages={warnings} />
      <Failure error={holds.error} onRetry={holds.reload} />
      {held.length > 0 && (
        <Card title={heldTitle}>
          <DataTable name={heldTitle} columns={holdColumns} rows={held} />
        </Card>
      )}
      <Card title={title} actions={<ActionButton work={save}>CSV</ActionButton>}>
        <div class="filters">
          <Input
            label={label("payee")}
            placeholder={say("All", "Todos")}
            value={payee}
            onChange={(own) => amend({ payee: own })}
          />
        </div>
        <Rows
          key={payee}
          name={title}
          source={[payee]}
          load={(page, signal) => call(`GET ${PAYMENTS}/balances`, { path, query: { payee, ...page } }, signal)}
          columns={() => columns}
          size={PAGE_SIZE}
        />
      </Card>
      {holding !== undefined && (
        <HoldDialog path={path} payee={holding} onHeld={changed} onClose={() => setHolding(undefined)} />
      )}
    </>
  );
}

function HoldDialog({
  path,
  payee,
  onHeld,
  onClose,
}: Pick<TabProps, "path"> & { payee: string; onHeld(holds: Holds): void; onClose(): void }): JSX.Element {
  const { say } = useReader();
  const [reason, setReason] = useState("");
  const verb = say("Hold", "Retener");
  const hold = (): Promise<void> => call(`POST ${PAYMENTS}/hold`, { path, body: { payee, reason } }).then(onHeld);
  return (
    <FormDialog title={`${verb}: ${payee}`} verb={verb} onSubmit={hold} onClose={onClose}>
      <p>
        {say(
          "It is approved with the rest, and paid nothing until it is released.",
          "Se aprueba con los demás, y no se le paga nada hasta liberarlo.",
        )}
      </p>
      <Input label={say("Reason", "Motivo")} required value={reason} onChange={setReason} />
    </FormDialog>
  );
}
