import type { ComponentChildren, VNode } from 'preact';
import type { Money } from '../../../api/money.ts';
import { Badge, type Tone, Worth } from './values.tsx';

/** Something that waits for a person. */
export interface TaskRow {
  readonly key: string;
  readonly badge: readonly [label: string, tone: Tone];
  readonly subject: ComponentChildren;
  readonly detail?: ComponentChildren;
  readonly explanation: ComponentChildren;
  readonly worth?: readonly Money[];
  /** What the worth is, where it is not what is at stake. */
  readonly worthNote?: string;
  /** What the worth opens to. */
  readonly href?: string;
  readonly buttons?: ComponentChildren;
}

export function TaskList({ rows }: { rows: readonly TaskRow[] }): VNode {
  return (
    <ul class="tasks">
      {rows.map(
        ({
          key,
          badge: [label, tone],
          subject,
          detail,
          explanation,
          worth = [],
          worthNote,
          href,
          buttons,
        }) => (
          <li key={key}>
            <Badge tone={tone}>{label}</Badge>
            <div class="task-text">
              <strong>{subject}</strong> {detail && <span>{detail}</span>}
              <span class="below">{explanation}</span>
            </div>
            <div class="task-worth">
              {worth.length > 0 && <Worth worth={worth} href={href} />}
              {worth.length > 0 && worthNote && <span class="below">{worthNote}</span>}
            </div>
            <div class="actions">{buttons}</div>
          </li>
        ),
      )}
    </ul>
  );
}
