import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useId } from 'preact/hooks';
import { DEPLOYMENT } from '../shell/host.ts';

interface HeadingProps {
  readonly title: string;
  /** The page above this one. */
  readonly parent?: readonly [label: string, href: string];
  readonly actions?: ComponentChildren;
  readonly children?: ComponentChildren;
}

export function PageHeading({ title, parent, actions, children }: HeadingProps): VNode {
  useEffect(() => {
    if (DEPLOYMENT) document.title = `${title} · Stallkeeper`;
  }, [title]);
  return (
    <div class="page-heading">
      <div>
        {parent && (
          <a class="parent" href={parent[1]}>
            {parent[0]}
          </a>
        )}
        <h1>{title}</h1>
        {children && <p class="soft">{children}</p>}
      </div>
      {actions && <div class="actions">{actions}</div>}
    </div>
  );
}

interface CardProps {
  readonly title: string;
  readonly hint?: ComponentChildren;
  readonly actions?: ComponentChildren;
  readonly children: ComponentChildren;
}

export function Card({ title, hint, actions, children }: CardProps): VNode {
  const id = useId();
  return (
    <section class="card" aria-labelledby={id}>
      <div class="card-heading">
        <div>
          <h2 id={id}>{title}</h2>
          {hint && <p class="soft">{hint}</p>}
        </div>
        {actions && <div class="actions">{actions}</div>}
      </div>
      {children}
    </section>
  );
}

/** Names and values. One without a value is left out. */
export function Facts({ facts }: { facts: Readonly<Record<string, ComponentChildren>> }): VNode {
  return (
    <dl class="facts">
      {Object.entries(facts).map(
        ([name, value]) =>
          Boolean(value) && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

export function Stats({ children }: { children: ComponentChildren }): VNode {
  return <dl class="stats">{children}</dl>;
}

interface StatProps {
  readonly label: string;
  /** What the figure opens to. */
  readonly href?: string;
  readonly note?: ComponentChildren;
  readonly children: ComponentChildren;
}

export function Stat({ label, href, note, children }: StatProps): VNode {
  return (
    <div class="stat">
      <dt>{label}</dt>
      <dd class="stat-value">{href ? <a href={href}>{children}</a> : children}</dd>
      {note && <dd class="soft">{note}</dd>}
    </div>
  );
}
