import { DAY, HOUR, MINUTE } from '../../../base/time.ts';
import { productByCode } from '../../products.ts';
import type { BillingConfig } from '../../settings.ts';
import type { Account } from '../account.ts';
import { isContract, refreshEntitlements } from '../entitlements.ts';
import { withAgreementFact } from '../facts.ts';
import { deliverOutbox } from '../outbox.ts';
import { changeAccount } from '../store.ts';
import { type Subscription, subscriptionsOf, termAt } from '../subscription.ts';
import type { ReconcilePorts } from './ports.ts';

/** Just under a day, so that a daily check always finds them old. */
const TERMS_STAY_FRESH = 23 * HOUR;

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
  for (const subscription of liveSubscriptions(account, ports.clock.now())) {
    await refreshTerms(ports, subscription);
    // Starts the zero records of a product that has only now turned them on.
    await ports.reviews.requestUnlessPlanned(subscription.id);
  }
  await refreshEntitlements(ports, account, 'live');
}

async function refreshTerms(ports: ReconcilePorts, subscription: Subscription): Promise<void> {
  const at = ports.clock.now();
  const agreementId = termAt(subscription, at)?.agreementId;
  if (!agreementId || at - (subscription.agreements(agreementId).terms?.at ?? 0) < TERMS_STAY_FRESH) return;
  const terms = await ports.agreementApi.terms(agreementId).catch((error: unknown) => {
    ports.log.warn("An agreement's terms could not be read.", { subscription: subscription.id, error });
    ports.metrics.count('ReconciliationsFailed');
  });
  if (!terms) return;
  await changeAccount(ports, subscription.accountId, (current) =>
    withAgreementFact(current, { kind: 'terms', agreementId, at, ...terms }),
  );
}

/** One that has ended and is due to start again counts, or nobody would read its new entitlements. */
function liveSubscriptions(account: Account, now: number): Subscription[] {
  return subscriptionsOf(account).filter(({ lives }) => now < (lives.at(-1)?.closesAt ?? Infinity));
}

function nextCheckAt(config: BillingConfig, account: Account, now: number): number | undefined {
  const times = liveSubscriptions(account, now).map((subscription) => {
    const { entitlementsStaleSince: staleSince, entitlementHistory, productCode, terms } = subscription;
    const product = productByCode(config, productCode);
    const { agreementId } = termAt(subscription, now) ?? {};
    const hasEntitlements = entitlementHistory.length > 0 || (product !== undefined && isContract(product));
    const lacksTerms = agreementId !== undefined && !subscription.agreements(agreementId).terms;
    // AWS's answers can trail its events, so a fresh one is checked a few times.
    const quietFor = now - Math.max(...subscription.facts.map(({ at }) => at));
    const routine = hasEntitlements || lacksTerms ? HOUR : DAY;
    const interval = quietFor < HOUR ? Math.max(4 * MINUTE, quietFor) : routine;
    // Ask soon for what is awaited, and less often the longer it takes.
    const patience = staleSince === undefined ? interval : Math.max(4 * MINUTE, (now - staleSince) / 4);
    const nextTerm = terms.find(({ from }) => from > now)?.from ?? Infinity;
    return Math.min(now + Math.ceil(Math.min(interval, patience)), nextTerm);
  });
  return times.length > 0 ? Math.min(...times) : undefined;
}
