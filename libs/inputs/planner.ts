import { type Column, col, type DataFrame, lit, unionAll } from "#spark-connect";
import { requireControlTotals } from "./control-totals.ts";
import type { Layout, Mapped, Reading } from "./layout.ts";
import { mapColumns } from "./mapping.ts";
import { judged, META, typedRows } from "./rows.ts";
import { ofSnapshotColumn } from "./snapshot.ts";
import { withoutFloatEndings, withReplacements } from "./values/identifiers.ts";
import { respelt, withTextsNamed } from "./values/respell.ts";
import { type Spelling, settle } from "./values/settle.ts";
import { type Clue, speltColumns, survey } from "./values/survey.ts";
import { type Accent, accentsIn, textsOf, withTidyText } from "./values/text.ts";
import { type Conventions, conventionsOf, typedOrDefault } from "./values/typing.ts";
import { applyWhere, conditionsOf } from "./where.ts";
import { narrowed } from "./within.ts";

export interface RowsPlan {
  /** Every row that is chosen, good or bad: the input's columns and those of `META`. */
  rows: DataFrame;
  /** Those of its columns that are the same on every row, and so need not be kept. */
  constants: Record<string, Column>;
  /** Whether each scan parses text, or may find other rows. */
  isScannedOnce: boolean;
  /** By part, where they had to be settled. */
  spellings?: ReadonlyMap<number, Spelling>;
  /** The signs and codes of currencies that its amounts carry. */
  signs?: string[];
  /** The columns in which only some identifiers of a file end in `.0`. */
  mixed?: string[];
}

/**
 * Plans an input's rows in two ways. Most data is clean, and the quick plan both reads it and proves that. The thorough
 * one costs a survey of the source, and a pattern or more for each value.
 */
export class Planner {
  private readonly conventions: Conventions;
  private accentsOfKeys?: Promise<Accent[]>;

  constructor(
    private readonly layouts: Layout[],
    private readonly reading: Reading,
  ) {
    this.conventions = conventionsOf(reading);
  }

  /** Undefined where it is known not to do. */
  async quick(): Promise<RowsPlan | undefined> {
    const { spec, within } = this.reading;
    if (this.layouts.some(({ remarks }) => remarks?.some(({ totals }) => totals))) return undefined;
    // Rows that are chosen by their text cannot wait to learn whether it is tidy.
    const mapped = this.mapped(within || conditionsOf(spec).length > 0 ? await this.keyAccents() : undefined);
    const hasNumbers = mapped.some((layout) => speltColumns(layout).some(({ field }) => "scale" in field));
    if (spec.decimal === "," && hasNumbers) return undefined;
    const rows = await this.rowsOf(mapped, "give up");
    return rows && { rows, constants: this.constantsIn(mapped), isScannedOnce: this.isCostlyToScan };
  }

  async thorough(quick?: { hasUntidyRows: boolean }): Promise<RowsPlan | undefined> {
    const mayBeUntidy = quick?.hasUntidyRows ?? true;
    const tidy = this.mapped([...(await this.keyAccents()), ...(mayBeUntidy ? await this.ownAccents() : [])]);
    const ids = mayBeUntidy ? await withoutFloatEndings(tidy, this.reading) : { mapped: tidy, mixed: [] };
    const mapped = ids.mapped.map(withTextsNamed);
    const clues = await Promise.all(mapped.map((layout) => survey(layout, this.conventions)));
    const parts = this.layouts.flatMap((layout) => layout.parts);
    const toRespell = (found: Clue[]): Set<string> => {
      const isAffected = ({ topic, needsRespelling }: Clue): boolean =>
        needsRespelling || (topic === "decimal" && this.reading.spec.decimal === ",");
      return new Set(found.filter(isAffected).map(({ name }) => name));
    };
    const isPlain = toRespell(clues.flat()).size === 0;
    if (isPlain && quick && !quick.hasUntidyRows) return undefined;

    const spellings = await settle(parts, clues.flat(), this.reading);
    const plain = mapped.map((layout, index) =>
      respelt(layout, toRespell(clues[index] ?? []), spellings, this.conventions),
    );
    for (const one of plain) await requireControlTotals(one, this.reading);
    return {
      rows: (await this.rowsOf(plain, "fail")) as DataFrame,
      constants: this.constantsIn(mapped),
      isScannedOnce: this.isCostlyToScan || !isPlain,
      spellings,
      signs: clues.flat().flatMap(({ topic, shows }) => (topic === "currency" ? shows : [])),
      mixed: ids.mixed,
    };
  }

  private get isCostlyToScan(): boolean {
    return this.layouts.some(({ keeping }) => keeping !== "in place");
  }

  private constantsIn(mapped: Mapped[]): RowsPlan["constants"] {
    const isAbsent = (name: string): boolean => !mapped.some(({ sources }) => sources.has(name));
    const absent = Object.entries(this.reading.input.columns)
      .filter(([name]) => isAbsent(name) && !this.reading.spec.negate?.[name])
      .map(([name, field]) => [name, typedOrDefault(undefined, field, this.conventions)]);
    return {
      ...Object.fromEntries(absent),
      ...(isAbsent(META.currency) && { [META.currency]: lit(null).cast("string") }),
    };
  }

  /** With `accents`, even none, text is tidied. */
  private mapped(accents?: Accent[]): Mapped[] {
    return this.layouts.map((layout) =>
      mapColumns(accents ? withTidyText(layout, accents, this.conventions.emptyWords) : layout, this.reading),
    );
  }

  private async rowsOf(mapped: Mapped[], onUnreadSnapshot: "give up" | "fail"): Promise<DataFrame | undefined> {
    const { reading, conventions } = this;
    const { input, spec, within } = reading;
    const dated = await ofSnapshotColumn(mapped, reading, onUnreadSnapshot);
    const frames = dated?.map((layout) => {
      const chosen = applyWhere(withReplacements(layout, spec), spec, conventions);
      return typedRows(input, within ? narrowed(chosen, input, within, conventions) : chosen, conventions);
    });
    return frames && judged(unionAll(frames), reading);
  }

  /** A large source is matched with the keys of a small one, which tell what accents it could match. */
  private keyAccents(): Promise<Accent[]> {
    const { within, input } = this.reading;
    const texts =
      input.within?.on.filter((name) => input.columns[name]?.kind === "text").map((name) => col(name)) ?? [];
    const isNeeded = within && this.layouts.some(({ keeping }) => keeping !== "staged");
    this.accentsOfKeys ??= accentsIn(isNeeded ? [{ frame: within, texts }] : [], "any");
    return this.accentsOfKeys;
  }

  private ownAccents(): Promise<Accent[]> {
    const unstaged = this.mapped().filter(({ layout }) => layout.keeping !== "staged");
    const found = unstaged.map(({ layout, sources }) => ({
      frame: layout.frame,
      texts: textsOf([...sources.values()]),
    }));
    return accentsIn(found, "separate");
  }
}
