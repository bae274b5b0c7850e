import { closest } from "fastest-levenshtein";
import { nameKey } from "#wording";

export { nameKey };

export interface Named {
  name: string;
  aliases: readonly string[];
}

export function findNamed<T extends Named>(candidates: readonly T[], given: string): T | undefined {
  return candidates.find(({ name, aliases }) => [name, ...aliases].some((own) => nameKey(own) === nameKey(given)));
}

export function unknownName(kind: string, given: string, valid: readonly string[]): string {
  const advice = valid.length === 0 ? "None is accepted." : `Did you mean "${closest(given.slice(0, 100), valid)}"?`;
  return `Unknown ${kind} ${JSON.stringify(given.slice(0, 100))}. ${advice}`;
}

/** `1 pass`, `1,200 passes` */
export function counted(count: number, singular: string, plural = `${singular}s`): string {
  return `${count.toLocaleString("en")} ${count === 1 ? singular : plural}`;
}
