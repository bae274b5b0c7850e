import type { JSX } from "preact";
import type { PaymentSummary } from "#contract";
import { useReader } from "#views";
import { Facts } from "../heading.tsx";

export function PaymentFacts({ payment }: { payment: PaymentSummary }): JSX.Element {
  const { say, format } = useReader();
  const money = (amount: string): string => `${format(amount, "money")} ${payment.currency}`;
  const unlessZero = (amount: string): string | false => /[1-9]/.test(amount) && money(amount);
  return (
    <Facts
      facts={[
        [say("To pay", "A pagar"), <b key="total">{money(payment.total)}</b>],
        [say("Payments", "Pagos"), format(payment.payments, "integer")],
        [say("On", "El día"), format(payment.executionDate, "date")],
        [say("From earlier approvals", "De aprobaciones anteriores"), unlessZero(payment.broughtForward)],
        [say("To recover later", "A recuperar después"), unlessZero(payment.carriedForward)],
        [say("Held", "Retenido"), payment.held && unlessZero(payment.held.total)],
        [say("Paid again", "Se paga de nuevo"), payment.owedAgain && unlessZero(payment.owedAgain.total)],
        [
          say("Accounts", "Cuentas"),
          say(
            `${payment.changedAccounts} changed, ${payment.newAccounts} new`,
            `cambiadas: ${payment.changedAccounts}, nuevas: ${payment.newAccounts}`,
          ),
        ],
      ]}
    />
  );
}
