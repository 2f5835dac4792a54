import type { SubscriptionStatus } from '../../api/subscription-states.ts';
import { sameData } from '../../base/collections.ts';
import { digest } from '../../base/digest.ts';
import type { BillingConfig } from '../settings.ts';
import { type Account, type Announced, type Holding, type Notice, REVIEW } from './account.ts';
import { contractsOf } from './contracts/contracts.ts';
import { endOf, type Subscription, subscriptionsOf } from './subscription.ts';
import { viewOf } from './view.ts';

const STATUS_NOTICES: Partial<Record<SubscriptionStatus, Notice['type']>> = {
  active: 'Subscription Activated',
  ending: 'Subscription Ending',
  ended: 'Subscription Ended',
  failed: 'Subscription Failed',
};

const NOTHING_YET: Announced = {
  status: 'pending',
  registered: false,
  trial: false,
  advisory: false,
  unpriced: [],
  billing: '',
};

/** Adds a notice to the outbox for each difference between what is true now and what was last announced. */
export function withNotices(config: BillingConfig, account: Account, now: number): Account {
  const outbox = [...account.outbox];
  const subscriptions = subscriptionsOf(account);
  const holdings = account.holdings.map((holding, index): Holding => {
    const subscription = subscriptions[index];
    const announced = subscription && toAnnounce(config, subscription, now);
    if (!announced || sameData(announced, holding.announced)) return holding;
    let { noticeCount } = holding;
    for (const type of differences(holding.announced ?? NOTHING_YET, announced)) {
      outbox.push({ id: `${holding.id}.${++noticeCount}`, subscriptionId: holding.id, at: now, type });
    }
    return { ...holding, announced, noticeCount };
  });
  return { ...account, holdings, outbox };
}

function toAnnounce(config: BillingConfig, subscription: Subscription, now: number): Announced {
  const view = viewOf(config, subscription, now);
  const { adoption, facts } = subscription;
  return {
    status: view.status,
    registered: adoption !== undefined || facts.some(({ kind }) => kind === 'registered'),
    trial: view.freeTrial,
    advisory: view.advisory,
    unpriced: view.unpricedDimensions,
    entitlements: view.entitlements.length > 0 ? digest(view.entitlements, 16) : undefined,
    contact: view.contact ? digest([view.contact], 16) : undefined,
    inheritedCustomer: view.customer && !subscription.claim ? digest([view.customer], 16) : undefined,
    billing: digest(whatBillsDependOn(subscription), 16),
  };
}

function whatBillsDependOn(subscription: Subscription): unknown[] {
  const { lives, terms, purchases, adoption, billFrom, registeredAt, customer, agreements } = subscription;
  const readings = purchases.map(({ agreementId }) => agreements(agreementId).readings);
  const priced = readings.flat().map(({ pricedDimensions }) => pricedDimensions);
  const contracts = contractsOf(subscription);
  return [lives, terms, contracts, priced, adoption, billFrom, registeredAt, customer, endOf(subscription)];
}

function differences(before: Announced, after: Announced): Notice['type'][] {
  const staysActive = before.status === 'active' && after.status === 'active';
  const candidates: (Notice['type'] | false | undefined)[] = [
    (before.billing !== after.billing || before.status !== after.status) && REVIEW,
    after.registered && !before.registered && 'Subscription Registered',
    after.contact !== before.contact && 'Subscription Contact Provided',
    after.status !== before.status && STATUS_NOTICES[after.status],
    after.inheritedCustomer !== undefined &&
      after.inheritedCustomer !== before.inheritedCustomer &&
      'Subscription Carried Over',
    after.entitlements !== before.entitlements && 'Subscription Entitlements Changed',
    staysActive && before.trial && !after.trial && 'Subscription Trial Converted',
    after.advisory && !before.advisory && 'Subscription Advisory Issued',
    before.advisory && !after.advisory && 'Subscription Advisory Resolved',
    after.unpriced.some((key) => !before.unpriced.includes(key)) && 'Subscription Dimension Unpriced',
  ];
  return candidates.filter((type) => typeof type === 'string');
}
