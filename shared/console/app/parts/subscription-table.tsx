import type { VNode } from 'preact';
import type { SubscriptionView } from '../../../api/subscriptions.ts';
import { dayText } from '../../data/format.ts';
import { CustomerCell } from './customer-cell.tsx';
import { Table } from './table.tsx';
import { Status } from './values.tsx';

export function SubscriptionTable({ subscriptions }: { subscriptions: readonly SubscriptionView[] }): VNode {
  return (
    <Table
      label="Subscriptions"
      rows={subscriptions}
      columns={[
        { title: 'Customer', cell: (row) => <CustomerCell buyer={row} company={row.contact?.company} /> },
        { title: 'AWS account', cell: ({ accountId }) => accountId },
        { title: 'Product', cell: ({ product }) => product },
        {
          title: 'Status',
          cell: ({ status, freeTrial }) => <Status status={status} freeTrial={freeTrial} />,
        },
        { title: 'Since', cell: ({ startsAt, createdAt }) => dayText(startsAt ?? createdAt) },
      ]}
    />
  );
}
