import type { ComponentChildren, JSX } from "preact";
import type { JsonRow, Section } from "#contract";
import { DataTable, type Explain, ExplainContext, type TableColumn, useReader } from "#views";
import { useCall } from "../hooks.ts";
import { amend } from "../route.ts";
import { Dialog } from "./dialog.tsx";
import { Loaded, Notice } from "./states.tsx";

/** Makes the amounts within it buttons that explain this job's rows. */
export function Explainable({ jobId, children }: { jobId: string; children: ComponentChildren }): JSX.Element {
  const explain: Explain = (table, key) =>
    amend({
      explain: String(
        new URLSearchParams([
          ["_job", jobId],
          ["_table", table],
          ...Object.entries(key).map(([name, value]) => [name, String(value ?? "")]),
        ]),
      ),
    });
  return <ExplainContext.Provider value={explain}>{children}</ExplainContext.Provider>;
}

/** `asked` is what `Explainable` put in the link. */
export function ExplanationDrawer({ asked }: { asked: string }): JSX.Element {
  const { say, language } = useReader();
  const { _job: jobId = "", _table: table = "", ...key } = Object.fromEntries(new URLSearchParams(asked));
  const query = { key: Object.entries(key).map((pair) => pair.join("=")), lang: language };
  const explanation = useCall("GET /v1/jobs/{id}/tables/{name}/explain", { path: { id: jobId, name: table }, query });
  return (
    <Dialog
      isDrawer
      title={`${say("Why", "Por qué")}: ${Object.values(key).filter(Boolean).join(" · ")}`}
      onClose={() => amend({ explain: undefined })}
    >
      <Loaded from={explanation}>
        {({ notes, sections, conclusion }) => (
          <>
            <p class="conclusion">{conclusion}</p>
            {notes.map((note) => (
              <Notice key={note} tone="warn">
                {note}
              </Notice>
            ))}
            {sections.map((section) => (
              <Part key={section.title} {...section} />
            ))}
          </>
        )}
      </Loaded>
    </Dialog>
  );
}

function Part({ title, lines = [], rows = [], isCut }: Section): JSX.Element {
  const { say } = useReader();
  return (
    <div class="part">
      <h3>{title}</h3>
      {lines.map((line) => (
        <p key={line}>{line}</p>
      ))}
      {rows.length > 0 && <DataTable name={title} columns={columnsOf(rows)} rows={rows} />}
      {isCut && <p class="note">{say("There are more rows than these.", "Hay más filas que estas.")}</p>}
    </div>
  );
}

/** Figures stay as a calculator takes them, like those in the sentences around them. */
function columnsOf(rows: JsonRow[]): TableColumn[] {
  return Object.keys(rows[0] ?? {}).map((name) => {
    const isFigure = rows.every(
      (row) => typeof row[name] === "number" || /^([+-]?\d+\.\d+)?$/.test(String(row[name] ?? "")),
    );
    return { name, label: name, type: isFigure ? "decimal" : "text", render: (row) => String(row[name] ?? "") };
  });
}
