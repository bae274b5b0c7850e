import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { PaymentFile, PaymentFormat, PaymentSummary } from "#contract";
import { DataTable, type TableColumn, useReader } from "#views";
import { useSession } from "../../session.ts";
import { ActionButton, Input, Select } from "../fields.tsx";
import { Cautions, State } from "../states.tsx";
import type { PayoutCalls } from "./calls.ts";

const FORMATS: PaymentFormat[] = ["pain.001.001.09", "pain.001.001.03"];

interface FilesProps {
  calls: PayoutCalls;
  payment: PaymentSummary | null;
  files: PaymentFile[];
  /** Shown until the first file is issued. */
  note?: string;
  onChange(): void;
}

/** The payment files and statements of what was approved. */
export function Files({ calls, payment, files, note, onChange }: FilesProps): JSX.Element {
  const { say, language } = useReader();
  const [format, setFormat] = useState<PaymentFormat>("pain.001.001.09");
  const [payee, setPayee] = useState("");
  const [warnings, setWarnings] = useState<string[]>();
  const mayIssue = useSession().may("pay") && Boolean(payment?.payments);
  const save = ({ name, voided }: PaymentFile): JSX.Element =>
    voided ? (
      <span class="prose">
        {name} <State of="voided" />
      </span>
    ) : (
      <ActionButton work={() => calls.saveFile(name)}>
        <span class="prose">{name}</span>
      </ActionButton>
    );
  const columns: TableColumn<PaymentFile>[] = [
    { name: "name", label: say("Payment file", "Fichero de pago"), type: "text", render: save },
    { name: "payments", label: say("Payments", "Pagos"), type: "integer" },
    { name: "total", label: "Total", type: "money" },
  ];
  async function issue(): Promise<void> {
    setWarnings((await calls.issue(format)).warnings);
    onChange();
  }
  return (
    <div class="part ruled">
      <h3>{say("For the bank and the payees", "Para el banco y los beneficiarios")}</h3>
      <Cautions messages={warnings} />
      {files.length > 0 && <DataTable name={`${columns[0]?.label} ${calls.name}`} columns={columns} rows={files} />}
      <div class="spread ends">
        {mayIssue && (
          <div class="filters">
            <Select
              label={say("Format", "Formato")}
              options={FORMATS}
              value={format}
              onChange={(chosen) => setFormat(FORMATS.find((one) => one === chosen) ?? format)}
            />
            {!files.some((file) => file.format === format) && (
              <ActionButton isPrimary={files.length === 0} work={issue}>
                {say("Issue payment files", "Emitir ficheros de pago")}
              </ActionButton>
            )}
          </div>
        )}
        <div class="filters">
          <Input
            label={say("Payee", "Beneficiario")}
            placeholder={say("All", "Todos")}
            value={payee}
            onChange={setPayee}
          />
          <ActionButton work={() => calls.saveStatements(payee, language)}>
            {say("Download statements", "Descargar liquidaciones")}
          </ActionButton>
        </div>
      </div>
      {mayIssue && files.length === 0 && note && <p class="note">{note}</p>}
    </div>
  );
}
