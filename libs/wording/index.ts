// Words and figures in the reader's language. It runs in the browser too, so it imports nothing.
export * from "./currencies.ts";
export * from "./formats.ts";
export * from "./labels.ts";
export * from "./language.ts";
