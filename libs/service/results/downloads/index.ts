import type { DownloadOptions } from "#contract";
import type { Format } from "./format.ts";

const FORMATS = {
  csv: () => import("./csv.ts"),
  xlsx: () => import("./xlsx.ts"),
  parquet: () => import("./parquet.ts"),
};

export async function loadDownloadFormat(name: DownloadOptions["format"]): Promise<Format> {
  return (await FORMATS[name]()).format;
}
