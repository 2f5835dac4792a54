import { Refusal } from '../../base/refusal.ts';
import { change } from '../../base/store/change.ts';
import type { BillingPorts } from '../ports.ts';
import type { Account, Holding } from '../subscriptions/account.ts';
import { withHolding } from '../subscriptions/facts.ts';
import { subscriptionIn } from '../subscriptions/purchases.ts';
import { changeAccount } from '../subscriptions/store.ts';
import type { Subscription } from '../subscriptions/subscription.ts';
import { type Registration, redeemCode } from './codes.ts';

/** Ties the subscription behind a registration code to the seller's own id for the buyer. */
export async function claim(ports: BillingPorts, code: string, customer: string): Promise<Subscription> {
  const registration = await redeemCode(ports, code);
  const { accountId, subscriptionId } = registration.data;
  if ((registration.data.customer ?? customer) !== customer) throw alreadyClaimed();

  // The account decides between two claims that race, whichever codes they hold.
  const account = await changeAccount(ports, accountId, (current) => {
    const holding = current.holdings.find(({ id }) => id === subscriptionId);
    return holding ? withHolding(current, claimed(current, holding, customer, ports.clock.now())) : current;
  });
  const pin = (data?: Registration): { data: Registration; expiresAt?: number } | undefined =>
    data && !data.customer ? { data: { ...data, customer }, expiresAt: registration.expiresAt } : undefined;
  await change(ports, registration, pin, registration);
  return subscriptionIn(account, subscriptionId);
}

/** A claim stands for as long as its life does. A buyer who left and came back may be a new customer. */
export function claimed(account: Account, holding: Holding, customer: string, now: number): Holding {
  const { claim: standing } = holding;
  const { lives } = subscriptionIn(account, holding.id);
  const hasLapsed = standing && lives.length > 1 && standing.at < (lives.at(-2)?.closesAt ?? 0);
  const claim = { customer, at: now };
  if (!standing) return { ...holding, claim };
  if (hasLapsed) return { ...holding, claim, earlierClaims: [...(holding.earlierClaims ?? []), standing] };
  if (standing.customer !== customer) throw alreadyClaimed();
  return holding;
}

function alreadyClaimed(): Refusal {
  return new Refusal(
    'already_claimed',
    'This subscription belongs to another customer already. Have the buyer sign in to that account.',
  );
}
