import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { searchQuery } from '../../data/search.ts';
import { TextField } from '../parts/controls.tsx';
import { CustomerCell } from '../parts/customer-cell.tsx';
import { Card, PageHeading } from '../parts/layout.tsx';
import { Loaded } from '../parts/states.tsx';
import { SubscriptionTable } from '../parts/subscription-table.tsx';
import { Table } from '../parts/table.tsx';
import { go, hrefWith } from '../shell/address.ts';
import { api } from '../shell/host.ts';
import { EventCard } from './bill/event.tsx';
import { RecordTable } from './bill/record-table.tsx';

export function SearchPage({ text, source }: { text: string; source: string | undefined }): VNode {
  return (
    <>
      <PageHeading title="Search">
        For <code>{text}</code>
        {source && ` from ${source}`}
      </PageHeading>
      <Loaded query={searchQuery(api, text, source)}>
        {({ subscriptions, records, events, similar }) => (
          <>
            {subscriptions.length > 0 && (
              <Card title="Customers">
                <SubscriptionTable subscriptions={subscriptions} />
              </Card>
            )}
            {records.length > 0 && (
              <Card title="Record">
                <RecordTable records={records} />
              </Card>
            )}
            {events.map((event) => (
              <EventCard key={event.id} event={event} />
            ))}
            {similar.length > 0 && (
              <Card title="Similar names" hint="Among the largest customers.">
                <Table
                  label="Similar names"
                  rows={similar}
                  columns={[
                    { title: 'Customer', cell: (row) => <CustomerCell buyer={row} company={row.company} /> },
                    { title: 'AWS account', cell: ({ accountId }) => accountId },
                  ]}
                />
              </Card>
            )}
            {subscriptions.length + records.length + events.length + similar.length === 0 && (
              <NothingFound source={source} />
            )}
          </>
        )}
      </Loaded>
    </>
  );
}

function NothingFound({ source = '' }: { source: string | undefined }): VNode {
  const [typed, setTyped] = useState(source);
  const submit = (event: Event): void => {
    event.preventDefault();
    go(hrefWith({ source: typed.trim() }));
  };
  return (
    <Card title="Nothing has this id">
      <p>
        Give the whole id of a customer, AWS account, agreement, subscription, record or event. Capitals
        count. An event is found only for as long as its id is kept.
      </p>
      <form class="inline" onSubmit={submit}>
        <TextField label="A CloudEvent's source" value={typed} onChange={setTyped} />
        <button type="submit">Search again</button>
      </form>
    </Card>
  );
}
