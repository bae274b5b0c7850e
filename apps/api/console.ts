import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import files from "@fastify/static";
import type { FastifyInstance } from "fastify";
import { PUBLIC } from "./access.ts";

export const CONSOLE_FOLDER = join(dirname(createRequire(import.meta.url).resolve("#package")), "dist/console");

const NOTHING_FOREIGN =
  "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; object-src 'none'; base-uri 'none'; frame-ancestors 'none'";

/** Its files hold no data, so they need no key. All that it shows comes from `/v1`. */
export async function serveConsole(app: FastifyInstance): Promise<void> {
  app.addHook("onRoute", (route) => void Object.assign(route, { config: { ...route.config, ...PUBLIC } }));
  app.addHook("onSend", async (_, reply) => void reply.header("content-security-policy", NOTHING_FOREIGN));
  await app.register(files, { root: CONSOLE_FOLDER, wildcard: false });
}
