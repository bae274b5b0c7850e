// Each payee's bases and amounts by rate, as they were approved.
import { periodOf } from "#contract";
import { type Node, needsOf, schemaOf, type Table } from "#definition";
import type { Publication, StoredTable } from "#lake";
import { buildQuery } from "#pipeline";
import { type Column, col, type DataFrame, sum, unionAll } from "#spark-connect";
import type { RecordContext } from "../context.ts";

export const RATE = ["kind", "tax_type", "percent"];
export const TAX_SUMS: Column[] = ["base", "amount"].map((name) => sum(name).cast("decimal(18,2)").alias(name));

/** A correction recomputes its whole period, so the latest one's table is the period with all its corrections. */
export async function taxesOfPeriod(
  { payees, history, files, jobs, spark }: RecordContext,
  period: string,
): Promise<DataFrame> {
  const taxes = payees.taxes as Table;
  const fields = schemaOf(taxes.columns);
  const none = spark.createDataFrame([], fields);

  async function rowsOf({ jobId, tables, parts }: Publication): Promise<DataFrame> {
    const stored = tables[taxes.name];
    if (stored) return files.openColumns(spark, stored, fields, parts);
    // The job ran before the table was declared, or without the input that gives amounts.
    const storedAs = (need: Node) => tables[(need as Table).name];
    if (!needsOf(taxes).every(storedAs)) return none;
    const { request, currency } = (await jobs.get(jobId)).status.manifest;
    const context = { period: periodOf(period), params: request.params, currency, publishedPeriods: [] };
    const built = await buildQuery(taxes, (need) => files.open(spark, storedAs(need) as StoredTable, parts), context);
    return built.select(...fields.map(({ name, type }) => col(name).cast(type).alias(name)));
  }

  return unionAll([none, ...(await Promise.all(history.corrected().inForce(period).map(rowsOf)))]);
}
