import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { JsonRow } from "#contract";
import { type Reader, readerOf } from "#wording";

export const ReaderContext = createContext(readerOf("en"));

export function useReader(): Reader {
  return useContext(ReaderContext);
}

export type Explain = (table: string, key: JsonRow) => void;

/** Where there is none, as in a file, amounts are not buttons. */
export const ExplainContext = createContext<Explain | undefined>(undefined);
