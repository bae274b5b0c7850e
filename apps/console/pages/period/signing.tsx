// A proposal, from when it is made until it is paid.
import type { JSX } from "preact";
import type { PeriodStatus, ProposalStatus } from "#contract";
import { useReader } from "#views";
import { call } from "../../api.ts";
import { useLoad } from "../../hooks.ts";
import { Card } from "../../parts/heading.tsx";
import { callsOfPeriod } from "../../parts/payout/calls.ts";
import { Files } from "../../parts/payout/files.tsx";
import { Adjustments, Payments } from "../../parts/payout/proposed.tsx";
import { DecisionButtons, Signatures } from "../../parts/payout/signatures.tsx";
import { Cautions, Loaded } from "../../parts/states.tsx";
import { useJobType } from "../../session.ts";
import type { PeriodAction } from "./dialogs.tsx";
import { FiguresOf } from "./figures.tsx";
import { Unpaid } from "./unpaid.tsx";

interface SigningProps {
  status: PeriodStatus;
  signing: ProposalStatus & Partial<PeriodStatus["approvals"][number]>;
  onStep(step: PeriodAction): void;
  onChange(): void;
}

export function Signing({ status, signing, onStep, onChange }: SigningProps): JSX.Element {
  const { say } = useReader();
  const hasPayees = Boolean(useJobType(status.type)?.payees);
  const { correction, approved, payment, adjustments, paidElsewhere, unpaid, warnings, files = [] } = signing;
  const jobs = useLoad("", (signal) =>
    Promise.all(signing.jobs.map((id) => call("GET /v1/jobs/{id}", { path: { id } }, signal))),
  );
  const ofJobs = jobs.value?.flatMap((job) => job.warnings.map(({ message }) => message));
  const calls = callsOfPeriod(status, signing);
  const withoutPayment = paidElsewhere
    ? say("Made by another system", "Hechos por otro sistema")
    : say("None with this approval", "Ninguno con esta aprobación");
  const note = say(
    "Once a payment file exists, the period cannot be reopened.",
    "Cuando existe un fichero de pago, el periodo ya no se puede reabrir.",
  );
  return (
    <Card
      title={
        correction > 0 ? say(`Correction ${correction}`, `Corrección ${correction}`) : say("The period", "El periodo")
      }
      actions={<DecisionButtons of={signing} onChoose={(action) => onStep({ action })} />}
    >
      <Signatures of={signing} more={[say("Payments", "Pagos"), hasPayees && !payment && withoutPayment]} />
      {unpaid && <Unpaid status={status} onChange={onChange} />}
      <Cautions messages={ofJobs && warnings.filter((message) => !ofJobs.includes(message))} />
      <Loaded from={jobs}>{(all) => all.map((job) => <FiguresOf key={job.id} job={job} />)}</Loaded>
      {adjustments && <Adjustments calls={calls} {...adjustments} />}
      {payment && <Payments calls={calls} payment={payment} />}
      {approved && hasPayees && <Files {...{ calls, payment, files, note, onChange }} />}
    </Card>
  );
}
