import type { EventType, HoldEventDetail, RenewalEventDetail, StallkeeperEvent } from '../api/events.ts';
import type { SubscriptionView } from '../api/subscriptions.ts';
import { grouped } from '../base/figures.ts';

/** Plain text. Nothing that a buyer wrote is in the subject, or at the start of a line. */
export interface Message {
  readonly subject: string;
  readonly lines: readonly string[];
}

/** The events that Slack and email get. */
export const TOLD_TO_PEOPLE: readonly EventType[] = [
  'Subscription Registered',
  'Subscription Contact Provided',
  'Subscription Activated',
  'Subscription Trial Converted',
  'Subscription Ending',
  'Subscription Ended',
  'Subscription Failed',
  'Usage Held',
  'Renewal Upcoming',
  'Disbursement Paused',
];

type Line = string | false | null | undefined;

/** What to tell a person, if anything. `goesOn` says that a buyer whose subscription ends still has the product. */
export function messageFor(event: StallkeeperEvent, goesOn: boolean): Message | undefined {
  switch (event['detail-type']) {
    case 'Subscription Registered':
      return about(event.detail.subscription, 'New sign-up', 'A buyer has registered.');
    case 'Subscription Contact Provided':
      return about(
        event.detail.subscription,
        'A buyer is waiting to hear from you',
        'They filled in the sign-up form. Write to them about their account, since Stallkeeper does not.',
      );
    case 'Subscription Activated':
      return activation(event.detail.subscription);
    case 'Subscription Trial Converted':
      return about(event.detail.subscription, 'New sale', 'A free trial has become a paid subscription.');
    case 'Subscription Ending':
      return ending(event.detail.subscription, goesOn);
    case 'Subscription Ended':
      return goesOn
        ? undefined
        : about(event.detail.subscription, 'Subscription over', 'AWS takes no more usage for it.');
    case 'Subscription Failed':
      return about(
        event.detail.subscription,
        'Purchase failed',
        'AWS could not complete it. Give no access.',
      );
    case 'Usage Held':
      return hold(event.detail);
    case 'Renewal Upcoming':
      return renewal(event.detail);
    case 'Disbursement Paused':
      return message('AWS has paused your payouts', [
        'Correct your bank account in the AWS Marketplace Management Portal.',
      ]);
    default:
      return undefined;
  }
}

function activation(subscription: SubscriptionView): Message {
  const { freeTrial, entitlements, agreementEndsAt, registeredAt } = subscription;
  const contract = entitlements.map(({ dimension, value }) => `${dimension}: ${value}`).join(', ');
  return about(
    subscription,
    freeTrial ? 'New free trial' : 'New sale',
    freeTrial ? 'A buyer has started a free trial.' : 'AWS has confirmed a purchase or a renewal.',
    contract && `The contract grants ${contract}.`,
    agreementEndsAt && `It runs until ${timeText(agreementEndsAt)}.`,
    !registeredAt && 'The buyer has not set up their account yet.',
  );
}

function ending(subscription: SubscriptionView, goesOn: boolean): Message {
  const { closesAt } = subscription;
  if (goesOn) {
    const text = 'One licence has ended, but the buyer still has the product, as after a renewal.';
    return about(subscription, 'Subscription changed', text);
  }
  return about(
    subscription,
    'Cancellation',
    'The buyer cancelled, or their agreement ran out.',
    closesAt && `AWS takes their last usage until ${timeText(closesAt)}.`,
  );
}

function hold({ subscription, hold: held, record }: HoldEventDetail): Message {
  const worth = held?.worth.flatMap(({ amount, currency }) =>
    amount && currency ? `${grouped(amount)} ${currency}` : [],
  );
  return about(
    subscription,
    'Usage is waiting to be billed',
    held?.explanation ?? 'AWS has not taken it for over an hour.',
    held?.quantity && `Usage: ${grouped(held.quantity)} of ${held.dimension}`,
    worth?.[0] && `Estimated worth: ${worth.join(' and ')}`,
    held?.closesAt && `It cannot be billed after ${timeText(held.closesAt)}.`,
    held && `To see what ends the hold, run: stallkeeper holds ${subscription.accountId}`,
    record && `To see why, run: stallkeeper records explain ${record.id}`,
  );
}

function renewal({ renewal: coming, subscription }: RenewalEventDetail): Message {
  const { stage, endsAt, autoRenews, contractValue, currency = '', decisionDeadline } = coming;
  const when = endsAt ? `on ${timeText(endsAt)}` : 'soon';
  const lines = [
    autoRenews === false
      ? `An agreement ends ${when}, and will not renew by itself.`
      : `An agreement renews ${when}.`,
    contractValue && `The new contract is worth ${`${grouped(contractValue)} ${currency}`.trim()}.`,
    stage === 'confirmed'
      ? 'Neither side can opt out any more.'
      : decisionDeadline && `Either side can opt out until ${timeText(decisionDeadline)}.`,
    `Agreement: ${coming.agreementId}`,
  ];
  return subscription
    ? about(subscription, 'Renewal coming', ...lines)
    : message('Renewal coming', [...lines, coming.accountId && `AWS account: ${coming.accountId}`]);
}

function about(subscription: SubscriptionView, headline: string, ...lines: Line[]): Message {
  const { product, customer, contact, accountId, id } = subscription;
  return message(`${headline}: ${product}`, [
    ...lines,
    contact && `Name, as they gave it: ${contact.name}`,
    contact && `Company, as they gave it: ${contact.company}`,
    contact && `Email, as they gave it: ${contact.email}`,
    customer && `Customer: ${customer}`,
    `AWS account: ${accountId}`,
    `Subscription: ${id}`,
  ]);
}

function message(subject: string, lines: readonly Line[]): Message {
  return { subject: oneLine(subject), lines: lines.flatMap((line) => (line ? oneLine(line) : [])) };
}

/** Without line breaks or changes of writing direction, a buyer's text cannot pass for ours. */
function oneLine(text: string): string {
  return text.replace(/[\p{Control}\p{Bidi_Control}\p{Line_Separator}\p{Paragraph_Separator}]+/gu, ' ');
}

function timeText(isoTime: string): string {
  const time = new Date(isoTime);
  const day = time.toLocaleDateString('en-GB', { dateStyle: 'long', timeZone: 'UTC' });
  return `${day} at ${time.toISOString().slice(11, 16)} UTC`;
}
