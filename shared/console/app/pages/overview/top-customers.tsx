import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Money } from '../../../../api/money.ts';
import type { CustomerRevenue, OverviewView } from '../../../../api/overview.ts';
import { buyerOf } from '../../../../api/views.ts';
import { type CsvRow, rowsByCurrency } from '../../../data/csv.ts';
import { monthName, numberText } from '../../../data/format.ts';
import { shifted } from '../../../data/periods.ts';
import { CsvButton } from '../../parts/controls.tsx';
import { CustomerCell } from '../../parts/customer-cell.tsx';
import { Card } from '../../parts/layout.tsx';
import { Empty } from '../../parts/states.tsx';
import { type Column, Table } from '../../parts/table.tsx';
import { Status, Worth } from '../../parts/values.tsx';
import { href } from '../../shell/address.ts';

const SHOWN_AT_FIRST = 25;

export function TopCustomers({ overview: { month, customers } }: { overview: OverviewView }): VNode {
  const { total, active, freeTrial, top } = customers;
  const [isAllShown, setAllShown] = useState(false);
  if (total === 0) {
    return (
      <Card title="Customers">
        <Empty>Nobody has subscribed yet.</Empty>
      </Card>
    );
  }
  const revenue = (period: string, worthOf: (row: CustomerRevenue) => Money[]): Column<CustomerRevenue> => ({
    title: monthName(period),
    kind: 'figure',
    cell: (row) => <Worth worth={worthOf(row)} href={href('bill', { customer: buyerOf(row), period })} />,
  });
  const csvRows = (): CsvRow[] =>
    top.flatMap(({ customer, company, accountId, status, thisMonth, lastMonth }) =>
      rowsByCurrency(
        { customer, company, account_id: accountId, status },
        { [month]: thisMonth, [shifted(month, -1)]: lastMonth },
      ),
    );
  const trials = freeTrial > 0 ? `, ${numberText(freeTrial)} on a free trial` : '';
  const isPartial = total > top.length;
  return (
    <Card
      title="Customers"
      hint={`${numberText(total)} in all, ${numberText(active)} active${trials}. Largest first.`}
      actions={
        <a class="button" href={href('customers')}>
          All subscriptions
        </a>
      }
    >
      <Table
        label="Customers by revenue"
        rows={isAllShown ? top : top.slice(0, SHOWN_AT_FIRST)}
        columns={[
          { title: 'Customer', cell: (row) => <CustomerCell buyer={row} company={row.company} /> },
          { title: 'AWS account', cell: ({ accountId }) => accountId },
          { title: 'Status', cell: (row) => <Status status={row.status} freeTrial={row.freeTrial} /> },
          revenue(month, ({ thisMonth }) => thisMonth),
          revenue(shifted(month, -1), ({ lastMonth }) => lastMonth),
        ]}
      />
      {top.length > SHOWN_AT_FIRST && (
        <button type="button" class="more" onClick={() => setAllShown(!isAllShown)}>
          {isAllShown ? 'Show fewer' : `Show the largest ${top.length}`}
        </button>
      )}
      <CsvButton
        what={isPartial ? `the largest ${top.length}` : 'the customers'}
        name={`${isPartial ? 'largest-' : ''}customers-${month}`}
        rows={csvRows}
      />
    </Card>
  );
}
