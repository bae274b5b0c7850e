import { reportOf } from "#analysis";
import { LOCAL_USER } from "#contract";

/** Each block's rows by its title, with their values joined by spaces. */
export async function reportLines({ services }, { id }, ...filters) {
  const { blocks } = await reportOf(services, { jobId: id, filters, language: "en" }, LOCAL_USER);
  return Object.fromEntries(blocks.map(({ title, rows }) => [title, rows.map((row) => Object.values(row).join(" "))]));
}
