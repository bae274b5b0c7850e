/** A JSON Schema's promises. Of what is taken, each alternative is one; of what is given, the whole type is. */
export function linesOfSchema(path, schema, verb) {
  const options = alternativesOf(schema);
  const typeOf = (option) => [option.type ?? "anything", option.nullable ? "null" : []].flat(2);
  const own =
    verb === "takes"
      ? options.flatMap((option) => ((option.enum ?? option.const) === undefined ? typeOf(option) : []))
      : [[...new Set(options.flatMap(typeOf))].sort().join(" or ")];
  return [
    path,
    ...own.map((type) => `${path} ${verb} ${type}`),
    ...options.flatMap((option) => partsOf(path, option, verb, options)),
  ];
}

function alternativesOf(schema) {
  const { anyOf, oneOf, allOf, ...shared } = schema;
  return (anyOf ?? oneOf ?? allOf)?.flatMap((option) => alternativesOf({ ...shared, ...option })) ?? [schema];
}

function partsOf(path, option, verb, options) {
  const { properties = {}, items, additionalProperties } = option;
  const isInAll = (name) => options.every((other) => !other.properties || other.required?.includes(name));
  const inner = Object.entries({ "[]": items, "{}": additionalProperties }).filter(
    ([, part]) => typeof part === "object",
  );
  const hasDefault = verb === "takes" && option.default !== undefined;
  return [
    ...[option.enum ?? option.const ?? []].flat().map((value) => `${path} ${verb} ${JSON.stringify(value)}`),
    ...(hasDefault ? [`${path} has the default ${JSON.stringify(option.default)}`] : []),
    ...inner.flatMap(([word, part]) => linesOfSchema(`${path} ${word}`, part, verb)),
    ...Object.entries(properties).flatMap(([name, part]) => [
      // A manifest repeats the caller's own request, so it may grow as a request does.
      ...linesOfSchema(`${path} .${name}`, part, path.endsWith(".manifest") && name === "request" ? "takes" : verb),
      ...(isInAll(name) ? [`${path} .${name} ${verb === "takes" ? "is required" : "is always there"}`] : []),
    ]),
  ];
}
