import { useQuery } from '@tanstack/preact-query';
import type { VNode } from 'preact';
import type { HoldView } from '../../../../api/holds.ts';
import type { Query } from '../../../data/api.ts';
import { counted, timeText } from '../../../data/format.ts';
import { holdsInOrder } from '../../../data/order.ts';
import { dayOf, monthOf } from '../../../data/periods.ts';
import { HoldButtons } from '../../actions/hold-buttons.tsx';
import { Card } from '../../parts/layout.tsx';
import { Failed } from '../../parts/states.tsx';
import { TaskList, type TaskRow } from '../../parts/task-list.tsx';
import { Signed } from '../../parts/values.tsx';
import { href } from '../../shell/address.ts';

/** Most customers have none, and then it takes no room. */
export function Holds({ query, customer }: { query: Query<HoldView[]>; customer: string }): VNode | null {
  const { data = [], error, refetch } = useQuery(query);
  if (error) return <Failed lead="The holds could not be checked." error={error} onRetry={() => refetch()} />;
  if (data.length === 0) return null;
  return (
    <Card title="Waiting to be billed">
      <TaskList rows={holdsInOrder(data).map((hold) => rowOf(hold, customer))} />
    </Card>
  );
}

function rowOf(hold: HoldView, customer: string): TaskRow {
  const { id, paused, quantity, dimension, hour, since, limit, worth } = hold;
  const holder = hold.customer ?? hold.accountId ?? undefined;
  return {
    key: id,
    badge: [paused ? 'Paused' : 'Held', 'warning'],
    subject: paused
      ? `Billing is paused for ${holder ?? 'all customers'}`
      : `${counted(quantity ?? 0, 'unit')} of ${dimension}`,
    detail: hour && `in the hour of ${timeText(hour)}`,
    explanation: paused ? <Signed {...paused} /> : hold.explanation,
    worth,
    href: href('bill', { customer: holder && customer, period: hour ? dayOf(hour) : monthOf(since) }),
    buttons: <HoldButtons id={id} customer={holder} limit={limit} />,
  };
}
