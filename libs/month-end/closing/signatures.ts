import { type Caller, LOCAL_USER, Refusal, type Signature } from "#contract";

/** With no keys, the one user signs twice. Mixed with keys, that user could be anybody, and so the same person. */
export function requireSecondSignature({ by }: Signature, { name }: Caller): void {
  const [wasLocal, isLocal] = [by, name].map((signer) => signer === LOCAL_USER.name);
  if (wasLocal && !isLocal)
    throw new Refusal("forbidden", "This was proposed with no key. Reject it, and have it proposed with one.");
  if (!wasLocal && (isLocal || name === by))
    throw new Refusal("forbidden", `${by} proposed this, so it must be approved with another key.`);
}
