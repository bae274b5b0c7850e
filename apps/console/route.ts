// The whole state of a page is in its link, after the #, so any link can be shared.
import { useEffect, useState } from "preact/hooks";
import { searchOf } from "./api.ts";

type Query = Record<string, string | number | boolean | string[] | undefined | null>;

export interface Route {
  path: string[];
  query: Record<string, string>;
}

export function href(path: readonly string[], query: Query = {}): string {
  const search = searchOf(query);
  return `#/${path.map(encodeURIComponent).join("/")}${search && `?${search}`}`;
}

export function go(path: readonly string[], query?: Query): void {
  location.hash = href(path, query);
}

/** Changes some of the page's query, without a new step in the browser's history. */
export function amend(changes: Query): void {
  const { path, query } = current();
  location.replace(href(path, { ...query, ...changes }));
}

function current(): Route {
  const [, path = "", query = ""] = /^#?\/?([^?]*)\??(.*)$/s.exec(location.hash) ?? [];
  const decode = (part: string): string => new URLSearchParams(`part=${part}`).get("part") ?? "";
  return { path: path.split("/").filter(Boolean).map(decode), query: Object.fromEntries(new URLSearchParams(query)) };
}

export function useRoute(): Route {
  const [route, setRoute] = useState(current);
  useEffect(() => {
    const follow = (): void => setRoute(current());
    addEventListener("hashchange", follow);
    follow();
    return () => removeEventListener("hashchange", follow);
  }, []);
  return route;
}
