import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { PeriodStatus } from "#contract";
import { useReader } from "#views";
import { call } from "../../api.ts";
import { useCall } from "../../hooks.ts";
import { FormDialog } from "../../parts/dialog.tsx";
import { Input, Select } from "../../parts/fields.tsx";
import { usePaymentForm } from "../../parts/payout/form.tsx";
import { type Decision, DecisionDialog } from "../../parts/payout/signatures.tsx";
import { useJobType } from "../../session.ts";
import { pathOf } from "./name.ts";

export type PeriodAction = { action: "propose"; jobs: string[] } | { action: Decision };

interface ActionDialogProps {
  status: PeriodStatus;
  onClose(): void;
}

export function ProposalDialog({ status, jobs, onClose }: ActionDialogProps & { jobs: string[] }): JSX.Element {
  const { say } = useReader();
  const payees = useJobType(status.type)?.payees;
  const job = useCall("GET /v1/jobs/{id}", { path: { id: jobs[0] ?? status.current.jobId } });
  const form = usePaymentForm(status, job.value?.manifest.currency);
  const [paying, setPaying] = useState(payees ? "now" : "later");
  const [reason, setReason] = useState("");

  async function propose(): Promise<void> {
    const payment = paying === "now" ? await form.payment() : undefined;
    const adjustments = await form.adjustments();
    await call("POST /v1/books/{book}/periods/{type}/{period}/propose", {
      path: pathOf(status),
      body: { jobs, payment, adjustments, paidElsewhere: paying === "elsewhere", reason: reason || undefined },
    });
  }

  const ways = [
    ["now", say("Pay it", "Pagarlo")],
    ["later", say("No payment with this approval", "Sin pago en esta aprobación")],
    ["elsewhere", say("Another system has paid it", "Lo ha pagado otro sistema")],
  ] as const;
  const later = say(
    "It stays owed, and a payment run can pay it.",
    "Se sigue debiendo, y puede pagarse con una remesa.",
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
          hint={paying === "later" ? later : undefined}
          options={ways}
          value={paying}
          onChange={setPaying}
        />
      )}
      {paying === "now" && form.paymentFields}
      {payees && form.adjustmentsField}
      <Input label={say("Note (optional)", "Nota (opcional)")} value={reason} onChange={setReason} />
    </FormDialog>
  );
}

export function PeriodDecision({ status, action, onClose }: ActionDialogProps & { action: Decision }): JSX.Element {
  const { label, format } = useReader();
  // The number ties the decision to the proposal that is on the page.
  const proposal = (action === "reopen" ? status.approvals.at(-1) : status.proposal)?.number;
  const [route, path] = ["POST /v1/books/{book}/periods/{type}/{period}", pathOf(status)] as const;
  const decide = (reason: string): Promise<PeriodStatus> =>
    action === "approve"
      ? call(`${route}/approve`, { path, body: { reason: reason || undefined, proposal } })
      : call(`${route}/${action}`, { path, body: { reason, proposal } });
  const subject = `${label(status.type)}, ${format(status.period, "month")}`;
  return <DecisionDialog {...{ subject, action, decide, onClose }} proposal={status.proposal} />;
}
