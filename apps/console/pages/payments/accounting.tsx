import type { JSX } from "preact";
import { useReader } from "#views";
import { download } from "../../api.ts";
import { ActionButton, Input } from "../../parts/fields.tsx";
import { Card } from "../../parts/heading.tsx";
import { amend } from "../../route.ts";
import type { TabProps } from "./tab.ts";

const FORMATS = { csv: "CSV", xlsx: "Excel", hledger: "hledger" };

export function Accounting({ path, query }: TabProps): JSX.Element {
  const { say, label } = useReader();
  const { period = new Date().toISOString().slice(0, 7), payer } = query;
  const year = period.slice(0, 4);
  const saveJournal = (format: keyof typeof FORMATS): Promise<void> =>
    download(`journal-${period}.${format}`, "GET /v1/books/{book}/journal/{type}", {
      path,
      query: { period, payer, format },
    });
  const saveYear = (by: "payee" | "tax"): Promise<void> =>
    download(`${path.type}-${year}-by-${by}.csv`, "GET /v1/books/{book}/years/{type}/{year}", {
      path: { ...path, year },
      query: { by, format: "csv" },
    });
  return (
    <>
      <Card title={say("Journal", "Libro diario")}>
        <div class="filters">
          <Input
            label={say("Month or year", "Mes o año")}
            placeholder="2026-03"
            value={period}
            onChange={(own) => amend({ period: own })}
          />
          <Input
            label={label("payer")}
            placeholder={say("All", "Todos")}
            value={payer}
            onChange={(own) => amend({ payer: own })}
          />
          {(Object.keys(FORMATS) as (keyof typeof FORMATS)[]).map((format) => (
            <ActionButton key={format} work={() => saveJournal(format)}>
              {FORMATS[format]}
            </ActionButton>
          ))}
        </div>
      </Card>
      <Card title={say(`Totals of ${year}`, `Totales de ${year}`)}>
        <div class="row">
          <ActionButton work={() => saveYear("payee")}>{say("By payee", "Por beneficiario")}</ActionButton>
          <ActionButton work={() => saveYear("tax")}>
            {say("By tax and quarter", "Por impuesto y trimestre")}
          </ActionButton>
        </div>
      </Card>
    </>
  );
}
