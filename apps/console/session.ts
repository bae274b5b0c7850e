import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { CallerStatus, JobTypeDescription, Right } from "#contract";

export interface Session {
  caller: CallerStatus;
  jobTypes: JobTypeDescription[];
}

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session & { may(right: Right): boolean } {
  const session = useContext(SessionContext) as Session;
  return { ...session, may: (right) => session.caller.rights.includes(right) };
}

/** Undefined for a type that the service no longer has. */
export function useJobType(type: string): JobTypeDescription | undefined {
  return useSession().jobTypes.find((known) => known.type === type);
}
