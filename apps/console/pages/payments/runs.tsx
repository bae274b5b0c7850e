import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { RunStatus } from "#contract";
import { useReader } from "#views";
import { call } from "../../api.ts";
import { useCall } from "../../hooks.ts";
import { FormDialog } from "../../parts/dialog.tsx";
import { Input } from "../../parts/fields.tsx";
import { Card } from "../../parts/heading.tsx";
import { callsOfRun } from "../../parts/payout/calls.ts";
import { Files } from "../../parts/payout/files.tsx";
import { usePaymentForm } from "../../parts/payout/form.tsx";
import { Adjustments, Payments } from "../../parts/payout/proposed.tsx";
import { DecisionButtons, DecisionDialog, Signatures } from "../../parts/payout/signatures.tsx";
import { Cautions, Loaded } from "../../parts/states.tsx";
import { useSession } from "../../session.ts";
import { PAYMENTS, type TabProps } from "./tab.ts";

const RUNS_AT_ONCE = 3;

export function Runs({ path }: TabProps): JSX.Element {
  const { say } = useReader();
  const mayPropose = useSession().may("operate");
  const runs = useCall(`GET ${PAYMENTS}/runs`, { path });
  const [isProposing, setProposing] = useState(false);
  const [shown, setShown] = useState(RUNS_AT_ONCE);
  function closeDialog(): void {
    setProposing(false);
    runs.reload();
  }
  return (
    <Loaded from={runs}>
      {({ items }) => (
        <>
          <div class="spread">
            <p class="note">
              {say(
                "A payment run pays what is owed now, outside any period.",
                "Una remesa paga lo que se debe ahora, fuera de cualquier periodo.",
              )}
            </p>
            {mayPropose && items[0]?.state !== "proposed" && (
              <button type="button" class="primary" onClick={() => setProposing(true)}>
                {say("Propose…", "Proponer…")}
              </button>
            )}
          </div>
          {items.slice(0, shown).map((run) => (
            <Run key={run.number} run={run} onChange={runs.reload} />
          ))}
          {items.length > shown && (
            <div class="row">
              <button type="button" onClick={() => setShown(shown + RUNS_AT_ONCE)}>
                {say("Older", "Anteriores")}
              </button>
            </div>
          )}
          {isProposing && <RunDialog path={path} onClose={closeDialog} />}
        </>
      )}
    </Loaded>
  );
}

function Run({ run, onChange }: { run: RunStatus; onChange(): void }): JSX.Element {
  const { say } = useReader();
  const [action, setAction] = useState<"approve" | "reject">();
  const { book, type, number: proposal, payment, adjustments, approved, files } = run;
  const [calls, path, subject] = [callsOfRun(run), { book, type }, say(`Payment run ${run.run}`, `Remesa ${run.run}`)];
  const decide = (reason: string): Promise<RunStatus> =>
    action === "approve"
      ? call(`POST ${PAYMENTS}/runs/approve`, { path, body: { reason: reason || undefined, proposal } })
      : call(`POST ${PAYMENTS}/runs/reject`, { path, body: { reason, proposal } });
  function onClose(): void {
    setAction(undefined);
    onChange();
  }
  return (
    <Card title={subject} actions={<DecisionButtons of={run} onChoose={setAction} />}>
      <Signatures of={run} />
      <Cautions messages={run.warnings} />
      {adjustments && <Adjustments calls={calls} {...adjustments} />}
      <Payments calls={calls} payment={payment} />
      {approved && <Files {...{ calls, payment, files, onChange }} />}
      {action && <DecisionDialog {...{ subject, action, decide, onClose }} proposal={run} />}
    </Card>
  );
}

function RunDialog({ path, onClose }: Pick<TabProps, "path"> & { onClose(): void }): JSX.Element {
  const { say } = useReader();
  const first = useCall(`GET ${PAYMENTS}`, { path, query: { limit: 1 } });
  const form = usePaymentForm(path, first.value?.items[0]?.currency);
  const [reason, setReason] = useState("");
  async function propose(): Promise<void> {
    const body = { payment: await form.payment(), adjustments: await form.adjustments(), reason: reason || undefined };
    await call(`POST ${PAYMENTS}/runs/propose`, { path, body });
  }
  return (
    <FormDialog
      title={say("Propose a payment run", "Proponer una remesa")}
      verb={say("Propose", "Proponer")}
      onSubmit={propose}
      onClose={onClose}
    >
      {form.paymentFields}
      {form.adjustmentsField}
      <Input label={say("Note (optional)", "Nota (opcional)")} value={reason} onChange={setReason} />
    </FormDialog>
  );
}
