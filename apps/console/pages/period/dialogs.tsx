import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { PeriodStatus } from "#contract";
import { useReader } from "#views";
import { call, upload } from "../../api.ts";
import { FormDialog } from "../../parts/dialog.tsx";
import { Drop } from "../../parts/drop.tsx";
import { Input, Select } from "../../parts/fields.tsx";
import { Notice } from "../../parts/states.tsx";
import { useJobType } from "../../session.ts";
import { pathOf } from "./name.ts";
import { PaymentFacts } from "./payment-facts.tsx";

type Decision = "approve" | "reject" | "reopen";
export type PeriodAction = { action: "propose"; jobs: string[] } | { action: Decision };

interface ActionDialogProps {
  status: PeriodStatus;
  onClose(): void;
}

export function ProposalDialog({ status, jobs, onClose }: ActionDialogProps & { jobs: string[] }): JSX.Element {
  const { say } = useReader();
  const payees = useJobType(status.type)?.payees;
  const [form, setForm] = useState({
    paying: payees ? "now" : "later",
    currency: status.approvals.findLast(({ payment }) => payment)?.payment?.currency ?? "EUR",
    executionDate: "",
    reason: "",
  });
  const [accounts, setAccounts] = useState<File>();
  const field = (name: keyof typeof form) => ({
    value: form[name],
    onChange: (value: string) => setForm((last) => ({ ...last, [name]: value })),
  });

  async function propose(): Promise<void> {
    const { paying, currency, executionDate, reason } = form;
    if (paying === "now" && !accounts)
      throw new Error(say("Choose the file of accounts.", "Elija el fichero de cuentas."));
    const payment =
      paying === "now" && accounts
        ? { accounts: await upload(accounts, status.book), currency: currency.toUpperCase(), executionDate }
        : undefined;
    await call("POST /v1/books/{book}/periods/{type}/{period}/propose", {
      path: pathOf(status),
      body: { jobs, payment, paidElsewhere: paying === "elsewhere", reason: reason || undefined },
    });
  }

  const ways = [
    ["now", say("Pay it", "Pagarlo")],
    ["later", say("No payment with this approval", "Sin pago en esta aprobación")],
    ["elsewhere", say("Another system has paid it", "Lo ha pagado otro sistema")],
  ] as const;
  const later = say(
    "Where amounts are carried forward, the next payment will include these.",
    "Si los importes se arrastran, el próximo pago incluirá estos.",
  );
  return (
    <FormDialog
      title={say("Propose for approval", "Proponer para su aprobación")}
      verb={say("Propose", "Proponer")}
      onSubmit={propose}
      onClose={onClose}
    >
      {payees && (
        <Select
          label={say("Payment", "Pago")}
          hint={form.paying === "later" ? later : undefined}
          options={ways}
          {...field("paying")}
        />
      )}
      {form.paying === "now" && (
        <>
          <Drop
            label={accounts?.name ?? say("File of accounts", "Fichero de cuentas")}
            hint={`${say("Columns", "Columnas")}: ${payees?.key.join(", ")}, name, iban, bic`}
            onFiles={([first]) => setAccounts(first?.file)}
          />
          <div class="fields narrow">
            <Input label={say("Currency", "Moneda")} required {...field("currency")} />
            <Input
              label={say("Execution date", "Fecha de ejecución")}
              type="date"
              required
              {...field("executionDate")}
            />
          </div>
        </>
      )}
      <Input label={say("Note (optional)", "Nota (opcional)")} {...field("reason")} />
    </FormDialog>
  );
}

export function DecisionDialog({ status, action, onClose }: ActionDialogProps & { action: Decision }): JSX.Element {
  const { say, label, format } = useReader();
  const [reason, setReason] = useState("");
  const { proposal } = status;
  const [verb, effect] = {
    approve: [
      say("Approve", "Aprobar"),
      say(
        "These figures and accounts can then change only by a correction.",
        "Después, estas cifras y cuentas solo cambian con una corrección.",
      ),
    ],
    reject: [
      say("Reject", "Rechazar"),
      say("It can then be mended and proposed again.", "Después se puede arreglar y proponer de nuevo."),
    ],
    reopen: [
      say("Reopen", "Reabrir"),
      say(
        "This undoes its approval, and that of its corrections.",
        "Se anulan su aprobación y las de sus correcciones.",
      ),
    ],
  }[action] as [string, string];
  // The number ties the decision to the proposal that is on the page.
  const number = (action === "reopen" ? status.approvals.at(-1) : proposal)?.number;
  const path = pathOf(status);
  const decide = (): Promise<PeriodStatus> =>
    action === "approve"
      ? call("POST /v1/books/{book}/periods/{type}/{period}/approve", {
          path,
          body: { reason: reason || undefined, proposal: number },
        })
      : call(`POST /v1/books/{book}/periods/{type}/{period}/${action}`, { path, body: { reason, proposal: number } });
  const payment = action === "approve" ? proposal?.payment : undefined;
  return (
    <FormDialog
      title={`${verb}: ${label(status.type)}, ${format(status.period, "month")}`}
      verb={verb}
      onSubmit={decide}
      onClose={onClose}
    >
      {payment && <PaymentFacts payment={payment} />}
      {Boolean(payment?.changedAccounts) && (
        <Notice tone="warn">
          {say(
            "Some accounts have changed. Confirm them with their holders first.",
            "Han cambiado algunas cuentas. Confírmelas antes con sus titulares.",
          )}
        </Notice>
      )}
      <p>{effect}</p>
      <Input
        label={action === "approve" ? say("Reason (optional)", "Motivo (opcional)") : say("Reason", "Motivo")}
        required={action !== "approve"}
        value={reason}
        onChange={setReason}
      />
    </FormDialog>
  );
}
