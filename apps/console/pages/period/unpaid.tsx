import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { PeriodStatus } from "#contract";
import { useReader } from "#views";
import { call } from "../../api.ts";
import { FormDialog } from "../../parts/dialog.tsx";
import { Input } from "../../parts/fields.tsx";
import { href } from "../../route.ts";
import { useSession } from "../../session.ts";

/** Of an approval without payment details: the two ways to settle it. */
export function Unpaid({
  status: { book, type, period },
  onChange,
}: {
  status: PeriodStatus;
  onChange(): void;
}): JSX.Element {
  const { say } = useReader();
  const { may } = useSession();
  const [isMarking, setMarking] = useState(false);
  const [reason, setReason] = useState("");
  const elsewhere = say("Another system has paid it", "Lo ha pagado otro sistema");
  const mark = (): Promise<void> =>
    call("POST /v1/books/{book}/payments/{type}/mark", {
      path: { book, type },
      body: { period, state: "paid-elsewhere", reason: reason || undefined },
    }).then(onChange);
  return (
    <div class="notice warn spread">
      <p>{say("Nothing has paid this yet.", "Aún no se ha pagado.")}</p>
      <div class="row">
        <a class="button" href={href(["payments", book, type, "runs"])}>
          {say("Payment runs", "Remesas")}
        </a>
        {may("pay") && <button type="button" onClick={() => setMarking(true)}>{`${elsewhere}…`}</button>}
      </div>
      {isMarking && (
        <FormDialog title={elsewhere} verb={say("Mark", "Marcar")} onSubmit={mark} onClose={() => setMarking(false)}>
          <p>{say("No later payment will include it.", "Ningún pago posterior lo incluirá.")}</p>
          <Input label={say("Reason (optional)", "Motivo (opcional)")} value={reason} onChange={setReason} />
        </FormDialog>
      )}
    </div>
  );
}
