import type { VNode } from 'preact';
import { useEffect, useErrorBoundary, useRef } from 'preact/hooks';
import { isMonth, isPeriod, monthOf } from '../../data/periods.ts';
import { Dialogs } from '../actions/dialogs.tsx';
import { BillPage } from '../pages/bill/bill.tsx';
import { RecordPage } from '../pages/bill/record.tsx';
import { RevenuePage } from '../pages/bill/revenue.tsx';
import { CustomerPage } from '../pages/customer/customer.tsx';
import { CustomersPage } from '../pages/customers.tsx';
import { OverviewPage } from '../pages/overview/overview.tsx';
import { OfferPage } from '../pages/publishing/offer.tsx';
import { PublishingPage } from '../pages/publishing/publishing.tsx';
import { SearchPage } from '../pages/search.tsx';
import { PageHeading } from '../parts/layout.tsx';
import { Empty, Failed } from '../parts/states.tsx';
import { type Address, href, useAddress } from './address.ts';
import { WithNow } from './today.tsx';
import { TopBar } from './top-bar.tsx';

export function App(): VNode {
  const address = useAddress();
  const main = useRef<HTMLElement>(null);
  const { page, params } = address;
  // Another month or filter is the same page, on which the reader keeps their place.
  const subject = JSON.stringify([page, params.id, params.customer, params.q]);
  const first = useRef(subject);
  useEffect(() => {
    if (first.current === subject) return;
    first.current = '';
    main.current?.focus({ preventScroll: true });
    main.current?.parentElement?.scrollIntoView();
  }, [subject]);

  return (
    <Dialogs>
      <div class="console">
        <TopBar page={page} searched={params.q ?? ''} onSkip={() => main.current?.focus()} />
        <main ref={main} tabIndex={-1}>
          <WithNow key={subject}>{(now) => <Page {...address} now={now} />}</WithNow>
          <p class="footnote">
            ~ marks an estimate: units times the agreement's price, before tax, fees and AWS's rounding. Times
            are in UTC.
          </p>
        </main>
      </div>
    </Dialogs>
  );
}

function Page({ page, params, now }: Address & { now: string }): VNode {
  const [error, retry] = useErrorBoundary();
  if (error) return <Failed error={error} onRetry={retry} />;
  const { id, customer, period = monthOf(now) } = params;
  if (!isPeriod(period)) return <NoSuchPage />;
  if (page === '') return <OverviewPage now={now} params={params} />;
  if (page === 'customers') return <CustomersPage status={params.status} />;
  if (page === 'customer' && id && isMonth(period))
    return <CustomerPage customer={id} month={period} now={now} params={params} />;
  if (page === 'bill' && customer)
    return (
      <BillPage scope={{ customer, period, dimension: params.dimension, status: params.status }} now={now} />
    );
  if (page === 'bill') return <RevenuePage period={period} now={now} />;
  if (page === 'record' && id) return <RecordPage id={id} />;
  if (page === 'search' && params.q) return <SearchPage text={params.q} source={params.source} />;
  if (page === 'publishing') return <PublishingPage />;
  if (page === 'offer') return <OfferPage now={now} params={params} />;
  return <NoSuchPage />;
}

function NoSuchPage(): VNode {
  return (
    <>
      <PageHeading title="There is no such page" />
      <Empty>
        A part of its address may be missing. <a href={href('')}>Go to the overview</a>.
      </Empty>
    </>
  );
}
