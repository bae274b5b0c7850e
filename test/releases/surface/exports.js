// The package's exports, by their structure, so that renaming a private type changes no line.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";

const OPPOSITE = { takes: "gives", gives: "takes" };
const MAX_DEPTH = 7;

export function exportsOf(checkout) {
  const entries = Object.entries(JSON.parse(readFileSync(join(checkout, "package.json"), "utf8")).exports)
    .filter(([, { types }]) => types)
    .map(([name, { types }]) => [join("cuadre", name), join(checkout, types)]);
  const options = {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2022,
    skipLibCheck: true,
    types: [],
  };
  const program = ts.createProgram(
    entries.map(([, file]) => file),
    options,
  );
  const checker = program.getTypeChecker();
  const exported = entries.flatMap(([entry, file]) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file))).map((symbol) => ({
      name: symbol.name,
      path: `export ${entry} ${symbol.name}`,
      symbol: symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol,
    })),
  );
  const lines = exported.map(({ path }) => path);
  const walked = new Set();
  const isForeign = (symbol) =>
    symbol?.declarations?.every((own) =>
      /node_modules|\/gen\//.test(own.getSourceFile().fileName.replace(checkout, "")),
    );

  /** An exported type is spelt out once under its own name, for each way in which it travels. */
  function walkExport({ path, symbol }, verb) {
    if (walked.has(`${path} ${verb}`)) return;
    walked.add(`${path} ${verb}`);
    const isInstance = symbol.flags & ts.SymbolFlags.Class;
    walkInside(path, checker.getDeclaredTypeOfSymbol(symbol), isInstance ? "gives" : verb, []);
  }

  function walk(path, type, verb, within) {
    lines.push(path);
    const own = exported.find(
      ({ symbol }) => symbol.flags & ts.SymbolFlags.Type && symbol === (type.aliasSymbol ?? type.symbol),
    );
    if (!own) return walkInside(path, type, verb, within);
    lines.push(`${path} ${verb} ${own.name}`);
    walkExport(own, verb);
  }

  function walkInside(path, type, verb, within) {
    if (within.includes(type) || within.length > MAX_DEPTH) return;
    const deeper = [...within, type];
    const symbol = type.aliasSymbol ?? type.symbol;
    if (type.isUnion()) {
      for (const option of type.types) if (!(option.flags & ts.TypeFlags.Undefined)) walk(path, option, verb, within);
    } else if (type.isTypeParameter()) {
      const constraint = checker.getBaseConstraintOfType(type);
      if (constraint) walk(path, constraint, verb, deeper);
    } else if (checker.isArrayLikeType(type) && type.flags & ts.TypeFlags.Object) {
      for (const item of checker.getTypeArguments(type)) walk(`${path} []`, item, verb, deeper);
    } else if (!(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) {
      if (type.intrinsicName || type.isLiteral()) lines.push(`${path} ${verb} ${checker.typeToString(type)}`);
    } else if (isForeign(symbol) && !(type.objectFlags & ts.ObjectFlags.Mapped)) {
      lines.push(`${path} ${verb} ${symbol.name}`);
      const [content] = /^(Promise|Async)/.test(symbol.name) ? checker.getTypeArguments(type) : [];
      if (content) walk(`${path} awaited`, content, verb, deeper);
    } else walkMembers(path, type, verb, deeper);
  }

  function walkMembers(path, type, verb, within) {
    for (const member of type.getProperties().filter(isPublic)) {
      const isOptional = member.flags & ts.SymbolFlags.Optional;
      walk(`${path} .${member.name}`, checker.getTypeOfSymbol(member), verb, within);
      if (!isOptional) lines.push(`${path} .${member.name} ${verb === "takes" ? "is required" : "is always there"}`);
    }
    for (const { type: value } of checker.getIndexInfosOfType(type)) walk(`${path} {}`, value, verb, within);
    for (const signature of [...type.getCallSignatures(), ...type.getConstructSignatures()]) {
      for (const [at, parameter] of signature.parameters.entries()) {
        const { questionToken, dotDotDotToken } = parameter.valueDeclaration ?? {};
        walk(`${path} (${at})`, checker.getTypeOfSymbol(parameter), OPPOSITE[verb], within);
        if (verb === "gives" && !questionToken && !dotDotDotToken) lines.push(`${path} (${at}) is required`);
      }
      walk(`${path} returned`, signature.getReturnType(), verb, within);
    }
  }

  function isPublic(member) {
    const isHidden = member.declarations?.some(
      (own) => ts.getCombinedModifierFlags(own) & ts.ModifierFlags.NonPublicAccessibilityModifier,
    );
    return !isHidden && !/^(prototype$|__@|#)/.test(member.name) && !isForeign(member);
  }

  for (const own of exported.filter(({ symbol }) => !isForeign(symbol))) {
    if (own.symbol.flags & ts.SymbolFlags.Value) walkInside(own.path, checker.getTypeOfSymbol(own.symbol), "gives", []);
    if (own.symbol.flags & ts.SymbolFlags.Type) walkExport(own, "gives");
  }
  return lines;
}
