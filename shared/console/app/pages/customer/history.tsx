import { useQuery } from '@tanstack/preact-query';
import type { VNode } from 'preact';
import type { HistoryEntryView } from '../../../../api/history.ts';
import type { HoldView } from '../../../../api/holds.ts';
import type { RefundView } from '../../../../api/refunds.ts';
import type { SubscriptionView } from '../../../../api/subscriptions.ts';
import { sortedBy } from '../../../../base/collections.ts';
import type { PagedQuery } from '../../../data/api.ts';
import { invoiceQueries } from '../../../data/customer.ts';
import { amountText } from '../../../data/format.ts';
import { Card } from '../../parts/layout.tsx';
import { Paged } from '../../parts/states.tsx';
import { Signed, Time } from '../../parts/values.tsx';
import { api } from '../../shell/host.ts';

type Entry = Pick<HistoryEntryView, 'at' | 'summary' | 'operator'> & { readonly product?: string };

interface Props {
  readonly query: PagedQuery<HistoryEntryView>;
  readonly holds: readonly HoldView[];
  /** The one whose invoices and refunds the page shows. */
  readonly subscription: SubscriptionView;
  readonly hasProducts: boolean;
  readonly now: string;
}

export function History({ query, holds, subscription, hasProducts, now }: Props): VNode {
  const { data: refunds = [] } = useQuery(invoiceQueries(api, subscription.id).refunds);
  const actions = sortedBy([...holds.map(entryOfHold), ...refunds.map(entryOfRefund)], ({ summary }) => [
    summary,
  ]);
  return (
    <Card title="History">
      <Paged query={query} empty="Nothing has happened yet.">
        {(happened, hasMore) => {
          const since = hasMore ? Date.parse(happened.at(-1)?.at ?? '') : 0;
          const entries: Entry[] = [...actions.filter(({ at }) => Date.parse(at) >= since), ...happened];
          entries.sort((a, b) => Date.parse(b.at) - Date.parse(a.at));
          return (
            <ol class="timeline">
              {entries.map(({ at, summary, product, operator }) => (
                <li
                  key={`${at} ${summary} ${product}`}
                  class={Date.parse(at) > Date.parse(now) ? 'coming' : undefined}
                >
                  <span class="soft">
                    <Time at={at} />
                    {hasProducts && product && ` · ${product}`}
                  </span>
                  <p>{summary}</p>
                  {operator && <Signed {...operator} />}
                </li>
              ))}
            </ol>
          );
        }}
      </Paged>
    </Card>
  );
}

function entryOfHold({ since, paused, dimension }: HoldView): Entry {
  return {
    at: since,
    summary: paused ? 'Billing was paused.' : `Usage of ${dimension} was held.`,
    operator: paused,
  };
}

function entryOfRefund({ amount, currency, status, requested }: RefundView): Entry {
  const summary = `A refund of ${amountText(amount, currency)} was asked for. Its status is ${status}.`;
  return { at: requested.at, summary, operator: requested };
}
