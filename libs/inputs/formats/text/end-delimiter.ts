// Some programs end only the header with a delimiter, and some only the rows.
import type { Names } from "../../mapping.ts";
import type { HeadRow } from "../header.ts";
import { isRemark } from "../other-lines.ts";

export interface Width {
  header: readonly string[];
  /** Each row has a delimiter after its last cell. */
  hasEndDelimiter: boolean;
}

/** All the first rows must agree: in one row among others, an extra cell is a value that was split in two. */
export function widthOf(header: readonly string[], below: readonly HeadRow[], delimiter: string, names: Names): Width {
  const isData = (cells: readonly string[]): boolean =>
    cells.length > 1 && cells[0] !== header[0] && !isRemark(cells) && cells.some((cell) => /[\p{L}\d]/u.test(cell));
  const rows = below.map(({ cells }) => cells).filter(isData);
  const has = (width: number): boolean => rows.some((cells) => cells.length === width);
  if (has(header.length)) return { header, hasEndDelimiter: false };
  if (header.at(-1) === "" && has(header.length - 1)) return { header: header.slice(0, -1), hasEndDelimiter: false };

  const longer = rows.filter((cells) => cells.length === header.length + 1);
  // `12,50` without quotes, before a last column that is empty, looks just the same.
  const hasSplitAmount = (name: string, index: number): boolean =>
    delimiter === "," &&
    index < header.length - 1 &&
    names.fieldOf(name)?.kind === "money" &&
    longer.every(
      (cells) =>
        /^-?[\d.]+,\d{2,3}(\.\d+)?$/.test(`${cells[index]},${cells[index + 1]}`) && !/\.\d\d?$/.test(`${cells[index]}`),
    );
  const hasEndDelimiter = longer.some((cells) => cells.at(-1) === "") && !header.some(hasSplitAmount);
  return { header, hasEndDelimiter };
}
