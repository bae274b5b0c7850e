import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useReader } from "#views";
import { call, Problem, setKey } from "../api.ts";
import { useAction } from "../hooks.ts";
import { Input } from "../parts/fields.tsx";
import { Heading } from "../parts/heading.tsx";
import { Failure } from "../parts/states.tsx";

export function SignIn({ onSignedIn }: { onSignedIn(): void }): JSX.Element {
  const { say } = useReader();
  const [key, setTyped] = useState("");
  const action = useAction();

  async function signIn(): Promise<void> {
    const unknown = new Error(say("This service does not know that key.", "Este servicio no conoce esa clave."));
    if (!/^[!-~]+$/.test(key.trim())) throw unknown;
    setKey(key.trim());
    await call("GET /v1/me", {}).then(onSignedIn, (error: unknown) => {
      setKey(undefined);
      throw error instanceof Problem && error.status === 401 ? unknown : error;
    });
  }

  function submit(event: Event): void {
    event.preventDefault();
    action.run(signIn);
  }

  return (
    <form class="card sign-in" onSubmit={submit}>
      <Heading title={say("Sign in", "Entrar")} />
      <Input
        label={say("API key", "Clave de la API")}
        hint={say("It is kept until you close this tab.", "Se guarda hasta que cierre esta pestaña.")}
        type="password"
        required
        value={key}
        onChange={setTyped}
      />
      <Failure error={action.error} />
      <button type="submit" class="primary" aria-disabled={action.isBusy}>
        {say("Sign in", "Entrar")}
      </button>
    </form>
  );
}
