import { linesOfSchema } from "./schema.js";

export function routesOf({ paths }) {
  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => [`route ${method.toUpperCase()} ${path}`, operation]),
  );
  return operations.flatMap(([route, { parameters = [], requestBody, responses = {} }]) => [
    route,
    ...parameters.flatMap(({ in: place, name, required, schema }) => [
      ...linesOfSchema(`${route} ${place}:${name}`, schema, "takes"),
      ...(required ? [`${route} ${place}:${name} is required`] : []),
    ]),
    ...Object.values(requestBody?.content ?? {}).flatMap(({ schema }) =>
      linesOfSchema(`${route} body`, schema, "takes"),
    ),
    ...Object.entries(responses).flatMap(([status, { content = {} }]) =>
      Object.entries(content).flatMap(([type, { schema = {} }]) =>
        linesOfSchema(status.endsWith("XX") ? "problem" : `${route} ${status} ${type}`, schema, "gives"),
      ),
    ),
  ]);
}

export function jobTypesOf(descriptions) {
  const named = (path, { aliases, required }) => [
    path,
    ...aliases.map((alias) => `${path} is also called ${alias}`),
    ...(required ? [`${path} is required`] : []),
  ];
  return descriptions.flatMap(({ type, inputs, params, tables }) => [
    `job ${type}`,
    ...linesOfSchema(`job ${type} params`, params, "takes"),
    ...inputs.flatMap((input) => [
      ...named(`job ${type} input:${input.name}`, input),
      ...input.columns.flatMap((column) => named(`job ${type} input:${input.name} .${column.name}`, column)),
    ]),
    ...tables.flatMap(({ name, key, columns }) => [
      `job ${type} table ${name} has the key ${key.join(", ")}`,
      ...columns.map((column) => `job ${type} table ${name} .${column.name} gives ${column.sqlType}`),
    ]),
  ]);
}
