import type { VNode } from 'preact';
import type { SubscriptionView } from '../../../api/subscriptions.ts';
import { buyerOf } from '../../../api/views.ts';
import { dayText } from '../../data/format.ts';
import { Table, TwoLines } from './table.tsx';
import { CustomerLink, Status } from './values.tsx';

export function SubscriptionTable({ subscriptions }: { subscriptions: readonly SubscriptionView[] }): VNode {
  return (
    <Table
      label="Subscriptions"
      rows={subscriptions}
      columns={[
        {
          title: 'Customer',
          cell: (row) => (
            <TwoLines below={row.contact?.company ?? (row.customer === null && 'Not claimed')}>
              <CustomerLink customer={buyerOf(row)} />
            </TwoLines>
          ),
        },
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
