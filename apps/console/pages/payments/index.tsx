import type { JSX } from "preact";
import { useReader } from "#views";
import { call } from "../../api.ts";
import { useLoad } from "../../hooks.ts";
import { Select } from "../../parts/fields.tsx";
import { Heading } from "../../parts/heading.tsx";
import { Loaded } from "../../parts/states.tsx";
import { go, href, type Route } from "../../route.ts";
import { useSession } from "../../session.ts";
import { Accounting } from "./accounting.tsx";
import { Balances } from "./balances.tsx";
import { PaymentList } from "./list.tsx";
import { Runs } from "./runs.tsx";

const TABS = { balances: Balances, list: PaymentList, runs: Runs, accounting: Accounting };

type PageProps = Partial<Record<"book" | "type" | "tab", string>> & Pick<Route, "query">;

export function PaymentsPage({ book: givenBook, type: givenType, tab: givenTab, query }: PageProps): JSX.Element {
  const { say, label } = useReader();
  const paying = useSession().jobTypes.filter(({ payees }) => payees);
  const found = useLoad(String(givenBook), async (signal) => {
    const books = (await call("GET /v1/books", {}, signal)).items.map(({ name }) => name);
    const book = givenBook ?? books.find((name) => name === "default") ?? books[0];
    const periods = book ? (await call("GET /v1/books/{book}/periods", { path: { book } }, signal)).items : [];
    const types = paying.map(({ type }) => type).filter((type) => periods.some((period) => period.type === type));
    return { books, book, types };
  });
  const titles = {
    balances: say("Balances", "Saldos"),
    list: say("Payments and the bank", "Pagos y banco"),
    runs: say("Payment runs", "Remesas"),
    accounting: say("Accounting", "Contabilidad"),
  };
  const tab = (Object.keys(TABS) as (keyof typeof TABS)[]).find((name) => name === givenTab) ?? "balances";
  const Tab = TABS[tab];
  return (
    <>
      <Heading title={say("Payments", "Pagos")} />
      <Loaded from={found}>
        {({ books, book, types }) => {
          const type = givenType ?? types[0];
          return (
            <>
              <div class="filters">
                {book && (
                  <Select
                    label={say("Book", "Libro")}
                    options={books}
                    value={book}
                    onChange={(name) => go(["payments", name])}
                  />
                )}
                {book && type && (
                  <Select
                    label={say("Job type", "Tipo de trabajo")}
                    options={types.map((name) => [name, label(name)] as const)}
                    value={type}
                    onChange={(name) => go(["payments", book, name, tab])}
                  />
                )}
              </div>
              {book && type ? (
                <>
                  <nav class="tabs" aria-label={say("Payments", "Pagos")}>
                    {Object.entries(titles).map(([name, title]) => (
                      <a
                        key={name}
                        href={href(["payments", book, type, name])}
                        aria-current={name === tab ? "page" : undefined}
                      >
                        {title}
                      </a>
                    ))}
                  </nav>
                  <Tab key={`${book} ${type}`} path={{ book, type }} query={query} />
                </>
              ) : (
                <p class="card empty">
                  {say(
                    "No job with payees has published yet.",
                    "Aún no se ha publicado ningún trabajo con beneficiarios.",
                  )}
                </p>
              )}
            </>
          );
        }}
      </Loaded>
    </>
  );
}
