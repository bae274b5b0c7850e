import { useEffect, useState } from "preact/hooks";
import type { Answer, Checked, Parts, Route } from "#api-types";
import { call } from "./api.ts";

export interface Loading<T> {
  /** The last that arrived, which stays while the next is on its way. */
  value?: T;
  error?: Error;
  isBusy: boolean;
  reload(): void;
}

/** Loads again whenever `key` changes. */
export function useLoad<T>(key: string, load: (signal: AbortSignal) => Promise<T>): Loading<T> {
  const [state, setState] = useState<{ value?: T; error?: Error; of?: string }>({});
  const [round, setRound] = useState(0);
  const wanted = `${round} ${key}`;
  useEffect(() => {
    const leaving = new AbortController();
    const settle = (outcome: typeof state): void =>
      void (leaving.signal.aborted || setState({ ...outcome, of: wanted }));
    load(leaving.signal).then(
      (value) => settle({ value }),
      (error: Error) => settle({ error }),
    );
    return () => leaving.abort();
  }, [wanted]);
  const isBusy = state.of !== wanted;
  return {
    value: state.value,
    error: isBusy ? undefined : state.error,
    isBusy,
    reload: () => setRound((last) => last + 1),
  };
}

export function useCall<R extends Route, Given extends Parts<R>>(
  route: R,
  parts: Checked<R, Given>,
): Loading<Answer<R>> {
  return useLoad(JSON.stringify([route, parts]), (signal) => call<R, Given>(route, parts, signal));
}

export interface Action {
  isBusy: boolean;
  error?: Error;
  /** Does nothing while the last one is under way, so a double click counts once. */
  run(work: () => Promise<unknown>): void;
}

export function useAction(): Action {
  const [state, setState] = useState<Omit<Action, "run">>({ isBusy: false });
  function run(work: () => Promise<unknown>): void {
    if (state.isBusy) return;
    setState({ isBusy: true });
    work().then(
      () => setState({ isBusy: false }),
      (error: Error) => setState({ isBusy: false, error }),
    );
  }
  return { ...state, run };
}

export function useEvery(milliseconds: number | undefined, work: () => void): void {
  useEffect(() => {
    const timer = milliseconds ? setInterval(() => document.hidden || work(), milliseconds) : undefined;
    return () => clearInterval(timer);
  }, [milliseconds]);
}
