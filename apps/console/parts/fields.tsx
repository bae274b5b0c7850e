import type { ComponentChildren, JSX } from "preact";
import { useId, useState } from "preact/hooks";
import { useAction } from "../hooks.ts";
import { Failure } from "./states.tsx";

interface FieldProps {
  label: string;
  hint?: string;
  /** For a field whose place already says what it is. */
  isLabelHidden?: boolean;
  value: string | undefined;
  onChange(value: string): void;
}

function Labelled({
  label,
  hint,
  isLabelHidden,
  children,
}: Omit<FieldProps, "value" | "onChange"> & {
  children(own: { id: string; "aria-describedby"?: string }): JSX.Element;
}): JSX.Element {
  const id = useId();
  return (
    <div class="field">
      <label for={id} class={isLabelHidden ? "unseen" : undefined}>
        {label}
      </label>
      {children({ id, "aria-describedby": hint && `${id}-hint` })}
      {hint && (
        <p id={`${id}-hint`} class="note">
          {hint}
        </p>
      )}
    </div>
  );
}

type InputProps = FieldProps &
  Partial<Record<"type" | "placeholder" | "min" | "max" | "pattern", string>> & {
    required?: boolean;
    suggestions?: readonly string[];
  };

/** It tells of a change when the reader leaves it or presses Enter, not at each key. */
export function Input({
  label,
  hint,
  isLabelHidden,
  value = "",
  onChange,
  suggestions,
  type,
  ...rest
}: InputProps): JSX.Element {
  const [draft, setDraft] = useState<string>();
  function commit(text: string): void {
    setDraft(undefined);
    onChange(text);
  }
  return (
    <Labelled {...{ label, hint, isLabelHidden }}>
      {(own) => (
        <>
          <input
            {...own}
            {...rest}
            type={type as "text"}
            list={suggestions && `${own.id}-list`}
            autocomplete="off"
            value={draft ?? value}
            onInput={(event) => setDraft(event.currentTarget.value)}
            onChange={(event) => commit(event.currentTarget.value)}
          />
          {suggestions && (
            <datalist id={`${own.id}-list`}>
              {suggestions.map((one) => (
                <option key={one} value={one} />
              ))}
            </datalist>
          )}
        </>
      )}
    </Labelled>
  );
}

export type Option = string | readonly [value: string, label: string];

/** `none` names the choice of no value, where there is one. */
export function Select({
  value = "",
  onChange,
  options,
  none,
  ...labels
}: FieldProps & { options: readonly Option[]; none?: string }): JSX.Element {
  const pairs = options.map((option) => (typeof option === "string" ? [option, option] : option));
  const all = [
    ...(none === undefined ? [] : [["", none]]),
    ...pairs,
    ...(value && !pairs.some(([own]) => own === value) ? [[value, value]] : []),
  ];
  return (
    <Labelled {...labels}>
      {(own) => (
        <select {...own} value={value} onChange={(event) => onChange(event.currentTarget.value)}>
          {all.map(([one, label]) => (
            <option key={one} value={one}>
              {label}
            </option>
          ))}
        </select>
      )}
    </Labelled>
  );
}

export function Checkbox({
  label,
  checked,
  onChange,
}: {
  label: string;
  checked: boolean;
  onChange(checked: boolean): void;
}): JSX.Element {
  return (
    <label class="check">
      <input type="checkbox" checked={checked} onChange={(event) => onChange(event.currentTarget.checked)} />
      {label}
    </label>
  );
}

/** A button that calls the service, and says so where that fails. */
export function ActionButton({
  work,
  isPrimary,
  children,
}: {
  work(): Promise<unknown>;
  isPrimary?: boolean;
  children: ComponentChildren;
}): JSX.Element {
  const action = useAction();
  return (
    <>
      <button
        type="button"
        class={isPrimary ? "primary" : undefined}
        aria-disabled={action.isBusy}
        onClick={() => action.run(work)}
      >
        {children}
      </button>
      <Failure error={action.error} />
    </>
  );
}
