// A proposal, from when it is made until it is paid.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { PaymentFile, PaymentFormat, PaymentSummary, PeriodStatus, ProposalStatus, Signature } from "#contract";
import { DataTable, type TableColumn, useReader } from "#views";
import { call, download } from "../../api.ts";
import { ActionButton, Input, Select } from "../../parts/fields.tsx";
import { Card, Facts } from "../../parts/heading.tsx";
import { Rows } from "../../parts/rows.tsx";
import { Notice, State } from "../../parts/states.tsx";
import { useJobType, useSession } from "../../session.ts";
import type { PeriodAction } from "./dialogs.tsx";
import { JobFigures } from "./figures.tsx";
import { pathOf } from "./name.ts";
import { PaymentFacts } from "./payment-facts.tsx";

const FORMATS: PaymentFormat[] = ["pain.001.001.09", "pain.001.001.03"];

interface SigningProps {
  status: PeriodStatus;
  signing: ProposalStatus & Partial<PeriodStatus["approvals"][number]>;
  onChange(): void;
}

export function Signing({
  status,
  signing,
  onStep,
  onChange,
}: SigningProps & { onStep(step: PeriodAction): void }): JSX.Element {
  const { say, instant } = useReader();
  const { caller, may } = useSession();
  const hasPayees = Boolean(useJobType(status.type)?.payees);
  const { number, ordinal, correction, jobs, proposed, approved, payment, paidElsewhere } = signing;
  const signed = ({ by, at, reason }: Signature): string => [by, instant(at), reason].filter(Boolean).join(" · ");
  const isOwn = caller.hasKey && caller.name === proposed.by;
  const actions = (
    <>
      <State of={approved ? "approved" : "proposed"} />
      {!approved && may("approve") && (
        <button type="button" onClick={() => onStep({ action: "reject" })}>
          {say("Reject…", "Rechazar…")}
        </button>
      )}
      {!approved && may("approve") && !isOwn && (
        <button type="button" class="primary" onClick={() => onStep({ action: "approve" })}>
          {say("Approve…", "Aprobar…")}
        </button>
      )}
    </>
  );
  const unpaid = paidElsewhere
    ? say("Made by another system", "Hechos por otro sistema")
    : say("None with this approval", "Ninguno con esta aprobación");
  return (
    <Card
      title={
        correction > 0 ? say(`Correction ${correction}`, `Corrección ${correction}`) : say("The period", "El periodo")
      }
      actions={actions}
    >
      <Facts
        facts={[
          [say(`Proposal ${ordinal}`, `Propuesta ${ordinal}`), signed(proposed)],
          [
            say("Approved", "Aprobado"),
            approved
              ? signed(approved)
              : say(
                  "Not yet: it needs an approver with another key.",
                  "Aún no: hace falta un aprobador con otra clave.",
                ),
          ],
          [say("Payments", "Pagos"), hasPayees && !payment && unpaid],
        ]}
      />
      {jobs.map((id) => (
        <JobFigures key={id} jobId={id} />
      ))}
      {payment && <Payments status={status} which={{ correction, proposal: number }} payment={payment} />}
      {approved && hasPayees && <Files status={status} signing={signing} onChange={onChange} />}
    </Card>
  );
}

