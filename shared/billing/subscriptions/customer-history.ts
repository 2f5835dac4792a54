import type { HistoryEntryView, HistoryQuery } from '../../api/history.ts';
import type { List } from '../../api/lists.ts';
import { bookmarkOf, type Candidate, pageOf } from '../../api/paging.ts';
import { amountOf, decimalOf, total } from '../../base/amount.ts';
import { compare, distinct } from '../../base/collections.ts';
import { currencyText, dateText } from '../../base/formats.ts';
import { type Signature, signatureViewOf } from '../../base/signature.ts';
import { timedPlace } from '../../base/store/reading.ts';
import { isoTime } from '../../base/time.ts';
import type { BillingPorts } from '../ports.ts';
import type { Entitlement } from './account.ts';
import { CLOCK_SKEW } from './agreements.ts';
import { getSubscriptionsOf } from './listing.ts';
import { beganAsTrial, isCustomerAt, type Subscription, termAt } from './subscription.ts';
import type { Purchase } from './timeline.ts';
import { productNameOf } from './view.ts';

interface Happening extends Pick<HistoryEntryView, 'type' | 'summary'> {
  readonly at: number;
  readonly agreementId?: string;
  readonly operator?: Signature;
  /** An end usually comes before a beginning of the same time, but not before its own. */
  readonly isLast?: boolean;
}

/** Of those that happened at the same time, which came first. */
const ORDER: readonly Happening['type'][] = [
  'ended',
  'started',
  'renewed',
  'adopted',
  'registered',
  'claimed',
  'converted',
  'amended',
  'entitlements_changed',
  'entitlements_stated',
  'reassigned',
  'payment_due',
  'failed',
];

/** It is worked out from the account's facts, as the subscriptions are, so late news takes its true place. */
export async function listHistory(ports: BillingPorts, query: HistoryQuery): Promise<List<HistoryEntryView>> {
  const [before] = bookmarkOf(query.cursor, 'history', 1);
  const subscriptions = await getSubscriptionsOf(ports, query.customer);
  const entries = subscriptions.flatMap((subscription) =>
    happeningsOf(subscription, ports.clock.now())
      .filter(({ at }) => isCustomerAt(subscription, query.customer, at))
      .map(({ at, type, summary, agreementId, operator, isLast }, index) => {
        const rank = String(isLast ? ORDER.length : ORDER.indexOf(type)).padStart(2, '0');
        const entry: HistoryEntryView = {
          at: isoTime(at),
          type,
          summary,
          subscription: subscription.id,
          product: productNameOf(ports.config, subscription.productCode),
          agreementId: agreementId ?? termAt(subscription, at)?.agreementId ?? null,
          operator: operator ? signatureViewOf(operator) : null,
        };
        return { entry, place: timedPlace(at, `${rank}#${subscription.id}#${index}`) };
      }),
  );
  async function* candidates(): AsyncGenerator<Candidate<HistoryEntryView>> {
    for (const { entry, place } of entries.sort((a, b) => compare(b.place, a.place)))
      if (before === undefined || place < before) yield { items: [entry], bookmark: [place] };
  }
  return pageOf('history', candidates(), query);
}

function happeningsOf(subscription: Subscription, now: number): Happening[] {
  const { purchases, lives } = subscription;
  return [
    ...purchases
      .filter(({ confirmed }) => confirmed)
      .flatMap((purchase) => [
        ...ofPurchase(subscription, purchase, now),
        ...ofComingPayments(subscription, purchase, now),
      ]),
    ...lives.flatMap(({ failed, from, until = from }): Happening[] =>
      failed ? [{ at: until, type: 'failed', summary: 'AWS could not complete the purchase.' }] : [],
    ),
    ...ofRegistration(subscription),
    ...ofEntitlements(subscription),
  ];
}

