// biome-ignore-all assist/source/organizeImports: this is the order in which the rules apply, and are best read.

// The input.
export * from "./taps.ts";

// The rules.
export * from "./period.ts"; // Which taps count
export * from "./order.ts"; // In which order
export * from "./terms.ts"; // What is bad data: a pass with two sets of terms,
export * from "./repeats.ts"; // or with two different taps under one id
export * from "./trips.ts"; // Each operator's trips
export * from "./shares.ts"; // The value to share, and its split
export * from "./wallets.ts"; // A wallet's fares
export * from "./movements.ts"; // The change in an entitlement

// The results. The `ledger` table applies the same rules after each tap, in ../plans/ledger.ts.
export * from "./sums.ts";
export * from "./standing.ts"; // How a month adds to what a pass opened with
export * from "./by-pass.ts";
export * from "./clearing.ts"; // by_operator and transfers
export * from "./usage.ts";

// Nothing is paid twice or never.
export * from "./continuity.ts";
