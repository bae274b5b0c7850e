import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { ImportResult, Payment, PaymentChanges, PaymentState } from "#contract";
import { type TableColumn, useReader } from "#views";
import { call, download, upload } from "../../api.ts";
import { useAction } from "../../hooks.ts";
import { column } from "../../parts/column.ts";
import { Drop, type Dropped } from "../../parts/drop.tsx";
import { ActionButton, Input, Select } from "../../parts/fields.tsx";
import { Card } from "../../parts/heading.tsx";
import { Rows } from "../../parts/rows.tsx";
import { Failure, State, useStateName } from "../../parts/states.tsx";
import { amend } from "../../route.ts";
import { useSession } from "../../session.ts";
import { Changes, MarkDialog } from "./outcomes.tsx";
import { PAGE_SIZE, PAYMENTS, type TabProps } from "./tab.ts";

const STATES: PaymentState[] = ["approved", "issued", "confirmed", "rejected", "returned", "voided"];

export function PaymentList({ path, query }: TabProps): JSX.Element {
  const { say, label, format } = useReader();
  const stateName = useStateName();
  const mayPay = useSession().may("pay");
  const importing = useAction();
  const [marking, setMarking] = useState<Payment>();
  const [changes, setChanges] = useState<(PaymentChanges | ImportResult)[]>([]);
  const changed = (latest: PaymentChanges): void => setChanges((earlier) => [...earlier, latest]);
  const filter = { payee: query.payee, period: query.period, state: STATES.find((state) => state === query.state) };
  const field = (name: keyof typeof filter) => ({
    value: filter[name],
    onChange: (value: string) => amend({ [name]: value }),
  });

  async function importFiles(dropped: Dropped[]): Promise<void> {
    const files: string[] = [];
    for (const { file } of dropped) files.push(await upload(file, path.book));
    changed(await call("POST /v1/books/{book}/bank-replies", { path: { book: path.book }, body: { files } }));
  }

  const mark = (payment: Payment): JSX.Element => (
    <button type="button" onClick={() => setMarking(payment)}>
      {say("Mark…", "Marcar…")}
    </button>
  );
  const columns: TableColumn<Payment>[] = [
    column(say("For", "Por"), ({ period, run }) =>
      period ? format(period, "month") : say(`Run ${run}`, `Remesa ${run}`),
    ),
    { name: "executionDate", label: say("On", "El día"), type: "date" },
    { name: "payer", label: label("payer"), type: "text" },
    { name: "payee", label: label("payee"), type: "text" },
    column(label("amount"), ({ amount, currency }) => `${format(amount, "money")} ${currency}`, "money"),
    column(say("State", "Estado"), ({ state }) => <State of={state} />),
    column(say("Why", "Por qué"), ({ reason }) => <span class="prose">{reason}</span>),
    ...(mayPay ? [column(say("By hand", "A mano"), mark)] : []),
  ];
  const [title, all, latest] = [say("Payments", "Pagos"), say("All", "Todos"), changes.at(-1)];
  const save = (): Promise<void> =>
    download("payments.csv", `GET ${PAYMENTS}`, { path, query: { ...filter, format: "csv" } });
  return (
    <>
      {mayPay && (
        <Drop
          multiple
          label={
            importing.isBusy
              ? say("Reading…", "Leyendo…")
              : say("Drop the bank's replies", "Suelte las respuestas del banco")
          }
          hint={say("pain.002, camt.053 or camt.054, also zipped", "pain.002, camt.053 o camt.054, también en zip")}
          onFiles={(files) => files.length > 0 && importing.run(() => importFiles(files))}
        />
      )}
      <Failure error={importing.error} />
      {latest && !importing.error && <Changes of={latest} />}
      <Card title={title} actions={<ActionButton work={save}>CSV</ActionButton>}>
        <div class="filters">
          <Select
            label={say("State", "Estado")}
            none={all}
            options={STATES.map((state) => [state, stateName(state)] as const)}
            {...field("state")}
          />
          <Input label={say("Month", "Mes")} type="month" {...field("period")} />
          <Input label={label("payee")} placeholder={all} {...field("payee")} />
        </div>
        <Rows
          key={JSON.stringify(filter)}
          name={title}
          source={[changes.length]}
          load={(page, signal) => call(`GET ${PAYMENTS}`, { path, query: { ...filter, ...page } }, signal)}
          columns={() => columns}
          size={PAGE_SIZE}
        />
      </Card>
      {marking && <MarkDialog path={path} payment={marking} onChange={changed} onClose={() => setMarking(undefined)} />}
    </>
  );
}