function ofPurchase(subscription: Subscription, purchase: Purchase, now: number): Happening[] {
  const { agreementId, from, until, convertedAt } = purchase;
  const { previousAgreementId, amendedAt, endStatus, statedConversion } =
    subscription.agreements(agreementId);
  const operator = statedConversion?.convertedAt === convertedAt ? statedConversion : undefined;
  const wasTrial = beganAsTrial(subscription, purchase);
  const each = (times: (number | undefined)[], type: Happening['type'], summary: string): Happening[] =>
    distinct(times).map((at) => ({ at, type, summary, agreementId }));
  if (from > now + CLOCK_SKEW)
    return until === undefined ? each([from], 'started', 'An agreement is booked to begin.') : [];
  const reason = endStatus && endStatus !== 'ACTIVE' ? ` (${endStatus.toLowerCase().replace('_', ' ')})` : '';
  return [
    ...(previousAgreementId
      ? each([from], 'renewed', `A new agreement took over from ${previousAgreementId}.`)
      : each([from], 'started', wasTrial ? 'A free trial began.' : 'The agreement began.')),
    ...each([convertedAt], 'converted', 'The free trial turned paid.').map((entry) => ({
      ...entry,
      operator,
    })),
    // Reconciliation sees only that the agreement changed, so it takes an unheard conversion for an amendment too.
    ...each(
      amendedAt.filter((at) => at !== convertedAt),
      'amended',
      'The agreement was amended.',
    ),
    ...each([until], 'ended', `The agreement ended${reason}.`).map((end) => ({
      ...end,
      isLast: until === from,
    })),
  ];
}

/** One entry for them all, since years of instalments would bury what has happened. */
function ofComingPayments({ agreements }: Subscription, purchase: Purchase, now: number): Happening[] {
  const { agreementId, until = Infinity } = purchase;
  const { charges = [], currency } = agreements(agreementId).terms ?? {};
  const coming = charges
    .flatMap(({ amount, dueAt = now }) => (dueAt > now && dueAt <= until ? { amount, dueAt } : []))
    .sort((a, b) => a.dueAt - b.dueAt);
  const [next, ...later] = coming;
  if (!next || !currency) return [];
  const sumOf = (some: typeof coming): string =>
    currencyText(decimalOf(total(some.map(({ amount }) => amountOf(amount)))), currency);
  const last = later.at(-1);
  const rest = last
    ? `, and ${later.length} more for ${sumOf(later)} by ${dateText(last.dueAt)}`
    : ', the last of the contract';
  return [
    {
      at: next.dueAt,
      type: 'payment_due',
      summary: `A payment of ${sumOf([next])} is to come${rest}.`,
      agreementId,
    },
  ];
}

function ofRegistration(subscription: Subscription): Happening[] {
  const { facts, adoption, claim, earlierClaims = [], reassignments = [] } = subscription;
  const visits = facts.filter(({ kind }) => kind === 'registered').map(({ at }) => at);
  const happenings: (Happening | undefined)[] = [
    visits.length > 0
      ? { at: Math.min(...visits), type: 'registered', summary: 'The buyer registered.' }
      : undefined,
    adoption && {
      at: adoption.at,
      type: 'adopted',
      summary: `Adopted from an earlier integration, and billed here from ${isoTime(adoption.billFrom)}.`,
    },
    ...distinct([...earlierClaims, claim]).map(({ at, customer }, index, claims): Happening | undefined => {
      // A reassignment writes over the claim, and keeps the name that it replaced.
      const next = claims[index + 1]?.at ?? Infinity;
      const mend = reassignments.find((made) => made.at >= at && made.at < next);
      const name = mend ? mend.previousCustomer : customer;
      return name === undefined
        ? undefined
        : { at, type: 'claimed', summary: `Your app claimed the buyer as ${name}.` };
    }),
    ...reassignments.map(
      ({ customer, previousCustomer, ...operator }): Happening => ({
        at: operator.at,
        type: 'reassigned',
        summary: `Reassigned ${previousCustomer ? `from ${previousCustomer} ` : ''}to ${customer}.`,
        operator,
      }),
    ),
  ];
  return distinct(happenings);
}

function ofEntitlements({ entitlementHistory, statements = [] }: Subscription): Happening[] {
  // AWS answers with nothing for a while after a change, and for good after the end.
  const readings = entitlementHistory
    .filter(({ entitlements }) => entitlements.length > 0)
    .map(({ at, entitlements }) => ({ at, listed: listOf(entitlements) }))
    .filter(({ listed }, index, all) => listed !== all[index - 1]?.listed);
  return [
    ...readings.map(
      ({ at, listed }): Happening => ({
        at,
        type: 'entitlements_changed',
        summary: `The contract grants ${listed}.`,
      }),
    ),
    ...statements.map(
      ({ from, entitlements, ...operator }): Happening => ({
        at: operator.at,
        type: 'entitlements_stated',
        summary: `Stated that the contract grants ${listOf(entitlements) || 'nothing'} from ${isoTime(from)}.`,
        operator,
      }),
    ),
  ];
}

function listOf(entitlements: readonly Entitlement[]): string {
  return entitlements.map(({ dimension, value }) => `${dimension}: ${value}`).join(', ');
}
