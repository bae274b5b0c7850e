// What an approver should read before signing for money.
import type { JSX } from "preact";
import type { AdjustmentsSummary, OwedAgain, PaymentSummary } from "#contract";
import { DataTable, type TableColumn, useReader } from "#views";
import { ActionButton } from "../fields.tsx";
import { Facts } from "../heading.tsx";
import { Rows } from "../rows.tsx";
import { Notice, useStateName } from "../states.tsx";
import type { PayoutCalls } from "./calls.ts";
import { PaymentFacts } from "./facts.tsx";

const texts = (labels: Record<string, string>): TableColumn[] =>
  Object.entries(labels).map(([name, label]) => ({ name, label, type: "text" }));

export function Payments({ calls, payment }: { calls: PayoutCalls; payment: PaymentSummary }): JSX.Element {
  const { say, label } = useReader();
  const title = say("Payments", "Pagos");
  return (
    <div class="part ruled">
      <div class="spread">
        <h3>{title}</h3>
        <div class="row">
          <ActionButton work={() => calls.saveTable("payments")}>{say("Payments as CSV", "Pagos en CSV")}</ActionButton>
          <ActionButton work={() => calls.saveTable("accounts")}>
            {say("Accounts as CSV", "Cuentas en CSV")}
          </ActionButton>
        </div>
      </div>
      <PaymentFacts payment={payment} />
      {payment.changes.length > 0 && <ChangedAccounts changes={payment.changes} />}
      {payment.owedAgain && payment.owedAgain.payments > 0 && <PaidAgain {...payment.owedAgain} />}
      <Rows
        name={`${title} ${calls.name}`}
        source={[calls.name]}
        load={calls.payments}
        columns={() => [
          ...texts({
            payee: say("To", "A"),
            payee_name: say("Name", "Nombre"),
            payee_iban: "IBAN",
            payer_name: say("From", "De"),
          }),
          { name: "amount", label: label("amount"), type: "money" },
        ]}
        size={8}
        total={payment.payments}
      />
    </div>
  );
}

function ChangedAccounts({ changes }: Pick<PaymentSummary, "changes">): JSX.Element {
  const { say } = useReader();
  const joined = (...details: (string | null)[]): string => details.filter(Boolean).join(" · ");
  return (
    <Notice tone="warn">
      <b>{say("Accounts that changed since their last payment", "Cuentas que cambiaron desde su último pago")}</b>
      {changes.map((one) => (
        <Facts
          key={one.party}
          facts={[
            [one.party, <b key="now">{joined(one.name, one.iban, one.bic)}</b>],
            [say("was", "antes"), joined(one.previous_name, one.previous_iban, one.previous_bic)],
          ]}
        />
      ))}
    </Notice>
  );
}

function PaidAgain({ first, payments }: OwedAgain): JSX.Element {
  const { say, format } = useReader();
  const stateName = useStateName();
  return (
    <Notice tone="warn">
      <b>{say(`Payments that are owed again: ${payments}`, `Pagos que se deben de nuevo: ${payments}`)}</b>
      {first.map(({ id, payee, amount, state, reason, by }) => (
        <p key={id}>
          {[payee, format(amount, "money"), stateName(state), reason, say(`reported by ${by}`, `según ${by}`)]
            .filter(Boolean)
            .join(" · ")}
        </p>
      ))}
    </Notice>
  );
}

export function Adjustments({ calls, rows, total, largest }: AdjustmentsSummary & { calls: PayoutCalls }): JSX.Element {
  const { say, label, format } = useReader();
  const title = say("Adjustments", "Ajustes");
  const columns: TableColumn[] = [
    ...texts({ payee: label("payee"), reason: say("Reason", "Motivo") }),
    { name: "amount", label: label("amount"), type: "money" },
  ];
  return (
    <div class="part ruled">
      <div class="spread">
        <h3>{title}</h3>
        <ActionButton work={() => calls.saveTable("adjustments")}>
          {say("Adjustments as CSV", "Ajustes en CSV")}
        </ActionButton>
      </div>
      <Facts
        facts={[
          [title, format(rows, "integer")],
          ["Total", format(total, "money")],
        ]}
      />
      <DataTable name={`${title} ${calls.name}`} columns={columns} rows={largest} />
    </div>
  );
}
