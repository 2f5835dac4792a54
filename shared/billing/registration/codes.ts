import { digest } from '../../base/digest.ts';
import { Refusal } from '../../base/refusal.ts';
import { newRevision } from '../../base/store/change.ts';
import type { Item, Key } from '../../base/store/table.ts';
import { DAY } from '../../base/time.ts';
import type { BillingPorts } from '../ports.ts';
import type { Subscription } from '../subscriptions/subscription.ts';

const CODE_LIFETIME = DAY;
/** Kept a while longer, so that a late claim hears "expired" rather than "unknown". */
const KEPT_FOR = 30 * DAY;

export interface Registration {
  readonly accountId: string;
  readonly subscriptionId: string;
  readonly issuedAt: number;
  /** The one customer that it serves, once claimed. */
  readonly customer?: string;
}

/** Only a digest is stored, so reading the table does not let anyone claim. */
function keyOf(code: string): Key {
  return { pk: `registration#${digest([code], 64)}`, sk: 'registration' };
}

export async function issueCode(
  { table, clock, chance }: BillingPorts,
  subscription: Subscription,
): Promise<string> {
  const code = chance.token(24);
  const issuedAt = clock.now();
  const data: Registration = { accountId: subscription.accountId, subscriptionId: subscription.id, issuedAt };
  await table.put({ ...keyOf(code), data, revision: newRevision(chance), expiresAt: issuedAt + KEPT_FOR });
  return code;
}

export async function redeemCode({ table, clock }: BillingPorts, code: string): Promise<Item<Registration>> {
  const found = await table.get<Registration>(keyOf(code));
  if (!found) {
    throw new Refusal(
      'registration_not_found',
      'There is no such registration code. Pass the "registration" query parameter exactly as it came.',
    );
  }
  if (clock.now() >= found.data.issuedAt + CODE_LIFETIME) {
    throw new Refusal(
      'registration_expired',
      'The registration code is over 24 hours old. Ask the buyer to choose "Set up your account" in AWS Marketplace again.',
    );
  }
  return found;
}
