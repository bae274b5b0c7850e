import type { ComponentChildren, JSX } from "preact";
import { useEffect } from "preact/hooks";

interface HeadingProps {
  title: string;
  badges?: ComponentChildren;
  about?: ComponentChildren;
  /** What can be done. */
  children?: ComponentChildren;
}

export function Heading({ title, badges, about, children }: HeadingProps): JSX.Element {
  useEffect(() => {
    document.title = `${title} · Cuadre`;
  }, [title]);
  return (
    <div class="spread">
      <div>
        <div class="row">
          <h1>{title}</h1>
          {badges}
        </div>
        {about && <p class="note">{about}</p>}
      </div>
      <div class="row">{children}</div>
    </div>
  );
}

export function Card({
  title,
  actions,
  children,
}: {
  title: string;
  actions?: ComponentChildren;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <div class="card">
      <div class="spread">
        <h2>{title}</h2>
        <div class="row">{actions}</div>
      </div>
      {children}
    </div>
  );
}

/** Names and their values. One with no value is left out. */
export function Facts({ facts }: { facts: [name: string, value: ComponentChildren][] }): JSX.Element {
  return (
    <dl class="facts">
      {facts
        .filter(([, value]) => value)
        .map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}
