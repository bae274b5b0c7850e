import type { Route } from "../../route.ts";

export interface TabProps extends Pick<Route, "query"> {
  path: { book: string; type: string };
}

export const PAYMENTS = "/v1/books/{book}/payments/{type}";
export const PAGE_SIZE = 25;
