export { type Compared, compare, differencesAsCsv } from "./compare/index.ts";
export { explain } from "./explain.ts";
export { inspect } from "./inspect.ts";
export { reportOf } from "./report.ts";
