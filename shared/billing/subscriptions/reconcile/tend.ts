import { DAY, HOUR, MINUTE } from '../../../base/time.ts';
import { productByCode } from '../../products.ts';
import type { BillingConfig } from '../../settings.ts';
import type { Account, AgreementFact } from '../account.ts';
import { CLOCK_SKEW, termsAt } from '../agreements.ts';
import { isContract, refreshEntitlements } from '../entitlements.ts';
import { withAgreementFact } from '../facts.ts';
import { deliverOutbox } from '../outbox.ts';
import { changeAccount, readAccount } from '../store.ts';
import { type Subscription, subscriptionsOf, takesUsage } from '../subscription.ts';
import type { ReconcilePorts } from './ports.ts';

/** Just under a day and an hour, so that a daily or hourly check always finds them old. */
const TERMS_STAY_FRESH = 23 * HOUR;
const DOUBTFUL_TERMS_STAY_FRESH = 55 * MINUTE;
/** Usage is taken up to 35 days late, and its bill needs the terms of an agreement that has ended. */
const TERMS_MATTER_FOR = 35 * DAY;

/** Does for an account what time has made due: checks with AWS, and the notices of a last hour that is over. */
export async function tend(ports: ReconcilePorts, known: Account): Promise<void> {
  const { config, clock } = ports;
  const startedAt = clock.now();
  const isCheckDue = (known.checkAt ?? Infinity) <= startedAt;
  if (isCheckDue) await check(ports, known);
  const account = await changeAccount(
    ports,
    known.id,
    (current) => (isCheckDue ? { ...current, checkAt: nextCheckAt(config, current, startedAt) } : current),
    { reschedule: true },
  );
  await deliverOutbox(ports, account);
}

async function check(ports: ReconcilePorts, account: Account): Promise<void> {
  const now = ports.clock.now();
  for (const subscription of subscriptionsOf(account)) {
    for (const { agreementId, dueAt } of termsToRead(ports.config, subscription, now))
      if (dueAt <= now) await readTerms(ports, subscription, agreementId);
  }
  // Starts the zero records of a product that has only now turned them on.
  for (const { id } of liveSubscriptions(account, now)) await ports.reviews.requestUnlessPlanned(id);
  await refreshEntitlements(ports, await readAccount(ports.table, account.id), 'live');
}

/** The agreements whose terms are wanted, each with the time at which to read them next. */
function termsToRead(
  config: BillingConfig,
  subscription: Subscription,
  now: number,
): { agreementId: string; dueAt: number }[] {
  const metered = Object.keys(productByCode(config, subscription.productCode)?.dimensions ?? {});
  return subscription.purchases.flatMap(({ agreementId, from, until = Infinity }) => {
    const agreement = subscription.agreements(agreementId);
    if (!agreementId || agreement.resale || now - until > TERMS_MATTER_FOR) return [];
    const terms = termsAt(agreement, Infinity);
    if (terms?.grants === undefined) {
      // A new agreement may only be slow to show. One that never does was sold by a reseller.
      const { notFoundAt } = agreement;
      return {
        agreementId,
        dueAt: notFoundAt === undefined ? 0 : notFoundAt + Math.min(notFoundAt - from, DAY),
      };
    }
    const mayTurnPaid =
      agreement.convertedAt === undefined && terms.at < (terms.trialEndsAt ?? 0) + CLOCK_SKEW;
    // It is read once more after its end, in case the word of a late amendment or conversion was lost.
    const lastAskedAt = Math.max(terms.at, agreement.notFoundAt ?? 0);
    if (until <= now)
      return (terms.grants || mayTurnPaid) && lastAskedAt < until ? { agreementId, dueAt: until } : [];
    // A public offer prices a new dimension at once, and until that is read its usage shows as unbillable.
    const isDoubtful = mayTurnPaid || metered.some((key) => !terms.pricedDimensions.includes(key));
    return { agreementId, dueAt: terms.at + (isDoubtful ? DOUBTFUL_TERMS_STAY_FRESH : TERMS_STAY_FRESH) };
  });
}

async function readTerms(
  ports: ReconcilePorts,
  subscription: Subscription,
  agreementId: string,
): Promise<void> {
  // Our clock may be behind AWS's, and this reading comes after every amendment that is known.
  const at = Math.max(ports.clock.now(), ...subscription.agreements(agreementId).amendedAt);
  const terms = await ports.agreementApi.terms(agreementId).catch((error: unknown) => {
    ports.log.warn("An agreement's terms could not be read.", { subscription: subscription.id, error });
    ports.metrics.count('ReconciliationsFailed');
  });
  if (!terms) return;
  const fact: AgreementFact =
    terms === 'not-found' ? { kind: terms, agreementId, at } : { kind: 'terms', agreementId, at, ...terms };
  await changeAccount(ports, subscription.accountId, (current) => withAgreementFact(current, fact));
}

/** One that has ended and is due to start again counts, or nobody would read its new entitlements. */
function liveSubscriptions(account: Account, now: number): Subscription[] {
  return subscriptionsOf(account).filter((subscription) => takesUsage(subscription, now));
}

function nextCheckAt(config: BillingConfig, account: Account, now: number): number | undefined {
  const times = liveSubscriptions(account, now).map((subscription) => {
    const { entitlementsStaleSince: staleSince, entitlementHistory, productCode, terms } = subscription;
    const product = productByCode(config, productCode);
    const hasEntitlements = entitlementHistory.length > 0 || (product !== undefined && isContract(product));
    // AWS's answers can trail its events, so a fresh one is checked a few times.
    const quietFor = now - Math.max(...subscription.facts.map(({ at }) => at));
    const routine = hasEntitlements ? HOUR : DAY;
    const interval = quietFor < HOUR ? Math.max(4 * MINUTE, quietFor) : routine;
    // Ask soon for what is awaited, and less often the longer it takes.
    const patience = staleSince === undefined ? interval : Math.max(4 * MINUTE, (now - staleSince) / 4);
    const nextTerm = terms.find(({ from }) => from > now)?.from ?? Infinity;
    return Math.min(now + Math.ceil(Math.min(interval, patience)), nextTerm);
  });
  const readings = subscriptionsOf(account).flatMap((subscription) => termsToRead(config, subscription, now));
  // Terms that could not be read are asked for in every run, since usage may be held for them.
  times.push(...readings.map(({ dueAt }) => Math.max(dueAt, now + 4 * MINUTE)));
  return times.length > 0 ? Math.min(...times) : undefined;
}
