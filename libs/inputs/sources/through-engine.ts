// HDFS, Azure, Google Cloud Storage and the like: stores that the engine has clients and keys for, and Node has not.
import { posix } from "node:path";
import { JobFailure, type ManifestFile, Refusal } from "#contract";
import { isSail } from "#engine";
import { DELTA_LOG } from "#lake";
import { callFunction, col, type DataFrame, SparkQueryError } from "#spark-connect";
import { unreadable } from "../formats/unreadable.ts";
import { groupBy, type Reading } from "../layout.ts";
import { abovePartitions, type FileOrTable, isLitter, partitionsOf } from "./kinds.ts";
import { engineTable, partOfDelta } from "./tables.ts";

/** The engine reads the whole file for each piece, so they are large. */
const PIECE_BYTES = 16 * 1024 * 1024;

export function requireNoPattern(uri: string): void {
  if (/[{}[\]*?\\]/.test(uri)) {
    throw new Refusal("invalid_request", `The engine would take ${uri} for a pattern. Use a name without {}[]*?\\.`);
  }
}

/** Parquet and Delta are read in place. Any other file is fetched, and then read as a local one is. */
export async function throughEngine(given: string, reading: Reading): Promise<FileOrTable[]> {
  const { spark, spec } = reading;
  const uri = given.replace(/\/+$/, "");
  const binary = (path: string): DataFrame => spark.read.format("binaryFile").load(path);
  const isDelta = (folder: string): Promise<boolean> =>
    binary(`${folder}/${DELTA_LOG}/*.json`)
      .count()
      .then(
        (commits) => commits > 0,
        (error: unknown) => (error instanceof SparkQueryError ? false : Promise.reject(error)),
      );

  const { version } = spec;
  if (spec.format === "delta" || version !== undefined || (await isDelta(uri))) {
    const reader = spark.read.format("delta").options(version === undefined ? {} : { versionAsOf: version });
    const keeping = version === undefined ? "changing" : "in place";
    return [engineTable({ name: uri, version }, "delta", keeping, () => reader.load(uri))];
  }

  const listed = await list(uri, reading);
  const isParquet = ({ name }: ManifestFile): boolean => spec.format === "parquet" || name.endsWith(".parquet");
  const folderOf = ({ name }: ManifestFile): string => name.slice(0, name.lastIndexOf("/"));
  const partitionsBelow = ({ name }: ManifestFile): Record<string, string> => partitionsOf(name.slice(uri.length));
  for (const folder of new Set(listed.filter(isParquet).map((file) => abovePartitions(folderOf(file))))) {
    if (await isDelta(folder)) throw partOfDelta(folder);
  }

  const inPlace = groupBy(listed.filter(isParquet), folderOf).map((files) => {
    const read = (): DataFrame => spark.read.option("mergeSchema", true).parquet(...files.map(({ name }) => name));
    const name = files.length === 1 ? files[0].name : folderOf(files[0]);
    const table = engineTable({ name }, "parquet", "changing", read);
    const hasChanged = (): Promise<boolean> => differFrom(files, name, reading);
    return { ...table, partitions: partitionsBelow(files[0]), files, hasChanged };
  });
  const fetched = listed
    .filter((file) => !isParquet(file))
    .map((manifest) => ({
      identity: manifest.name,
      shortName: manifest.name.slice(uri.length + 1) || posix.basename(uri),
      partitions: partitionsBelow(manifest),
      manifest: { ...manifest },
      hasChanged: () => differFrom([manifest], manifest.name, reading),
      download: () => pieces(binary(manifest.name), manifest.bytes, reading),
    }));
  return [...inPlace, ...fetched];
}

async function differFrom(listed: ManifestFile[], uri: string, reading: Reading): Promise<boolean> {
  const files = await list(uri, reading).catch((error: unknown) =>
    error instanceof JobFailure ? [] : Promise.reject(error),
  );
  const now = new Set(files.map((file) => JSON.stringify(file)));
  return listed.some((file) => !now.has(JSON.stringify(file)));
}

async function list(uri: string, { spark, engineVersion }: Reading): Promise<ManifestFile[]> {
  const rows = await spark.read
    .format("binaryFile")
    .option("recursiveFileLookup", true)
    .load(uri)
    .select("path", "length", "modificationTime")
    .collect()
    .catch((error: unknown) => {
      throw error instanceof SparkQueryError ? unreadable(uri, error.message) : error;
    });
  // Spark gives each file's URI, and Sail only its path.
  const pathIn = (location: string): string => posix.join("/", location.replace(/^[a-z][a-z\d+]*:(\/\/[^/]*)?/, ""));
  return rows
    .map((row) => ({ row, below: pathIn(String(row.path)).slice(pathIn(uri).replace(/\/$/, "").length) }))
    .filter(({ below }) => !isLitter(below))
    .map(({ row, below }) => {
      requireNoPattern(uri + below);
      if (isSail(engineVersion) && /[%#]/.test(below))
        throw unreadable(uri + below, "Sail misreads % and # in a name. Rename it.");
      const modifiedAt = new Date(String(row.modificationTime).replace(" ", "T")).toISOString();
      return { name: uri + below, bytes: Number(row.length), modifiedAt };
    })
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

async function* pieces(file: DataFrame, bytes: number, { engineVersion }: Reading): AsyncGenerator<Uint8Array> {
  // Sail can only cut text.
  const [content, width] = isSail(engineVersion) ? [callFunction("hex", col("content")), 2] : [col("content"), 1];
  for (let start = 0; start < bytes; start += PIECE_BYTES) {
    const cut = callFunction("substring", content, width * start + 1, width * PIECE_BYTES);
    const piece = (await file.select(cut.alias("piece")).first())?.piece;
    yield typeof piece === "string" ? Buffer.from(piece, "hex") : (piece as Uint8Array);
  }
}
