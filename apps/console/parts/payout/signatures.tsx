// The two signatures that a period, a correction and a payment run each need.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { PaymentSummary, Signature } from "#contract";
import { useReader } from "#views";
import { useSession } from "../../session.ts";
import { FormDialog } from "../dialog.tsx";
import { Input } from "../fields.tsx";
import { Facts } from "../heading.tsx";
import { Cautions, Notice, State } from "../states.tsx";
import { PaymentFacts } from "./facts.tsx";

export type Decision = "approve" | "reject" | "reopen";

interface Signed {
  ordinal: number;
  proposed: Signature;
  approved?: Signature | null;
  payment: PaymentSummary | null;
  warnings: string[];
}

export function Signatures({
  of: { ordinal, proposed, approved },
  more,
}: {
  of: Signed;
  more?: [string, string | false];
}): JSX.Element {
  const { say, instant } = useReader();
  const signed = ({ by, at, reason }: Signature): string => [by, instant(at), reason].filter(Boolean).join(" · ");
  const notYet = say(
    "Not yet: it needs an approver with another key.",
    "Aún no: hace falta un aprobador con otra clave.",
  );
  return (
    <Facts
      facts={[
        [say(`Proposal ${ordinal}`, `Propuesta ${ordinal}`), signed(proposed)],
        [say("Approved", "Aprobado"), approved ? signed(approved) : notYet],
        ...(more ? [more] : []),
      ]}
    />
  );
}

export function DecisionButtons({
  of: { proposed, approved, payment },
  onChoose,
}: {
  of: Signed;
  onChoose(decision: "approve" | "reject"): void;
}): JSX.Element {
  const { say } = useReader();
  const { caller, may } = useSession();
  const isInvolved = caller.hasKey && [proposed.by, ...(payment?.owedAgain?.reportedBy ?? [])].includes(caller.name);
  const mayDecide = !approved && may("approve");
  return (
    <>
      <State of={approved ? "approved" : "proposed"} />
      {mayDecide && (
        <button type="button" onClick={() => onChoose("reject")}>
          {say("Reject…", "Rechazar…")}
        </button>
      )}
      {mayDecide && !isInvolved && (
        <button type="button" class="primary" onClick={() => onChoose("approve")}>
          {say("Approve…", "Aprobar…")}
        </button>
      )}
    </>
  );
}

interface DecisionProps {
  subject: string;
  action: Decision;
  proposal?: Signed | null;
  decide(reason: string): Promise<unknown>;
  onClose(): void;
}

export function DecisionDialog({ subject, action, proposal, decide, onClose }: DecisionProps): JSX.Element {
  const { say } = useReader();
  const [reason, setReason] = useState("");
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
  const { payment, warnings } = (action === "approve" && proposal) || {};
  return (
    <FormDialog title={`${verb}: ${subject}`} verb={verb} onSubmit={() => decide(reason)} onClose={onClose}>
      {payment && <PaymentFacts payment={payment} />}
      <Cautions messages={warnings} />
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
