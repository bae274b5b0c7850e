import { z } from "zod";

export const downloadFormat = z.enum(["csv", "xlsx", "parquet"], "give csv, xlsx or parquet");

export interface DownloadOptions {
  format: z.output<typeof downloadFormat>;
  /** In CSV, put no ' before text that a spreadsheet would run as a formula. */
  raw: boolean;
}

export const MEDIA_TYPES = {
  csv: "text/csv",
  xlsx: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
  parquet: "application/vnd.apache.parquet",
} as const;
