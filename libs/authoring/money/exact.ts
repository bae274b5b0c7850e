import { type Column, callFunction, concat, lit, when } from "#spark-connect";

/** `value`, except that the query fails on a row for which `isWrong` holds. The message shows that row's `shown`. */
export function failingWhere(isWrong: Column, message: string, shown: Column, value: Column): Column {
  const failure = callFunction("raise_error", concat(lit(`${message} It got `), shown.cast("string"), lit(".")));
  // In the condition, since Sail gives a `when` the type of its first branch.
  return when(when(isWrong, failure.cast("boolean")).otherwise(true), value);
}

/** A cast that fails the query where it would round, or where the value is too large. */
export function castExactly(value: Column, type: string, message: string): Column {
  const converted = value.tryCast(type);
  return failingWhere(converted.eqNullSafe(value).not(), message, value, converted);
}
