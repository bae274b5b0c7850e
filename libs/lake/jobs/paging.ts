import type { Page } from "#contract";

/** A page from ids that sort by time, oldest first. `readIfWanted` gives nothing for a record that the page skips. */
export async function newestFirst<Item>(
  ids: readonly string[],
  { limit, cursor }: { limit: number; cursor?: string },
  readIfWanted: (id: string) => Promise<Item | undefined>,
): Promise<Page<Item>> {
  const items: Item[] = [];
  let lastId: string | null = null;
  for (const id of ids.filter((other) => cursor === undefined || other < cursor).reverse()) {
    const item = await readIfWanted(id);
    if (!item) continue;
    if (items.length === limit) return { items, next: lastId };
    items.push(item);
    lastId = id;
  }
  return { items, next: null };
}
