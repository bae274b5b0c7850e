import { join } from "node:path";
import { v7 as timeOrderedId } from "uuid";
import { refuse } from "#contract";
import type { Payees } from "#definition";
import { type History, type Lake, type LakeFiles, withPayeesTable } from "#lake";
import type { EngineSession, TypeInBook } from "#periods";
import { type DataFrame, decimal, type SparkSession } from "#spark-connect";

export const MONEY = "decimal(18,2)";
export const ZERO = decimal("0.00").cast(MONEY);
export const PAIR = ["payer", "payee"];

/** What it takes to read the tables that a job type approved. */
export interface PaymentContext {
  payees: Payees;
  /** As it stood before the step that is being taken or told of. */
  history: History;
  files: LakeFiles;
  spark: SparkSession;
}

/** And what it takes to read and write its record of what is owed. */
export interface RecordContext extends PaymentContext, EngineSession {
  book: string;
  type: string;
  jobs: Lake["jobs"];
}

export function payeesOf({ type, definition }: Pick<TypeInBook, "type" | "definition">): Payees {
  return definition.payees ?? refuse(`${type} has no payees, so it pays nothing.`);
}

export function contextOf(
  found: Omit<TypeInBook, "log">,
  { files, jobs }: Lake,
  session: EngineSession,
): RecordContext {
  const { book, type, definition, history } = found;
  return {
    book,
    type,
    payees: payeesOf(found),
    history: withPayeesTable(history, definition),
    files,
    jobs,
    ...session,
  };
}

/** Works rows out once, for several queries to read. It also spares Sail a sort of joins on a constant payer. */
export async function kept({ files, spark, scratch }: RecordContext, rows: DataFrame): Promise<DataFrame> {
  return files.read(spark, await files.write(rows, join(scratch, timeOrderedId()), { isWorkingCopy: true }));
}
