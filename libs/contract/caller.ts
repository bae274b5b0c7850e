import { z } from "zod";
import { Refusal } from "./errors.ts";

export const ROLES = ["viewer", "operator", "approver", "admin"] as const;
export type Role = (typeof ROLES)[number];
const RIGHTS = ["read", "operate", "approve", "pay", "reopen"] as const;
export type Right = (typeof RIGHTS)[number];

export const EVERY_BOOK = "*";

/** An approver cannot submit, so that figures and their approval come from two keys. */
const HOLDERS: Record<Right, readonly Role[]> = {
  read: ROLES,
  operate: ["operator", "admin"],
  approve: ["approver", "admin"],
  pay: ["operator", "approver", "admin"],
  reopen: ["admin"],
};

/** Whoever asks for something: the holder of an API key, or the one user of a service that has no keys. */
export interface Caller {
  name: string;
  role: Role;
  books: readonly string[];
  decrypt: boolean;
}

export const callerStatus = z.object({
  name: z.string(),
  role: z.enum(ROLES),
  books: z.array(z.string()),
  decrypt: z.boolean(),
  rights: z.array(z.enum(RIGHTS)),
  hasKey: z.boolean().describe("False for the one user of a service that has no keys"),
});
export type CallerStatus = z.output<typeof callerStatus>;

export const LOCAL_USER: Caller = { name: "local", role: "admin", books: [EVERY_BOOK], decrypt: true };

export function sees({ books }: Caller, book: string): boolean {
  return books.includes(EVERY_BOOK) || books.includes(book);
}

export function requireBook(caller: Caller, book: string): void {
  if (sees(caller, book)) return;
  const wanted = book === EVERY_BOOK ? "every book" : `the book "${book}"`;
  throw new Refusal("forbidden", `This needs a key for ${wanted}. "${caller.name}" has ${caller.books.join(", ")}.`);
}

export function rightsOf({ role }: Caller): Right[] {
  return RIGHTS.filter((right) => HOLDERS[right].includes(role));
}

export function requireRight({ name, role }: Caller, right: Right): void {
  if (HOLDERS[right].includes(role)) return;
  throw new Refusal("forbidden", `This needs the role ${HOLDERS[right].join(" or ")}. The key "${name}" has ${role}.`);
}
