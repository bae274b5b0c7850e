import type { JSX } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Language } from "#contract";
import { ReaderContext, useReader } from "#views";
import { readerOf } from "#wording";
import { call, Problem, setKey } from "./api.ts";
import { useLoad } from "./hooks.ts";
import { AuditPage } from "./pages/audit.tsx";
import { JobPage } from "./pages/job/index.tsx";
import { JobsPage } from "./pages/jobs.tsx";
import { PaymentsPage } from "./pages/payments/index.tsx";
import { PeriodPage } from "./pages/period/index.tsx";
import { PeriodsPage } from "./pages/periods.tsx";
import { SignIn } from "./pages/sign-in.tsx";
import { SubmitPage } from "./pages/submit/index.tsx";
import { Heading } from "./parts/heading.tsx";
import { Loaded } from "./parts/states.tsx";
import { href, type Route, useRoute } from "./route.ts";
import { type Session, SessionContext } from "./session.ts";

const LANGUAGE = "cuadre.language";

function firstLanguage(): Language {
  return (localStorage.getItem(LANGUAGE) ?? navigator.language).startsWith("es") ? "es" : "en";
}

async function openSession(signal: AbortSignal): Promise<Session> {
  const caller = await call("GET /v1/me", {}, signal);
  return { caller, jobTypes: (await call("GET /v1/job-types", {}, signal)).items };
}

export function App(): JSX.Element {
  const [language, setLanguage] = useState(firstLanguage);
  // Figures follow the reader's own variety of the language, since Spain and Mexico write them differently.
  const reader = useMemo(
    () =>
      readerOf(
        language,
        navigator.languages.find((locale) => locale.startsWith(language)),
      ),
    [language],
  );
  const session = useLoad("", openSession);
  const route = useRoute();
  const main = useRef<HTMLElement>(null);
  const { say } = reader;

  useEffect(() => {
    document.documentElement.lang = language;
  }, [language]);
  useEffect(() => {
    addEventListener("unauthorized", session.reload);
    return () => removeEventListener("unauthorized", session.reload);
  }, []);
  useEffect(() => {
    scrollTo(0, 0);
    if (session.value) main.current?.focus({ preventScroll: true });
  }, [route.path.slice(0, 2).join()]);

  function switchLanguage(): void {
    const other = language === "en" ? "es" : "en";
    localStorage.setItem(LANGUAGE, other);
    setLanguage(other);
  }

  function signOut(): void {
    setKey(undefined);
    session.reload();
  }

  const caller = session.value?.caller;
  const isSignedOut = session.error instanceof Problem && session.error.status === 401;
  const sections = {
    jobs: say("Jobs", "Trabajos"),
    periods: say("Periods", "Periodos"),
    payments: say("Payments", "Pagos"),
    ...(caller?.rights.includes("operate") && { submit: say("New job", "Nuevo trabajo") }),
  };
  const section = { audit: "periods", "": "jobs" }[route.path[0] ?? ""] ?? route.path[0];
  return (
    <ReaderContext.Provider value={reader}>
      <header class="top">
        <a class="brand" href={href([])}>
          Cuadre
        </a>
        <nav aria-label={say("Sections", "Secciones")}>
          {caller &&
            Object.entries(sections).map(([name, label]) => (
              <a key={name} href={href([name])} aria-current={name === section ? "page" : undefined}>
                {label}
              </a>
            ))}
        </nav>
        <div class="row">
          {caller?.hasKey && <span class="who">{`${caller.name} · ${caller.role}`}</span>}
          {caller?.hasKey && (
            <button type="button" onClick={signOut}>
              {say("Sign out", "Salir")}
            </button>
          )}
          <button type="button" lang={say("es", "en")} onClick={switchLanguage}>
            {say("Español", "English")}
          </button>
        </div>
      </header>
      <main ref={main} tabIndex={-1}>
        {isSignedOut ? (
          <SignIn onSignedIn={session.reload} />
        ) : (
          <Loaded from={session}>
            {(value) => (
              <SessionContext.Provider value={value}>
                <Page {...route} />
              </SessionContext.Provider>
            )}
          </Loaded>
        )}
      </main>
    </ReaderContext.Provider>
  );
}

function Page({ path, query }: Route): JSX.Element {
  const { say } = useReader();
  const [section = "jobs", first, second, third] = path;
  if (section === "jobs")
    return first ? (
      <JobPage key={first} id={first} tab={second} table={third} query={query} />
    ) : (
      <JobsPage query={query} />
    );
  if (section === "submit") return <SubmitPage key={`${query.from} ${query.correction}`} query={query} />;
  if (section === "periods" && first && second && third)
    return <PeriodPage key={path.join()} name={{ book: first, type: second, period: third }} query={query} />;
  if (section === "periods") return <PeriodsPage book={first} />;
  if (section === "payments") return <PaymentsPage book={first} type={second} tab={third} query={query} />;
  if (section === "audit" && first) return <AuditPage key={first} book={first} query={query} />;
  return <Heading title={say("There is no such page", "Esta página no existe")} />;
}
