// A file's decimal mark and date order come from the request, else from its own values, else from its siblings'.
import { type Example, JobFailure } from "#contract";
import type { Part, Reading } from "../layout.ts";
import { clashAmong } from "./currencies.ts";
import type { DateOrder } from "./dates.ts";
import type { DecimalMark } from "./numbers.ts";
import type { Clue, Topic } from "./survey.ts";

/** Each is undefined where no value depends on it. */
export interface Spelling {
  decimal?: DecimalMark;
  dateOrder?: DateOrder;
}

const TELLING_NOTHING = ["open", "short year", "none"];

const WORDS: Record<string, string> = {
  ".": "has a decimal point",
  ",": "has a decimal comma",
  dmy: "has the day first",
  mdy: "has the month first",
  "short year": "has a year of two digits, which may come first or last",
  open: "can be read in more than one way",
};

const TOPICS: Record<Topic, { code: string; things: string; remedy(input: string): string }> = {
  decimal: {
    code: "ambiguous_numbers",
    things: "numbers",
    remedy: (input) => `Set \`decimal\` to "," or ".", as in --read ${input}.decimal=,`,
  },
  dateOrder: {
    code: "ambiguous_dates",
    things: "dates",
    remedy: (input) => `Set \`dateOrder\` to dmy, mdy or ymd, as in --read ${input}.dateOrder=dmy`,
  },
  currency: { code: "mixed_currencies", things: "amounts", remedy: () => "Convert them to one currency." },
};

export async function settle(parts: Part[], clues: Clue[], { input, spec }: Reading): Promise<Map<number, Spelling>> {
  async function fail(topic: Topic, problem: string, ...cited: Clue[]): Promise<never> {
    const { code, things, remedy } = TOPICS[topic];
    const examples: Example[] = [];
    for (const { part, shows, firstExample } of cited) {
      const reason = WORDS[shows] ?? `is in ${shows}`;
      examples.push({ input: input.name, file: part.name, reason, ...(await firstExample()) });
    }
    const cases = examples.map(({ column, value, reason }) => `${column} "${value}" ${reason}`).join(", and ");
    const message = `The ${things} of ${input.name} ${problem}: ${cases}.\n${remedy(input.name)}`;
    throw new JobFailure(code, message, { examples });
  }

  const telling = (among: Clue[]): Clue[] =>
    [
      ...new Map(
        among.filter(({ shows }) => !TELLING_NOTHING.includes(shows)).map((clue) => [clue.shows, clue]),
      ).values(),
    ].sort((a, b) => (a.shows < b.shows ? -1 : 1));

  async function choose(topic: Topic, part: Part): Promise<string | undefined> {
    const all = clues.filter((clue) => clue.topic === topic);
    const own = all.filter((clue) => clue.part === part);
    const shown = telling(own);
    if (shown.length > 1) return fail(topic, "are written in two ways", ...shown);
    // How other files write their years says nothing of where 26/03/14 has its own.
    const short = own.find(({ shows }) => shows === "short year");
    if (shown.length === 0 && short) return fail(topic, "are ambiguous", short);
    const open = own.find(({ shows }) => shows === "open");
    if (shown.length === 1 || !open) return shown[0]?.shows;
    const bySiblings = telling(all);
    if (bySiblings.length === 1) return bySiblings[0]?.shows;
    return fail(topic, bySiblings.length === 0 ? "are ambiguous" : "differ from file to file", open, ...bySiblings);
  }

  const currencies = clashAmong(telling(clues.filter(({ topic }) => topic === "currency")));
  if (currencies) await fail("currency", "are in several currencies", ...currencies);
  const spellings = new Map<number, Spelling>();
  for (const part of parts) {
    spellings.set(part.number, {
      decimal: spec.decimal ?? ((await choose("decimal", part)) as DecimalMark | undefined),
      dateOrder: spec.dateOrder ?? ((await choose("dateOrder", part)) as DateOrder | undefined),
    });
  }
  return spellings;
}
