import { useQuery } from '@tanstack/preact-query';
import { X } from 'lucide-preact';
import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { RevenueView } from '../../../../api/money.ts';
import type { RecordView } from '../../../../api/records.ts';
import { timeOfRecord } from '../../../../api/views.ts';
import { distinct, sortedBy } from '../../../../base/collections.ts';
import { type BillScope, billQueries } from '../../../data/bill.ts';
import { type CsvRow, rowsByCurrency } from '../../../data/csv.ts';
import { partIn, revenueOf, signed } from '../../../data/figures.ts';
import { dayText, periodText } from '../../../data/format.ts';
import { recordsInOrder } from '../../../data/order.ts';
import { monthOf, type Period, rangeOf } from '../../../data/periods.ts';
import { DialogButton } from '../../actions/dialogs.tsx';
import { VoidRangeDialog } from '../../actions/void.tsx';
import { CsvButton, PeriodStepper } from '../../parts/controls.tsx';
import { Card, PageHeading } from '../../parts/layout.tsx';
import { Empty, Loaded, Paged } from '../../parts/states.tsx';
import { Table } from '../../parts/table.tsx';
import { Worth } from '../../parts/values.tsx';
import { href, hrefWith } from '../../shell/address.ts';
import { api } from '../../shell/host.ts';
import { Holds } from '../customer/holds.tsx';
import { Outcomes } from './outcomes.tsx';
import { RecordTable } from './record-table.tsx';
import { RevenueStats } from './stats.tsx';

export function BillPage({ scope, now }: { scope: BillScope; now: string }): VNode {
  const { customer, period, dimension, status } = scope;
  const queries = billQueries(api, scope);
  const { data: usage = [] } = useQuery(queries.usage);
  const dimensions = distinct([dimension, ...usage.map((line) => line.dimension).sort()]);
  const { data: subscriptions } = useQuery(queries.subscriptions);
  const { from, to } = rangeOf(period);
  const records = useRef<HTMLDivElement>(null);
  const filter = [dimension, status].filter(Boolean).join(', ');
  const shownFilter = useRef(filter);
  // A figure narrows the records, which can lie out of sight.
  useEffect(() => {
    if (filter !== shownFilter.current) records.current?.scrollIntoView();
    shownFilter.current = filter;
  }, [filter]);
  const actions = (
    <>
      {dimensions.length > 0 && (
        <DialogButton
          dialog={
            <VoidRangeDialog
              customer={customer}
              dimensions={dimensions}
              from={from}
              to={to < now ? to : now}
            />
          }
        >
          Void usage
        </DialogButton>
      )}
      <PeriodStepper period={period} now={now} />
    </>
  );
  const showAll = filter && (
    <a class="button" href={hrefWith({ dimension: undefined, status: undefined })}>
      Only {filter} <X aria-hidden />
      <span class="unseen">Show all</span>
    </a>
  );
  if (subscriptions?.items.length === 0) {
    return (
      <>
        <PageHeading title="There is no such customer" />
        <Empty>
          <a href={href('search', { q: customer })}>Search for {customer}</a>.
        </Empty>
      </>
    );
  }
  return (
    <>
      <PageHeading
        title={`Bill for ${periodText(period)}`}
        parent={[customer, href('customer', { id: customer, period: monthOf(period) })]}
        actions={actions}
      />
      <Holds query={queries.holds} customer={customer} />
      <Card
        title={`Estimated revenue from ${customer}`}
        hint="What is owed. Invoices can differ, and goodwill refunds are not taken off."
      >
        <Loaded query={queries.revenue}>
          {(rows) => (
            <>
              <RevenueStats rows={rows} />
              <ContractCharges charges={rows.filter(({ kind }) => kind === 'contract')} />
            </>
          )}
        </Loaded>
      </Card>
      <Card
        title="What became of the usage"
        hint="In event units, as your app sent them. Choose a figure to see its records."
      >
        <Loaded query={queries.usage}>
          {(lines) => (
            <Outcomes lines={sortedBy(lines, (line) => [line.dimension, line.product, line.accountId])} />
          )}
        </Loaded>
      </Card>
      <div ref={records}>
        <Card
          title="Records"
          hint="Each opens to its arithmetic and its events. One can also hold usage of other days, or not be billed."
          actions={showAll}
        >
          <Paged
            query={queries.records}
            empty="There are no such records. Usage gets one once its hour has closed, unless it is held."
          >
            {(found, hasMore) => {
              const newestFirst = recordsInOrder(found);
              return (
                <>
                  <RecordTable records={newestFirst} period={period} />
                  <CsvButton
                    what="the records"
                    name={`records-${period}`}
                    isPartial={hasMore}
                    rows={() => newestFirst.flatMap((record) => csvRows(record, period))}
                  />
                </>
              );
            }}
          </Paged>
        </Card>
      </div>
    </>
  );
}

function ContractCharges({ charges }: { charges: readonly RevenueView[] }): VNode | null {
  if (charges.length === 0) return null;
  return (
    <Table
      label="Contract charges"
      rows={sortedBy(charges, ({ day, product, amount }) => [day, product, Number(amount)])}
      columns={[
        { title: 'Contract charge due', cell: ({ day }) => dayText(day) },
        { title: 'Product', cell: ({ product }) => product },
        { title: 'Amount', kind: 'figure', cell: (charge) => <Worth worth={revenueOf([charge])} /> },
      ]}
    />
  );
}

function csvRows(record: RecordView, period: Period): CsvRow[] {
  const { id, customer, accountId, product, dimension, status, reason, quantity } = record;
  const { amount, worth } = signed(record);
  const row = {
    record: id,
    customer,
    account_id: accountId,
    product,
    dimension,
    hour: { value: timeOfRecord(record) },
    status,
    reason,
  };
  return rowsByCurrency(
    {
      ...row,
      event_units: { value: amount },
      billed_units: { value: quantity ?? '' },
      used_in_period: { value: partIn(period, record) ?? amount },
    },
    { worth },
  );
}
