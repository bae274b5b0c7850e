// What two jobs were given differently.
import { type Cause, counted, type JobStatus, type ManifestInput } from "#contract";

type Manifest = JobStatus["manifest"];

const NAMED = 3;

export function causesBetween(before: Manifest, after: Manifest): Cause[] {
  const ofRequest = ({ request: { book, period, onBadRows }, timeZone, versions, earlierJobs, opening }: Manifest) => ({
    ...{ book, period, onBadRows, timeZone, earlierJobs, opening },
    ...versions,
  });
  const names = [...new Set([...Object.keys(before.request.inputs), ...Object.keys(after.request.inputs)])];
  const optionsOf = ({ request }: Manifest, name: string): object =>
    Object.fromEntries(
      Object.entries(request.inputs[name] ?? {}).flatMap(([option, value]) =>
        option === "uri" ? [] : [[`${name}.${option}`, value]],
      ),
    );
  return [
    ...names.flatMap((name) => [
      ...differingContent(name, before.inputs[name], after.inputs[name]),
      ...differing("input", optionsOf(before, name), optionsOf(after, name)),
    ]),
    ...differing("param", before.request.params, after.request.params),
    ...differing("request", ofRequest(before), ofRequest(after)),
  ];
}

function differing(kind: Cause["kind"], before: object, after: object): Cause[] {
  const textOf = (values: object, name: string): string | null => {
    const value = (values as Record<string, unknown>)[name];
    return value === undefined ? null : typeof value === "string" ? value : JSON.stringify(value);
  };
  return Object.keys({ ...before, ...after })
    .map((name) => ({ kind, name, before: textOf(before, name), after: textOf(after, name) }))
    .filter((cause) => cause.before !== cause.after);
}

/** A file with a hash is the same under any name. One that was read in place is known by its name, size and time. */
function differingContent(name: string, before?: ManifestInput, after?: ManifestInput): Cause[] {
  const partsOf = ({ files, tables = [] }: ManifestInput = { files: [] }): { id: string; text: string }[] => [
    ...files.map(({ name: path, bytes, sha256, modifiedAt }) => {
      const text = `${path} (${counted(bytes, "byte")}, ${sha256 ? `sha256 ${sha256.slice(0, 12)}` : modifiedAt})`;
      return { id: sha256 ?? text, text };
    }),
    ...tables.map(({ name: table, ...facts }) => ({
      id: JSON.stringify([table, facts]),
      text: `${table} ${JSON.stringify(facts)}`,
    })),
  ];
  const onlyIn = (own?: ManifestInput, other?: ManifestInput): string | null => {
    const unmatched = new Map<string, number>();
    for (const { id } of partsOf(other)) unmatched.set(id, (unmatched.get(id) ?? 0) + 1);
    const extra = partsOf(own).filter(({ id }) => Number(unmatched.set(id, (unmatched.get(id) ?? 0) - 1).get(id)) < 0);
    const more = extra.length > NAMED ? [`and ${extra.length - NAMED} more`] : [];
    return [...extra.slice(0, NAMED).map(({ text }) => text), ...more].join(", ") || null;
  };
  const cause: Cause = { kind: "input", name, before: onlyIn(before, after), after: onlyIn(after, before) };
  return cause.before || cause.after ? [cause] : [];
}
