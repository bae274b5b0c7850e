import { inject } from "vitest";

/** Has one of the shared parts started, unless it is up already, and gives what a client needs of it. */
export async function started(part) {
  const answer = await fetch(`${inject("starter")}/${part}`);
  if (!answer.ok) throw new Error(await answer.text());
  return answer.json();
}
