import type { VNode } from 'preact';
import { SUBSCRIPTION_STATUSES } from '../../../api/subscription-states.ts';
import type { SubscriptionView } from '../../../api/subscriptions.ts';
import type { CsvRow } from '../../data/csv.ts';
import { customerListQuery } from '../../data/customer.ts';
import { codeText } from '../../data/format.ts';
import { subscriptionsInOrder } from '../../data/order.ts';
import { CsvButton, Switch } from '../parts/controls.tsx';
import { Card, PageHeading } from '../parts/layout.tsx';
import { Paged } from '../parts/states.tsx';
import { SubscriptionTable } from '../parts/subscription-table.tsx';
import { api } from '../shell/host.ts';

const FILTERS = ['', ...SUBSCRIPTION_STATUSES].map((status) => [status, codeText(status || 'all')] as const);

export function CustomersPage({ status }: { status: string | undefined }): VNode {
  return (
    <>
      <PageHeading title="Customers">To find one, search for their id, AWS account or agreement.</PageHeading>
      <Card
        title="Subscriptions"
        hint="Oldest first."
        actions={<Switch label="Status" param="status" value={status ?? ''} options={FILTERS} />}
      >
        <Paged
          query={customerListQuery(api, status)}
          empty={status ? `No subscription is ${status}.` : 'Nobody has subscribed yet.'}
        >
          {(subscriptions, hasMore) => (
            <>
              <SubscriptionTable subscriptions={subscriptionsInOrder(subscriptions)} />
              <CsvButton
                what="the subscriptions"
                name="subscriptions"
                isPartial={hasMore}
                rows={() => subscriptionsInOrder(subscriptions).map(csvRow)}
              />
            </>
          )}
        </Paged>
      </Card>
    </>
  );
}

function csvRow({
  id,
  customer,
  accountId,
  agreementId,
  product,
  status,
  contact,
  startsAt,
}: SubscriptionView): CsvRow {
  return {
    customer,
    account_id: accountId,
    product,
    status,
    starts_at: { value: startsAt ?? '' },
    company: contact?.company ?? null,
    contact: contact?.name ?? null,
    email: contact?.email ?? null,
    agreement: agreementId,
    subscription: id,
  };
}
