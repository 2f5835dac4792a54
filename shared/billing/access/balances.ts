import type { EntitlementBalance } from '../../api/access.ts';
import { amountOf, decimalOf, total } from '../../base/amount.ts';
import { distinct } from '../../base/collections.ts';
import { dayOf, HOUR } from '../../base/time.ts';
import { readAsItStands } from '../metering/ledger/current.ts';
import { allowancesFor, type Stretch } from '../metering/owed/stretches.ts';
import type { Tenure } from '../metering/owed/tenures.ts';
import type { BillingPorts } from '../ports.ts';
import { productByCode } from '../products.ts';
import type { Entitlement } from '../subscriptions/account.ts';
import { LAST_HOUR } from '../subscriptions/timeline.ts';
import { productNameOf } from '../subscriptions/view.ts';
import { EventBudget } from './event-budget.ts';
import { remainingOf } from './remaining.ts';

export interface Balances {
  readonly entitlements: readonly EntitlementBalance[];
  readonly countedUntil: number;
}

type Granted = Pick<Entitlement, 'dimension' | 'value'>;

/** The entitlements of one subscription, and what the ledger says is left of them. */
export async function readBalances(ports: BillingPorts, stretch: Stretch, now: number): Promise<Balances> {
  const { subscription } = stretch.tenure;
  const uncounted = grantedIn(stretch, now).map(
    ({ dimension, value }): EntitlementBalance => ({
      dimension,
      value,
      used: null,
      remaining: null,
      product: productNameOf(ports.config, subscription.productCode),
      subscription: subscription.id,
    }),
  );
  const metered = Object.values(productByCode(ports.config, subscription.productCode)?.dimensions ?? {});
  if (!uncounted.some(({ dimension }) => metered.some(({ overageOf }) => overageOf === dimension)))
    return { entitlements: uncounted, countedUntil: now };

  const budget = new EventBudget();
  const { ledger } = await readAsItStands({ ...ports, table: budget.limit(ports.table) }, subscription, {
    from: now,
    to: now + HOUR,
  });
  await ledger.days.loadFrom(dayOf(now));
  const placement = ledger.history.place(subscription.id, now);
  const entitlements = uncounted.map((entitlement) => {
    const balance = remainingOf(ledger, placement, entitlement.dimension);
    if (!balance) return entitlement;
    // Only one of the two is rounded, so that they add up.
    const remaining = decimalOf(balance.remaining);
    return { ...entitlement, used: decimalOf(balance.granted.sub(amountOf(remaining))), remaining };
  });
  return { entitlements, countedUntil: Math.min(now, budget.firstUnreadHour) };
}

/** Amounts are those that the bill goes by. AWS's own reading adds what is no amount, such as a tier. */
function grantedIn(stretch: Stretch, now: number): Granted[] {
  const { allowances, tenure } = stretch;
  const read = lastReadingOf(tenure);
  if (allowances === 'unknown') return [...read];
  return distinct(allowances.map(({ name }) => name)).flatMap((dimension): Granted[] => {
    const amounts = allowancesFor(stretch, { overageOf: dimension })?.map(({ amount }) => amount);
    if (amounts) return [{ dimension, value: Number(decimalOf(total(amounts))) }];
    return unexpired(read, Math.min(now, tenure.until - 1)).filter((row) => row.dimension === dimension);
  });
}

/** AWS can report a renewal some time after the contract has run out, so what lasted to its end stands an hour longer. */
function unexpired(entitlements: readonly Entitlement[], time: number): Entitlement[] {
  const expiryOf = ({ expiresAt }: Entitlement): number => expiresAt ?? Infinity;
  const end = Math.max(...entitlements.map(expiryOf));
  return entitlements.filter((each) => time < (expiryOf(each) === end ? end + LAST_HOUR : expiryOf(each)));
}

/** Until a renewal's entitlements have been read, those that it renews stand in. */
function lastReadingOf(tenure: Tenure): readonly Entitlement[] {
  const { subscription, previous, from } = tenure;
  const isRenewal = previous?.successor === tenure;
  // A buyer who left and came back has nothing from the time before.
  const since = previous && !isRenewal ? Math.min(from, previous.closesAt) : 0;
  const reading = subscription.entitlementHistory.findLast(
    ({ at, entitlements }) => at >= since && entitlements.length > 0,
  );
  return reading?.entitlements ?? (previous && isRenewal ? lastReadingOf(previous) : []);
}
