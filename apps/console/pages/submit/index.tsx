import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { JobTypeDescription } from "#contract";
import { useReader } from "#views";
import { call } from "../../api.ts";
import { useAction, useCall, useLoad } from "../../hooks.ts";
import { Drop, type Dropped } from "../../parts/drop.tsx";
import { Checkbox, Input, Select } from "../../parts/fields.tsx";
import { Card, Heading } from "../../parts/heading.tsx";
import { Failure, Loaded, Notice } from "../../parts/states.tsx";
import { go, type Route } from "../../route.ts";
import { useJobType, useSession } from "../../session.ts";
import { type Draft, draftOf, identityOf, inputFor, NO_INPUT, newDraft, requestOf } from "./draft.ts";
import { InputPanel } from "./input.tsx";
import { Params } from "./params.tsx";

/** A form that is left to look something up is still there on coming back. */
const unsent = new Map<string, Draft>();

export function SubmitPage({ query }: Pick<Route, "query">): JSX.Element {
  const { say } = useReader();
  const { jobTypes, caller, may } = useSession();
  const start = useLoad("", async (signal): Promise<Draft> => {
    const book = query.book ?? caller.books.find((own) => own !== "*") ?? "default";
    const draft = query.from
      ? draftOf(await call("GET /v1/jobs/{id}", { path: { id: query.from } }, signal))
      : newDraft(String(jobTypes[0]?.type), book);
    return { ...draft, correction: draft.correction || Boolean(query.correction) };
  });
  return (
    <>
      <Heading title={query.correction ? say("New correction", "Nueva corrección") : say("New job", "Nuevo trabajo")} />
      {may("operate") ? (
        <Loaded from={start}>{(draft) => <Form start={draft} place={JSON.stringify([caller.name, query])} />}</Loaded>
      ) : (
        <Notice tone="warn">
          {say("Submitting a job needs an operator's key.", "Para enviar un trabajo hace falta una clave de operador.")}
        </Notice>
      )}
    </>
  );
}

function Form({ start, place }: { start: Draft; place: string }): JSX.Element {
  const { say, label } = useReader();
  const { jobTypes } = useSession();
  const [draft, setDraft] = useState(unsent.get(place) ?? start);
  const [isSent, setSent] = useState(false);
  if (isSent) unsent.delete(place);
  else unsent.set(place, draft);
  const jobType = useJobType(draft.type);
  const books = useCall("GET /v1/books", {}).value?.items.map(({ name }) => name);
  const action = useAction();
  const change = (changes: Partial<Draft>): void => setDraft((last) => ({ ...last, ...changes }));
  const run = (dryRun: boolean) => () =>
    action.run(async () => {
      const { id } = await call("POST /v1/jobs", { body: await requestOf(draft, dryRun) });
      setSent(true);
      go(["jobs", id]);
    });
  return (
    <>
      <div class="card">
        <div class="fields">
          <Select
            label={say("Type", "Tipo")}
            options={jobTypes.map(({ type }) => [type, label(type)])}
            value={draft.type}
            onChange={(type) =>
              change({ type, inputs: {}, params: {}, checks: [], opening: undefined, correction: false })
            }
          />
          <Input
            label={say("Month", "Mes")}
            type="month"
            placeholder="2026-03"
            value={draft.period}
            onChange={(period) => change({ period })}
          />
          <Input
            label={say("Book", "Libro")}
            suggestions={books}
            value={draft.book}
            onChange={(book) => change({ book })}
          />
          {jobType?.carries && (
            <Select
              label={say("The files hold", "Los ficheros traen")}
              none={say("Tell by their dates", "Según sus fechas")}
              options={[
                ["book", say("What is new, late rows too", "Lo nuevo, también lo atrasado")],
                ["inputs", say("The whole history", "Todo el historial")],
              ]}
              value={draft.opening ?? ""}
              onChange={(opening) => change({ opening: (opening || undefined) as Draft["opening"] })}
            />
          )}
          <Select
            label={say("Bad rows", "Filas erróneas")}
            options={[
              ["fail", say("Stop the job", "Detienen el trabajo")],
              ["quarantine", say("Are set aside", "Se apartan")],
            ]}
            value={draft.onBadRows}
            onChange={(onBadRows) => change({ onBadRows: onBadRows as Draft["onBadRows"] })}
          />
        </div>
        <p class="note">{jobType?.description}</p>
        {jobType?.payees && (
          <Checkbox
            label={say(
              "It corrects a closed period, and has all of that period's data",
              "Corrige un periodo cerrado, y lleva todos sus datos",
            )}
            checked={draft.correction}
            onChange={(correction) => change({ correction })}
          />
        )}
        {draft.correction && (
          <Checkbox
            label={say("It may take back most of what was approved", "Puede retirar la mayor parte de lo aprobado")}
            checked={draft.allowRemoved ?? false}
            onChange={(allowRemoved) => change({ allowRemoved })}
          />
        )}
      </div>
      {jobType && <Inputs key={draft.type} jobType={jobType} draft={draft} onChange={(inputs) => change({ inputs })} />}
      {jobType && <Params schema={jobType.params} values={draft.params} onChange={(params) => change({ params })} />}
      <Failure error={action.error} />
      <div class="row">
        <button type="button" class="primary" aria-disabled={action.isBusy} onClick={run(false)}>
          {draft.correction
            ? say("Run the correction", "Ejecutar la corrección")
            : say("Run and publish", "Ejecutar y publicar")}
        </button>
        <button type="button" aria-disabled={action.isBusy} onClick={run(true)}>
          {say("Try a dry run", "Probar sin publicar")}
        </button>
      </div>
    </>
  );
}

function Inputs({
  jobType,
  draft,
  onChange,
}: {
  jobType: JobTypeDescription;
  draft: Draft;
  onChange(inputs: Draft["inputs"]): void;
}): JSX.Element {
  const { say } = useReader();
  const [strays, setStrays] = useState<Dropped[]>([]);

  function add(files: Dropped[], chosen?: string): void {
    const inputs = { ...draft.inputs };
    for (const file of files) {
      const name = chosen ?? inputFor(file, jobType);
      const { sources, options } = inputs[name ?? ""] ?? NO_INPUT;
      if (name)
        inputs[name] = {
          options,
          sources: [...sources.filter((source) => identityOf(source) !== identityOf(file)), file],
        };
    }
    setStrays(
      chosen
        ? strays.filter((stray) => !files.includes(stray))
        : [...strays, ...files.filter((file) => !inputFor(file, jobType))],
    );
    onChange(inputs);
  }

  return (
    <Card title={say("Inputs", "Datos")}>
      <Drop
        multiple
        label={say(
          "Drop files or folders here, or click to choose",
          "Suelte aquí ficheros o carpetas, o pulse para elegirlos",
        )}
        hint={say("CSV, Excel, JSON Lines or Parquet", "CSV, Excel, JSON Lines o Parquet")}
        onFiles={add}
      />
      {strays.length > 0 && (
        <Notice tone="warn">
          <div class="fields">
            {strays.map((stray) => (
              <Select
                key={identityOf(stray)}
                label={say(`Which input is ${stray.path}?`, `¿Qué dato es ${stray.path}?`)}
                none={say("Not used", "No se usa")}
                options={jobType.inputs.map(({ name }) => name)}
                value=""
                onChange={(name) => add([stray], name)}
              />
            ))}
          </div>
        </Notice>
      )}
      {jobType.inputs.map((input) => (
        <InputPanel
          key={input.name}
          input={input}
          draft={draft}
          onChange={(own) => onChange({ ...draft.inputs, [input.name]: own })}
        />
      ))}
    </Card>
  );
}
