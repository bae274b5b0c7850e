import { open } from "node:fs/promises";
import { parquetMetadataAsync } from "hyparquet";

export interface ParquetFooter {
  rows: number;
  /** Equal for files whose columns have the same names, order and types. */
  layout: string;
}

const USUAL_FOOTER_BYTES = 64 * 1024;

/** Reading a footer here takes a millisecond; asking Spark for the same takes a job. */
export async function readParquetFooter(path: string): Promise<ParquetFooter> {
  const file = await open(path);
  try {
    const { size } = await file.stat();
    const slice = async (start: number, end = size): Promise<ArrayBuffer> => {
      const bytes = new Uint8Array(end - start);
      await file.read(bytes, 0, bytes.length, start);
      return bytes.buffer;
    };
    const footer = await parquetMetadataAsync({ byteLength: size, slice }, { initialFetchSize: USUAL_FOOTER_BYTES });
    return { rows: Number(footer.num_rows), layout: JSON.stringify(footer.schema) };
  } finally {
    await file.close();
  }
}
