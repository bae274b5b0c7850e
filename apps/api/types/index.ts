// The API as its clients see it. `npm run build` and `npm run typecheck` write gen/ from the OpenAPI document.
import type { FileBody, paths } from "./gen/openapi.d.ts";

type Operations = {
  [Path in keyof paths as paths[Path] extends { get: object } ? `GET ${Path}` : never]: paths[Path]["get"];
} & {
  [Path in keyof paths as paths[Path] extends { post: object } ? `POST ${Path}` : never]: paths[Path]["post"];
};

/** A method and a path, as in `GET /v1/jobs/{id}`. */
export type Route = keyof Operations;

type KeyOf<Union> = Union extends object ? keyof Union : never;
type At<Union, Key> = Union extends object ? Union[Key & keyof Union] : never;
type Content<R extends Route, Status> = At<At<At<Operations[R], "responses">, Status>, "content">;

export type Answer<R extends Route> = At<Content<R, 200 | 201 | 202>, "application/json">;
export type StreamEvent<R extends Route> = At<Content<R, 200>, "text/event-stream">;
export type ProblemDetails = At<Content<Route, "4XX">, "application/problem+json">;

/** A query is text on the wire, so a number may stay as a user typed it, for the service to judge. */
type OrText<Query> = { [Name in keyof Query]: Query[Name] | (number extends Query[Name] ? string : never) };
type WithTextQuery<All> = { [Part in keyof All]: Part extends "query" ? OrText<All[Part]> : All[Part] };
type BodyOf<Operation> = Operation extends { requestBody: { content: infer Bodies } }
  ? { body: Bodies[keyof Bodies] }
  : { body?: never };

/** What a route takes: its `path`, `query`, `header` and `body`. */
export type Parts<R extends Route> = R extends Route
  ? WithTextQuery<At<Operations[R], "parameters">> & BodyOf<Operations[R]>
  : never;

/** What the parts of every route fit. */
export interface AnyParts {
  path?: Record<string, unknown>;
  query?: Record<string, string | number | boolean | string[] | undefined>;
  header?: Record<string, unknown>;
  body?: unknown;
}

/** The paths as openapi-fetch needs them, once `Checked` has had its say. */
export type AnyPaths = Record<
  string,
  Record<
    "get" | "post",
    {
      parameters: Omit<AnyParts, "body">;
      requestBody?: { content: { "*/*": unknown } };
      responses: { default: { content: { "*/*": Partial<ProblemDetails> | null } } };
    }
  >
>;

type UnknownNames<Given, Known> = unknown extends Known
  ? never
  : Given extends FileBody
    ? never
    : Given extends readonly (infer Item)[]
      ? UnknownNames<Item, At<Known, number>>
      : Given extends object
        ? {
            [Name in keyof Given]-?: Name extends KeyOf<Known> ? UnknownNames<Given[Name], At<Known, Name>> : Name;
          }[keyof Given]
        : never;

type Faults<R extends Route, Given> = R extends Route
  ? UnknownNames<Given, Parts<R>> | (Given extends Parts<R> ? never : R)
  : never;

/**
 * Parts that fit the route, or each of several routes, with no name that it does not know.
 * openapi-fetch's own types let unknown names through, so a renamed optional parameter would still compile.
 */
export type Checked<R extends Route, Given> = Given &
  NoInfer<[Faults<R, Given>] extends [never] ? unknown : { refused: Faults<R, Given> }>;
