import type { ComponentChildren, JSX } from "preact";
import { useReader } from "#views";
import { Problem } from "../api.ts";
import type { Loading } from "../hooks.ts";

export type Tone = "good" | "warn" | "bad" | "busy" | "plain";

export function Loaded<T>({
  from,
  children,
}: {
  from: Loading<T>;
  children(value: T): ComponentChildren;
}): JSX.Element {
  const { say } = useReader();
  if (from.error) return <Failure error={from.error} onRetry={from.reload} />;
  if (from.value === undefined)
    return (
      <p class="empty loading" role="status">
        {say("Loading…", "Cargando…")}
      </p>
    );
  return (
    <div class="stack" aria-busy={from.isBusy}>
      {children(from.value)}
    </div>
  );
}

export function Failure({ error, onRetry }: { error?: Error; onRetry?(): void }): JSX.Element | null {
  const { say } = useReader();
  if (!error) return null;
  const isSilent = error instanceof Problem && error.status === 0;
  return (
    <div class="notice bad spread" role="alert">
      <p>{isSilent ? say("The service does not answer.", "El servicio no responde.") : error.message}</p>
      {onRetry && (
        <button type="button" onClick={onRetry}>
          {say("Try again", "Reintentar")}
        </button>
      )}
    </div>
  );
}

export function Notice({ tone, children }: { tone: Tone; children: ComponentChildren }): JSX.Element {
  return <div class={`notice ${tone}`}>{children}</div>;
}

export function Cautions({ messages = [] }: { messages?: readonly string[] }): JSX.Element | null {
  if (messages.length === 0) return null;
  return (
    <Notice tone="warn">
      {messages.map((message) => (
        <p key={message}>{message}</p>
      ))}
    </Notice>
  );
}

const STATES: Record<string, [tone: Tone, english: string, spanish: string]> = {
  queued: ["plain", "Queued", "En cola"],
  pending: ["plain", "Pending", "Pendiente"],
  running: ["busy", "Running", "En curso"],
  succeeded: ["good", "Succeeded", "Completado"],
  failed: ["bad", "Failed", "Fallido"],
  cancelled: ["plain", "Cancelled", "Cancelado"],
  published: ["busy", "Published", "Publicado"],
  replaced: ["plain", "Replaced", "Sustituido"],
  dryRun: ["plain", "Dry run", "Simulación"],
  correction: ["warn", "Correction", "Corrección"],
  open: ["plain", "Open", "Abierto"],
  proposed: ["warn", "Proposed", "Propuesto"],
  closed: ["good", "Closed", "Cerrado"],
  approved: ["good", "Approved", "Aprobado"],
  issued: ["busy", "Issued", "Emitido"],
  confirmed: ["good", "Confirmed", "Confirmado"],
  rejected: ["bad", "Rejected", "Rechazado"],
  returned: ["bad", "Returned", "Devuelto"],
  voided: ["plain", "Voided", "Anulado"],
  held: ["warn", "Held", "Retenido"],
  stale: ["bad", "Stale", "Desfasado"],
  added: ["good", "Added", "Añadida"],
  removed: ["bad", "Removed", "Eliminada"],
  changed: ["warn", "Changed", "Cambiada"],
};

export function useStateName(): (state: string) => string {
  const { say } = useReader();
  return (state) => say(STATES[state]?.[1] ?? state, STATES[state]?.[2]);
}

export function State({ of }: { of: string }): JSX.Element {
  return <span class={`badge ${STATES[of]?.[0] ?? "plain"}`}>{useStateName()(of)}</span>;
}
