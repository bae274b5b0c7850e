export { checkDueDays, watchBooks } from "./books.ts";
export { Metrics } from "./metrics.ts";
export { watchParts, watchQueue } from "./parts.ts";
