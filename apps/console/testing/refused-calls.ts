// Never run. `npm run typecheck` fails if the types that both clients share let one of these through.
import { call } from "../api.ts";

const path = { book: "default", type: "settlement", period: "2026-03" };
const job = { type: "settlement", period: "2026-03", inputs: "in" };
const partlyUnknown = { limit: 1, size: 1 };
const wholeUnknown = { size: 1 };
declare const decision: "approve" | "reject";

// @ts-expect-error No such route.
call("GET /v1/tasks", {});
// @ts-expect-error No such method.
call("POST /v1/me", {});
// @ts-expect-error The path needs its id.
call("GET /v1/jobs/{id}", {});
// @ts-expect-error An unknown parameter beside a known one.
call("GET /v1/jobs", { query: partlyUnknown });
// @ts-expect-error An unknown parameter alone.
call("GET /v1/jobs", { query: wholeUnknown });
// @ts-expect-error The route has no query.
call("GET /v1/me", { query: wholeUnknown });
// @ts-expect-error No such state.
call("GET /v1/jobs", { query: { state: "done" } });
// @ts-expect-error No such header.
call("POST /v1/jobs", { header: { key: "a" }, body: job });
// @ts-expect-error An unknown field, deep in the body.
call("POST /v1/jobs", { body: { ...job, inputs: { sales: { uri: "a", ...wholeUnknown } } } });
// @ts-expect-error One of the two routes needs a reason.
call(`POST /v1/books/{book}/periods/{type}/{period}/${decision}`, { path, body: {} });
// @ts-expect-error No such field in the answer.
call("GET /v1/me", {}).then(({ nickname }) => nickname);
