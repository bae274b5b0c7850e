import type { ComponentChildren, JSX } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { useReader } from "#views";
import { useAction } from "../hooks.ts";
import { Failure } from "./states.tsx";

interface DialogProps {
  title: string;
  onClose(): void;
  children: ComponentChildren;
}

/** The browser's own, which keeps the focus inside, closes on Escape, and gives the focus back. */
export function Dialog({ title, onClose, isDrawer, children }: DialogProps & { isDrawer?: boolean }): JSX.Element {
  const { say } = useReader();
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog ref={dialog} class={isDrawer ? "drawer" : undefined} aria-labelledby={id} onClose={onClose}>
      <div class="stack">
        <div class="spread">
          <h2 id={id}>{title}</h2>
          <button type="button" onClick={() => dialog.current?.close()}>
            {say("Close", "Cerrar")}
          </button>
        </div>
        {children}
      </div>
    </dialog>
  );
}

/** It stays open, with the reason, where the service refuses. */
export function FormDialog({
  title,
  onClose,
  verb,
  onSubmit,
  children,
}: DialogProps & { verb: string; onSubmit(): Promise<unknown> }): JSX.Element {
  const action = useAction();
  function submit(event: Event): void {
    event.preventDefault();
    action.run(() => onSubmit().then(onClose));
  }
  return (
    <Dialog title={title} onClose={onClose}>
      <form class="stack" onSubmit={submit}>
        {children}
        <Failure error={action.error} />
        <div class="row">
          <button type="submit" class="primary" aria-disabled={action.isBusy}>
            {verb}
          </button>
        </div>
      </form>
    </Dialog>
  );
}
