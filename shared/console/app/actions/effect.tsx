import type { ComponentChildren, VNode } from 'preact';
import type { Money } from '../../../api/money.ts';
import { Facts } from '../parts/layout.tsx';
import { TwoLines } from '../parts/table.tsx';
import { Worth } from '../parts/values.tsx';

interface EffectProps {
  readonly facts: Readonly<Record<string, ComponentChildren>>;
  readonly children?: ComponentChildren;
}

export function Effect({ facts, children }: EffectProps): VNode {
  return (
    <section class="effect" aria-label="Effect" aria-live="polite">
      <Facts facts={facts} />
      {children && <p>{children}</p>}
    </section>
  );
}

/** Money, with the units that make it. */
export function Usage({ units = [], worth }: { units?: readonly string[]; worth: readonly Money[] }): VNode {
  return (
    <TwoLines below={units.join(', ')}>{worth.length > 0 ? <Worth worth={worth} /> : 'Nothing'}</TwoLines>
  );
}
