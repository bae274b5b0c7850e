// The fields that a period's proposal and a payment run's have alike.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useReader } from "#views";
import { upload } from "../../api.ts";
import { useJobType } from "../../session.ts";
import { Drop } from "../drop.tsx";
import { Input } from "../fields.tsx";

interface PaymentForm {
  paymentFields: JSX.Element;
  adjustmentsField: JSX.Element;
  /** Each uploads its file. */
  payment(): Promise<{ accounts: string; currency: string; executionDate: string }>;
  adjustments(): Promise<string | undefined>;
}

export function usePaymentForm({ book, type }: { book: string; type: string }, usualCurrency = "EUR"): PaymentForm {
  const { say } = useReader();
  const [currency, setCurrency] = useState<string>();
  const [executionDate, setExecutionDate] = useState("");
  const [accounts, setAccounts] = useState<File>();
  const [adjustments, setAdjustments] = useState<File>();
  const columns = `${say("Columns", "Columnas")}: ${useJobType(type)?.payees?.key.join(", ")}`;
  return {
    paymentFields: (
      <>
        <Drop
          label={accounts?.name ?? say("File of accounts", "Fichero de cuentas")}
          hint={`${columns}, name, iban; bic, id, street, postcode, town, country`}
          onFiles={([first]) => setAccounts(first?.file)}
        />
        <div class="fields narrow">
          <Input label={say("Currency", "Moneda")} required value={currency ?? usualCurrency} onChange={setCurrency} />
          <Input
            label={say("Execution date", "Fecha de ejecución")}
            type="date"
            required
            value={executionDate}
            onChange={setExecutionDate}
          />
        </div>
      </>
    ),
    adjustmentsField: (
      <Drop
        label={adjustments?.name ?? say("File of adjustments (optional)", "Fichero de ajustes (opcional)")}
        hint={`${columns}, amount, reason`}
        onFiles={([first]) => setAdjustments(first?.file)}
      />
    ),
    async payment() {
      if (!accounts) throw new Error(say("Choose the file of accounts.", "Elija el fichero de cuentas."));
      return {
        accounts: await upload(accounts, book),
        currency: (currency ?? usualCurrency).toUpperCase(),
        executionDate,
      };
    },
    adjustments: async () => adjustments && upload(adjustments, book),
  };
}
