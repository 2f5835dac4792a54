import type { VNode } from 'preact';
import type { HistoryEntryView } from '../../../../api/history.ts';
import type { PagedQuery } from '../../../data/api.ts';
import { Card } from '../../parts/layout.tsx';
import { Paged } from '../../parts/states.tsx';
import { Signed, Time } from '../../parts/values.tsx';

export function History({
  query,
  hasProducts,
}: {
  query: PagedQuery<HistoryEntryView>;
  hasProducts: boolean;
}): VNode {
  return (
    <Card title="History">
      <Paged query={query} empty="Nothing has happened yet.">
        {(entries) => (
          <ol class="timeline">
            {entries.map(({ at, type, summary, subscription, product, operator }) => (
              <li key={`${subscription} ${at} ${type}`}>
                <span class="soft">
                  <Time at={at} />
                  {hasProducts && ` · ${product}`}
                </span>
                <p>{summary}</p>
                {operator && <Signed {...operator} />}
              </li>
            ))}
          </ol>
        )}
      </Paged>
    </Card>
  );
}