function Payments({
  status,
  which,
  payment,
}: {
  status: PeriodStatus;
  which: { correction: number; proposal: number };
  payment: PaymentSummary;
}): JSX.Element {
  const { say } = useReader();
  const texts = (labels: Record<string, string>): TableColumn[] =>
    Object.entries(labels).map(([name, label]) => ({ name, label, type: "text" }));
  const changes = payment.changes.map((one) => ({
    party: one.party,
    now: [one.name, one.iban, one.bic].filter(Boolean).join(" · "),
    before: [one.previous_name, one.previous_iban, one.previous_bic].filter(Boolean).join(" · "),
  }));
  const [title, changed] = [
    say("Payments", "Pagos"),
    say("Accounts that changed since their last payment", "Cuentas que cambiaron desde su último pago"),
  ];
  const path = pathOf(status);
  const save = (table: "payments" | "accounts") => () =>
    download(`${table}.csv`, `GET /v1/books/{book}/periods/{type}/{period}/${table}`, {
      path,
      query: { ...which, format: "csv" },
    });
  return (
    <div class="part ruled">
      <div class="spread">
        <h3>{title}</h3>
        <div class="row">
          <ActionButton work={save("payments")}>{say("Payments as CSV", "Pagos en CSV")}</ActionButton>
          <ActionButton work={save("accounts")}>{say("Accounts as CSV", "Cuentas en CSV")}</ActionButton>
        </div>
      </div>
      <PaymentFacts payment={payment} />
      {changes.length > 0 && (
        <Notice tone="warn">
          <b>{changed}</b>
          {changes.map(({ party, now, before }) => (
            <Facts
              key={party}
              facts={[
                [party, <b key="now">{now}</b>],
                [say("was", "antes"), before],
              ]}
            />
          ))}
        </Notice>
      )}
      <Rows
        name={`${title} ${which.proposal}`}
        source={[path, which]}
        load={(page, signal) =>
          call("GET /v1/books/{book}/periods/{type}/{period}/payments", { path, query: { ...which, ...page } }, signal)
        }
        columns={() => [
          ...texts({
            payee: say("To", "A"),
            payee_name: say("Name", "Nombre"),
            payee_iban: "IBAN",
            payer_name: say("From", "De"),
          }),
          { name: "amount", label: say("Amount", "Importe"), type: "money" },
        ]}
        size={8}
        total={payment.payments}
      />
    </div>
  );
}

function Files({ status, signing: { number, correction, payment, files = [] }, onChange }: SigningProps): JSX.Element {
  const { say, language } = useReader();
  const { may } = useSession();
  const [format, setFormat] = useState<PaymentFormat>("pain.001.001.09");
  const [payee, setPayee] = useState("");
  const mayIssue = may("pay") && Boolean(payment?.payments);
  const path = pathOf(status);
  const save = ({ name }: PaymentFile): JSX.Element => (
    <ActionButton
      work={() =>
        download(name, "GET /v1/books/{book}/periods/{type}/{period}/payment-files/{file}", {
          path: { ...path, file: name },
        })
      }
    >
      <span class="prose">{name}</span>
    </ActionButton>
  );
  const columns: TableColumn<PaymentFile>[] = [
    { name: "name", label: say("Payment file", "Fichero de pago"), type: "text", render: save },
    { name: "payments", label: say("Payments", "Pagos"), type: "integer" },
    { name: "total", label: "Total", type: "money" },
  ];
  return (
    <div class="part ruled">
      <h3>{say("For the bank and the payees", "Para el banco y los beneficiarios")}</h3>
      {files.length > 0 && <DataTable name={`${columns[0]?.label} ${correction}`} columns={columns} rows={files} />}
      <div class="spread ends">
        {mayIssue && (
          <div class="filters">
            <Select
              label={say("Format", "Formato")}
              options={FORMATS}
              value={format}
              onChange={(chosen) => setFormat(FORMATS.find((one) => one === chosen) ?? format)}
            />
            {!files.some((file) => file.format === format) && (
              <ActionButton
                isPrimary={files.length === 0}
                work={() =>
                  call("POST /v1/books/{book}/periods/{type}/{period}/payment-files", {
                    path,
                    body: { correction, format, proposal: number },
                  }).then(onChange)
                }
              >
                {say("Issue payment files", "Emitir ficheros de pago")}
              </ActionButton>
            )}
          </div>
        )}
        <div class="filters">
          <Input
            label={say("Payee", "Beneficiario")}
            placeholder={say("All", "Todos")}
            value={payee}
            onChange={setPayee}
          />
          <ActionButton
            work={() =>
              download(`statements-${status.period}.html`, "GET /v1/books/{book}/periods/{type}/{period}/statements", {
                path,
                query: { correction, payee, lang: language },
              })
            }
          >
            {say("Download statements", "Descargar liquidaciones")}
          </ActionButton>
        </div>
      </div>
      {mayIssue && files.length === 0 && (
        <p class="note">
          {say(
            "Once a payment file exists, the period cannot be reopened.",
            "Cuando existe un fichero de pago, el periodo ya no se puede reabrir.",
          )}
        </p>
      )}
    </div>
  );
}
