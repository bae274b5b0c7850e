import type { Config } from "#config";
import { Refusal, unknownName } from "#contract";

type Connection = Config["connections"][string];

/** Splits `scheme://<connection>/<path>`, and finds the connection, which must be of one of these types. */
export function connectionOf<Type extends Connection["type"]>(
  uri: string,
  connections: Config["connections"],
  ...types: Type[]
): { name: string; connection: Extract<Connection, { type: Type }>; path: string } {
  const [, name = "", path = ""] = /^\w+:\/\/([^/]*)\/*(.*?)\/*$/s.exec(uri) ?? [];
  const fitting = Object.entries(connections).filter(([, { type }]) => types.includes(type as Type));
  const [, connection] = fitting.find(([known]) => known === name) ?? [];
  if (connection) return { name, connection: connection as Extract<Connection, { type: Type }>, path };
  const problem = unknownName(
    `${types.join(" or ")} connection`,
    name,
    fitting.map(([known]) => known),
  );
  throw new Refusal("invalid_request", `${problem} They are set up under \`connections\` in the configuration.`);
}
