import { distance } from "fastest-levenshtein";
import { nameKey } from "#wording";

export { nameKey };

const NAMES_LISTED = 30;

export interface Named {
  name: string;
  aliases: readonly string[];
}

export function findNamed<T extends Named>(candidates: readonly T[], given: string): T | undefined {
  return candidates.find(({ name, aliases }) => [name, ...aliases].some((own) => nameKey(own) === nameKey(given)));
}

export function unknownName(kind: string, given: string, valid: readonly string[]): string {
  const shown = given.slice(0, 100);
  return `Unknown ${kind} ${JSON.stringify(shown)}. ${adviceFor(shown, valid)}`;
}

function adviceFor(given: string, valid: readonly string[]): string {
  if (valid.length === 0) return "None is accepted.";
  const key = nameKey(given);
  const [nearest] = valid
    .filter((name) => isNear(key, nameKey(name)))
    .sort((a, b) => distance(key, nameKey(a)) - distance(key, nameKey(b)));
  if (nearest !== undefined) return `Did you mean "${nearest}"?`;
  const listed = valid.slice(0, NAMES_LISTED).map((name) => `"${name}"`);
  const more = valid.length > listed.length ? ` and ${valid.length - listed.length} more` : "";
  return `Use ${valid.length > 1 ? "one of " : ""}${listed.join(", ")}${more}.`;
}

/** A third of the letters differ at most, or two have changed places, or one name is the other's start or end. */
function isNear(a: string, b: string): boolean {
  const [shorter, longer] = a.length < b.length ? [a, b] : [b, a];
  const edits = distance(a, b);
  const lettersOf = (name: string): string => [...name].sort().join("");
  return (
    edits <= Math.round(longer.length / 3) ||
    (edits === 2 && lettersOf(a) === lettersOf(b)) ||
    (shorter.length >= 3 && (longer.startsWith(shorter) || longer.endsWith(shorter)))
  );
}

/** `1 pass`, `1,200 passes` */
export function counted(count: number, singular: string, plural = `${singular}s`): string {
  return `${count.toLocaleString("en")} ${count === 1 ? singular : plural}`;
}
