import { join } from "node:path";
import { JobFailure } from "#contract";
import { engineVersion, isPlainPath, isReadLiterally, isSail } from "#engine";
import type { LakeFiles } from "#lake";
import { SparkQueryError, type SparkSession } from "#spark-connect";

/**
 * Gives the engine's version, once it has shown that it writes where this process reads. On another disk, all that it
 * wrote would be taken for empty tables.
 */
export async function handshake(spark: SparkSession, files: LakeFiles, scratch: string): Promise<string> {
  const version = await engineVersion(spark);
  const probe = join(scratch, "probe");
  const path = files.enginePath(probe);
  if (!isReadLiterally(path) || (isSail(version) && !isPlainPath(path))) {
    const remedy = "Move the lake to a path of ASCII letters, digits, dots and hyphens.";
    throw new JobFailure("lake_not_shared", `${version} would misread the path ${files.at().location}. ${remedy}`);
  }
  const unshared = (detail: string): JobFailure =>
    new JobFailure(
      "lake_not_shared",
      `The engine must see the lake at ${files.at().location}, as Cuadre does. ${detail}`,
    );
  const { rows } = await files.write(spark.range(1, 1), probe).catch((error: unknown) => {
    throw error instanceof SparkQueryError ? unshared(error.message) : error;
  });
  if (rows !== 1) throw unshared("Mount the same disk there on every node, or put the lake on S3.");
  return version;
}
