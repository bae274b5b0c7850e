import { createHash, randomBytes } from "node:crypto";
import { z } from "zod";
import { bookName, closedObject, EVERY_BOOK, LOCAL_USER, ROLES } from "#contract";

export const apiKeySchema = closedObject("key setting", {
  name: z
    .string()
    .regex(/^[\p{L}\p{N}_.@-]{1,64}$/u, "use up to 64 letters, digits and _ . @ -")
    .refine((name) => name !== LOCAL_USER.name, "that name is for a service with no keys"),
  hash: z.string().regex(/^sha256:[\da-f]{64}$/, "give the hash that `cuadre keys new` printed, not the key"),
  role: z.enum(ROLES, `give ${ROLES.join(", ")}`),
  books: z.array(z.union([z.literal(EVERY_BOOK), bookName], `give a book's name, or "${EVERY_BOOK}" for all`)).min(1),
  decrypt: z.boolean().default(false),
});
export type ApiKey = z.output<typeof apiKeySchema>;

export const apiKeysSchema = z
  .array(apiKeySchema, "give a list; in the environment, as JSON")
  .refine((keys) => new Set(keys.map(({ hash }) => hash)).size === keys.length, "one hash is listed twice");

export function newSecret(): string {
  return `cuadre_${randomBytes(32).toString("base64url")}`;
}

/** A key is 256 random bits, so a slow or salted hash would add nothing. */
export function hashOfSecret(secret: string): string {
  return `sha256:${createHash("sha256").update(secret).digest("hex")}`;
}
