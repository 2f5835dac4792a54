import type { VNode } from 'preact';
import type { RevenueView } from '../../../../api/money.ts';
import { pendingOf, revenueOf } from '../../../data/figures.ts';
import { Stat, Stats } from '../../parts/layout.tsx';
import { Worth } from '../../parts/values.tsx';

export function RevenueStats({ rows, href }: { rows: readonly RevenueView[]; href?: string }): VNode {
  return (
    <Stats>
      <Stat label="Total">
        <Worth worth={revenueOf(rows)} href={href} />
      </Stat>
      <Stat label="Usage" note="After any credit">
        <Worth worth={revenueOf(rows, 'usage')} href={href} />
      </Stat>
      <Stat label="Contracts">
        <Worth worth={revenueOf(rows, 'contract')} href={href} />
      </Stat>
      <Stat label="Not billed yet" note="Not in the total">
        <Worth worth={pendingOf(rows)} href={href} />
      </Stat>
    </Stats>
  );
}
