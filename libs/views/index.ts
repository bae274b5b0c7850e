// What the console and the HTML files show alike. It runs in the browser and in Node.
export { Blocks, Tiles } from "./blocks.tsx";
export { type Explain, ExplainContext, ReaderContext, useReader } from "./context.ts";
export { DataTable, type TableColumn } from "./table.tsx";
