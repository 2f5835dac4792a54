import type { VNode } from 'preact';
import type { SubscriptionView } from '../../../../api/subscriptions.ts';
import { amountText, counted, dayText } from '../../../data/format.ts';
import { DialogButton } from '../../actions/dialogs.tsx';
import { ReassignDialog } from '../../actions/reassign.tsx';
import { Card, Facts } from '../../parts/layout.tsx';
import { Notice } from '../../parts/states.tsx';
import { CustomerLink, Status, Time } from '../../parts/values.tsx';

export function Contact({ subscriptions }: { subscriptions: readonly SubscriptionView[] }): VNode {
  const contact = subscriptions.findLast((subscription) => subscription.contact)?.contact;
  return (
    <Card title="Contact">
      {contact ? (
        <Facts
          facts={{
            Name: contact.name,
            Company: contact.company,
            Email: (
              <a href={`mailto:${encodeURIComponent(contact.email).replace('%40', '@')}`}>{contact.email}</a>
            ),
          }}
        />
      ) : (
        <p class="soft">None is stored here. Only the built-in sign-up form takes one.</p>
      )}
    </Card>
  );
}

export function SubscriptionCard({ subscription }: { subscription: SubscriptionView }): VNode {
  const {
    id,
    product,
    customer,
    status,
    freeTrial,
    agreementId,
    startsAt,
    agreementEndsAt,
    endedAt,
    closesAt,
  } = subscription;
  const reassign = (
    <DialogButton
      dialog={<ReassignDialog subscription={subscription} />}
      subject={`the ${product} subscription`}
    >
      Reassign
    </DialogButton>
  );
  return (
    <Card title={`Subscription to ${product}`} actions={reassign}>
      {subscription.advisory && <Notice tone="warning">AWS suspects fraud or a closed account.</Notice>}
      <Facts
        facts={{
          Status: <Status status={status} freeTrial={freeTrial} />,
          Customer: customer === null ? 'Not claimed' : <CustomerLink customer={customer} />,
          Started: startsAt && dayText(startsAt),
          'Contract ends': agreementEndsAt && dayText(agreementEndsAt),
          Ended: endedAt && <Time at={endedAt} />,
          'Usage taken until': status === 'ending' && closesAt && <Time at={closesAt} />,
          Agreement: agreementId && <code>{agreementId}</code>,
          Id: <code>{id}</code>,
        }}
      />
      <h3>Prices</h3>
      <Prices subscription={subscription} />
    </Card>
  );
}

function Prices({ subscription }: { subscription: SubscriptionView }): VNode {
  const { prices, currency, resale, unpricedDimensions } = subscription;
  if (currency === null) {
    return (
      <p class="soft">
        Unknown. {resale ? 'A reseller made the sale.' : "The agreement's terms have not been read."}
      </p>
    );
  }
  const priced = prices.map(({ dimension, price, per }) => [
    dimension,
    `${amountText(price, currency)} ${per === null || per === 1 ? 'a unit' : `for ${counted(per, 'unit')}`}`,
  ]);
  const unpriced = unpricedDimensions.map((dimension) => [dimension, 'No price, so AWS charges nothing']);
  if (priced.length + unpriced.length === 0) return <p class="soft">The agreement has no usage prices.</p>;
  return <Facts facts={Object.fromEntries([...priced, ...unpriced])} />;
}
