import { z } from "zod";
import { type Context, params as defineParams } from "#definition";

const SYSTEMS = ["CLAN", "MIDAS", "FCI", "DCM"] as const;
/** Every text column but `sistema`, which names the parts of a period. */
const ENCRYPTABLE = [
  ...(["contrato", "contrato_local", "expediente", "pais", "entidad", "marca_sost", "cat_sost", "oficina"] as const),
  ...(["cliente", "tramo", "tipo_novacion", "grupo_id", "proy_id"] as const),
];

const inAnyCase = <Item extends z.ZodType>(item: Item, spell: (text: string) => string) =>
  z.preprocess((value) => (typeof value === "string" ? spell(value.trim()) : value), item);

export const params = defineParams({
  systems: z
    .array(inAnyCase(z.enum(SYSTEMS, `give some of ${SYSTEMS.join(", ")}`), (text) => text.toUpperCase()))
    .min(1)

    // Zod would leave a `default` out of the description of a list whose items are transformed.
    .prefault(["CLAN"])
    .describe("The systems whose marks are read, and whose rows are replaced"),
  encrypt: z
    .array(inAnyCase(z.enum(ENCRYPTABLE, `give some of ${ENCRYPTABLE.join(", ")}`), (text) => text.toLowerCase()))
    .optional()
    .describe("The columns that are stored encrypted. Default: cliente and grupo_id, if a key is configured"),
});
export type Run = Context<z.output<typeof params>>;

/** Columns of the inputs and steps that hold the same values under other names. A mark may have either contract code. */
const SAME_VALUES = [
  ["contrato", "contrato_local", "contrato_global", "contrato_marcado"],
  ["expediente", "archivo"],
  ["tramo", "delta_archivo"],
];

export function encrypts({ encrypt }: Run["params"]): { columns: string[]; isRequired: boolean } {
  const chosen: string[] = encrypt ?? ["cliente", "grupo_id"];
  const columns = chosen.flatMap((name) => SAME_VALUES.find((names) => names.includes(name)) ?? name);
  return { columns: [...new Set(columns)], isRequired: encrypt !== undefined };
}
