// What became of payments: said by hand, and told back.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Attention, ImportResult, Payment, PaymentChanges } from "#contract";
import { DataTable, type TableColumn, useReader } from "#views";
import { call } from "../../api.ts";
import { column } from "../../parts/column.ts";
import { FormDialog } from "../../parts/dialog.tsx";
import { Input, Select } from "../../parts/fields.tsx";
import { Card, Facts } from "../../parts/heading.tsx";
import { Cautions, Notice, useStateName } from "../../parts/states.tsx";
import { PAYMENTS, type TabProps } from "./tab.ts";

const MARKS = ["confirmed", "rejected", "returned"] as const;

export function Changes({ of: changes }: { of: PaymentChanges | ImportResult }): JSX.Element {
  const { say, label } = useReader();
  const { payments, attention, warnings } = changes;
  const read = "read" in changes ? say(`Entries read: ${changes.read}. `, `Apuntes leídos: ${changes.read}. `) : "";
  const title = say("For a person to look at", "Para revisar a mano");
  const columns: TableColumn<Attention>[] = [
    { name: "payee", label: label("payee"), type: "text" },
    column(say("What", "Qué"), ({ message }) => <span class="prose">{message}</span>),
    column("Id", ({ id }) => <span class="code">{id}</span>),
    { name: "source", label: say("File", "Fichero"), type: "text" },
  ];
  return (
    <>
      <Notice tone={attention.length > 0 ? "plain" : "good"}>
        <p role="status">{read + say(`Payments changed: ${payments}.`, `Pagos cambiados: ${payments}.`)}</p>
      </Notice>
      {attention.length > 0 && (
        <Card title={title}>
          <Cautions messages={warnings.map(({ message }) => message)} />
          <DataTable name={title} columns={columns} rows={attention} />
        </Card>
      )}
    </>
  );
}

interface MarkProps extends Pick<TabProps, "path"> {
  payment: Payment;
  onChange(changes: PaymentChanges): void;
  onClose(): void;
}

export function MarkDialog({
  path,
  payment: { id, messageId, payee, amount, currency },
  onChange,
  onClose,
}: MarkProps): JSX.Element {
  const { say, label, format } = useReader();
  const stateName = useStateName();
  const [chosen, choose] = useState("confirmed");
  const [reason, setReason] = useState("");
  const state = MARKS.find((own) => own === chosen);
  const send = (): Promise<PaymentChanges> =>
    state
      ? call(`POST ${PAYMENTS}/mark`, { path, body: { id, state, reason } })
      : call(`POST ${PAYMENTS}/void`, { path, body: { messageId, reason } });
  const options = [
    ...MARKS.map((own) => [own, stateName(own)] as const),
    ["void", say("Void its whole file", "Anular todo su fichero")] as const,
  ];
  const voiding = say(
    "Only for a file that was never sent, or that the bank refused whole. All its payments are then owed again.",
    "Solo si el fichero no se envió, o el banco lo rechazó entero. Todos sus pagos se deberán de nuevo.",
  );
  const verb = say("Mark", "Marcar");
  return (
    <FormDialog title={`${verb}: ${payee}`} verb={verb} onSubmit={() => send().then(onChange)} onClose={onClose}>
      <Facts
        facts={[
          [label("amount"), `${format(amount, "money")} ${currency}`],
          [
            "Id",
            <span key="id" class="code">
              {id}
            </span>,
          ],
          [
            say("File", "Fichero"),
            <span key="file" class="code">
              {messageId}
            </span>,
          ],
        ]}
      />
      <Select
        label={say("What happened", "Qué pasó")}
        hint={state ? undefined : voiding}
        options={options}
        value={chosen}
        onChange={choose}
      />
      <Input label={say("Reason", "Motivo")} required value={reason} onChange={setReason} />
    </FormDialog>
  );
}
