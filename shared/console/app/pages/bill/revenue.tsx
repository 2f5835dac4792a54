import type { VNode } from 'preact';
import type { RevenueView } from '../../../../api/money.ts';
import { buyerOf, faceValueOf } from '../../../../api/views.ts';
import { groupBy, sortedBy } from '../../../../base/collections.ts';
import { revenueQuery } from '../../../data/bill.ts';
import { type CsvRow, rowsByCurrency } from '../../../data/csv.ts';
import { pendingOf, revenueOf } from '../../../data/figures.ts';
import { periodText } from '../../../data/format.ts';
import { isMonth, monthOf, type Period } from '../../../data/periods.ts';
import { CsvButton, PeriodStepper } from '../../parts/controls.tsx';
import { Card, PageHeading } from '../../parts/layout.tsx';
import { Notice, Paged } from '../../parts/states.tsx';
import { Table } from '../../parts/table.tsx';
import { Worth } from '../../parts/values.tsx';
import { href } from '../../shell/address.ts';
import { api } from '../../shell/host.ts';
import { RevenueStats } from './stats.tsx';

/** Every customer's bill for a month or a day. */
export function RevenuePage({ period, now }: { period: Period; now: string }): VNode {
  const month = monthOf(period);
  return (
    <>
      <PageHeading
        title={`Bills for ${periodText(period)}`}
        parent={isMonth(period) ? undefined : [periodText(month), href('bill', { period: month })]}
        actions={<PeriodStepper period={period} now={now} />}
      >
        By the day on which usage happened, or a contract's charge fell due.
      </PageHeading>
      <Card title="By customer">
        <Paged query={revenueQuery(api, period)} empty="Nothing was billed in this period.">
          {(rows, hasMore) => <ByCustomer rows={rows} period={period} isPartial={hasMore} />}
        </Paged>
      </Card>
    </>
  );
}

function ByCustomer({
  rows,
  period,
  isPartial,
}: {
  rows: RevenueView[];
  period: Period;
  isPartial: boolean;
}): VNode {
  const unsorted = [...groupBy(rows, buyerOf)].map(([customer, own]) => ({
    customer,
    href: href('bill', { customer, period }),
    usage: revenueOf(own, 'usage'),
    contracts: revenueOf(own, 'contract'),
    total: revenueOf(own),
    pending: pendingOf(own),
  }));
  const bills = sortedBy(unsorted, ({ total, pending, customer }) => [
    -faceValueOf(total),
    -faceValueOf(pending),
    customer,
  ]);
  const csvRows = (): CsvRow[] =>
    bills.flatMap(({ customer, href: _, ...figures }) => rowsByCurrency({ period, customer }, figures));
  return (
    <>
      {isPartial ? (
        <Notice>
          These are the oldest subscriptions. Load more for the others, or search for a customer.{' '}
          <code>stallkeeper report</code> writes them all to a file.
        </Notice>
      ) : (
        <RevenueStats rows={rows} />
      )}
      <Table
        label="Bills"
        rows={bills}
        columns={[
          {
            title: 'Customer',
            cell: (bill) => (
              <a class="name" href={bill.href}>
                {bill.customer}
              </a>
            ),
          },
          { title: 'Usage', kind: 'figure', cell: (bill) => <Worth worth={bill.usage} href={bill.href} /> },
          {
            title: 'Contracts',
            kind: 'figure',
            cell: (bill) => <Worth worth={bill.contracts} href={bill.href} />,
          },
          { title: 'Total', kind: 'figure', cell: (bill) => <Worth worth={bill.total} href={bill.href} /> },
          {
            title: 'Not billed yet',
            kind: 'figure',
            cell: (bill) => <Worth worth={bill.pending} href={bill.href} />,
          },
        ]}
      />
      <CsvButton what="the bills" name={`bills-${period}`} isPartial={isPartial} rows={csvRows} />
    </>
  );
}
