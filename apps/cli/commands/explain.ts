import type { Explanation, Language } from "#contract";
import type { Lifetime } from "../lifetime.ts";
import { type ClientFlags, openClient } from "../local/client.ts";
import { print, printable, printJson } from "../terminal/output.ts";
import { formatTable } from "../terminal/table.ts";

export async function explain(
  lifetime: Lifetime,
  jobId: string,
  table: string,
  flags: ClientFlags & { key?: string[]; lang?: Language },
): Promise<number> {
  const { client } = await openClient(lifetime, flags, "read");
  const explanation = await client.json("GET /v1/jobs/{id}/tables/{name}/explain", {
    path: { id: jobId, name: table },
    query: { key: flags.key, lang: flags.lang },
  });
  if (flags.json) printJson(explanation);
  else print(asText(explanation));
  return 0;
}

function asText({ table, key, notes, sections, conclusion }: Explanation): string {
  const title = `${table}: ${Object.entries(key)
    .map(([name, value]) => `${name} ${value ?? ""}`)
    .join(", ")}`;
  const blocks = sections.map(({ title, lines = [], rows, isCut }) => [
    printable(title),
    ...lines.map((line) => `  ${printable(line)}`),
    ...(rows ? [formatTable(rows)] : []),
    ...(isCut ? ["  … and more rows"] : []),
  ]);
  return [[title, ...notes].map(printable), ...blocks, [printable(conclusion)]]
    .map((lines) => lines.join("\n"))
    .join("\n\n");
}
