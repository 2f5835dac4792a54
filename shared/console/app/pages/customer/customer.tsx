import { useQuery } from '@tanstack/preact-query';
import { Pause } from 'lucide-preact';
import type { VNode } from 'preact';
import { distinct } from '../../../../base/collections.ts';
import { customerQueries } from '../../../data/customer.ts';
import { periodText } from '../../../data/format.ts';
import type { Period } from '../../../data/periods.ts';
import { DialogButton } from '../../actions/dialogs.tsx';
import { PauseDialog } from '../../actions/pause.tsx';
import { PeriodStepper } from '../../parts/controls.tsx';
import { Card, PageHeading } from '../../parts/layout.tsx';
import { Empty, Loaded } from '../../parts/states.tsx';
import { href, type Params } from '../../shell/address.ts';
import { api } from '../../shell/host.ts';
import { RevenueStats } from '../bill/stats.tsx';
import { Entitlements } from './entitlements.tsx';
import { History } from './history.tsx';
import { Holds } from './holds.tsx';
import { Invoices } from './invoices.tsx';
import { Contact, SubscriptionCard } from './subscription.tsx';
import { UsageChart } from './usage.tsx';

interface Props {
  readonly customer: string;
  readonly month: Period;
  readonly now: string;
  readonly params: Params;
}

export function CustomerPage({ customer, month, now, params }: Props): VNode {
  const queries = customerQueries(api, customer, month);
  const { data: known = [] } = useQuery(queries.subscriptions);
  const { data: holds = [] } = useQuery(queries.holds);
  const canPause =
    known.some(({ status }) => status !== 'ended' && status !== 'failed') &&
    !holds.some((hold) => hold.paused && hold.customer === customer);
  const invoiced = known.find(({ id }) => id === params.subscription) ?? known.at(-1);
  const bill = href('bill', { customer, period: month });
  const accounts = distinct(known.map(({ accountId }) => `AWS account ${accountId}`));
  const actions = known.length > 0 && (
    <>
      {canPause && (
        <DialogButton dialog={<PauseDialog customer={customer} now={now} />}>
          <Pause aria-hidden /> Pause billing
        </DialogButton>
      )}
      <PeriodStepper period={month} now={now} />
    </>
  );
  return (
    <>
      <PageHeading title={customer} parent={['Customers', href('customers')]} actions={actions}>
        {[...distinct(known.map(({ contact }) => contact?.company)), ...accounts].join(' · ')}
      </PageHeading>
      <Loaded query={queries.subscriptions}>
        {(subscriptions) =>
          invoiced === undefined ? (
            <Empty>
              No subscription belongs to this customer. It may have been reassigned: search for its AWS
              account.
            </Empty>
          ) : (
            <>
              <Holds query={queries.holds} customer={customer} />
              <Card
                title={periodText(month)}
                actions={
                  <a class="button" href={bill}>
                    Open the bill
                  </a>
                }
              >
                <Loaded query={queries.revenue}>{(rows) => <RevenueStats rows={rows} href={bill} />}</Loaded>
              </Card>
              <div class="columns">
                <div>
                  <UsageChart query={queries.usage} customer={customer} month={month} params={params} />
                  <Invoices subscriptions={subscriptions} subscription={invoiced} />
                  <History
                    query={queries.history}
                    holds={holds}
                    now={now}
                    subscription={invoiced}
                    hasProducts={distinct(subscriptions.map((it) => it.product)).length > 1}
                  />
                </div>
                <div>
                  {subscriptions.some(({ entitlements }) => entitlements.length > 0) && (
                    <Entitlements query={queries.access} />
                  )}
                  <Contact subscriptions={subscriptions} />
                  {subscriptions.toReversed().map((subscription) => (
                    <SubscriptionCard key={subscription.id} subscription={subscription} />
                  ))}
                </div>
              </div>
            </>
          )
        }
      </Loaded>
    </>
  );
}
