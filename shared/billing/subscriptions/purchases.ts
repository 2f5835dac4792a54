import type { Queue } from '../../base/ports.ts';
import type { BillingPorts } from '../ports.ts';
import type { Product } from '../settings.ts';
import type { Account, Holding, PurchaseFact } from './account.ts';
import { openHolding, withAgreementFact, withHolding, withPurchaseFact } from './facts.ts';
import { agreementAddress, buyerAddress, post } from './mailbox.ts';
import { changeAccount } from './store.ts';
import { type Subscription, subscriptionsOf } from './subscription.ts';

/** Asks the lifecycle function to deliver an account's outbox now, rather than at the next schedule. */
export interface Prompt {
  readonly promptedAccountId: string;
}

export interface PurchaseNews {
  readonly accountId: string;
  readonly product: Product;
  readonly fact: PurchaseFact;
  readonly customerIdentifier?: string;
  /** Further changes to make in the same write. */
  readonly amend?: (holding: Holding, account: Account) => Holding;
}

/** Stores a fact about a purchase, along with any news that was waiting to learn whose it is. */
export async function recordPurchase(ports: BillingPorts, news: PurchaseNews): Promise<Subscription> {
  const { accountId, product, fact, customerIdentifier, amend = (holding) => holding } = news;
  const [ofBuyer, ofAgreement] = await Promise.all([
    customerIdentifier && product.legacySns
      ? post(ports, buyerAddress(product.productCode, customerIdentifier), { accountId })
      : undefined,
    fact.agreementId ? post(ports, agreementAddress(fact.agreementId), { accountId }) : undefined,
  ]);

  let holdingId: string | undefined;
  const account = await changeAccount(ports, accountId, (current) => {
    const informed = (ofAgreement?.facts ?? []).reduce(withAgreementFact, current);
    const opened = openHolding(informed, product, fact, ports.clock.now());
    holdingId = opened.id;
    const holding = {
      ...[fact, ...(ofBuyer?.facts ?? [])].reduce(withPurchaseFact, opened),
      customerIdentifier: customerIdentifier ?? opened.customerIdentifier,
    };
    return withHolding(informed, amend(holding, withHolding(informed, holding)));
  });
  return subscriptionIn(account, holdingId);
}

export function subscriptionIn(account: Account, id: string | undefined): Subscription {
  const subscription = subscriptionsOf(account).find((found) => found.id === id);
  if (!subscription) throw new Error(`Account ${account.id} does not hold the subscription ${id}.`);
  return subscription;
}

/** The notices are stored already and the schedule would deliver them, so a failure here harms nobody. */
export async function prompt(
  { log, prompts }: Pick<BillingPorts, 'log'> & PromptPorts,
  promptedAccountId: string,
): Promise<void> {
  await prompts.send([{ promptedAccountId }]).catch((error: unknown) => {
    log.warn('The outgoing events will wait for the schedule.', { accountId: promptedAccountId, error });
  });
}

export interface PromptPorts {
  readonly prompts: Queue<Prompt>;
}
