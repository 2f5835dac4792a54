import type { Reassigning, Stating } from '../../api/subscriptions.ts';
import { sameData } from '../../base/collections.ts';
import { quoted } from '../../base/input/schema.ts';
import { Refusal } from '../../base/refusal.ts';
import type { BillingPorts } from '../ports.ts';
import { productByCode } from '../products.ts';
import type { Account, Holding } from './account.ts';
import { withHolding } from './facts.ts';
import { getSubscription } from './listing.ts';
import { type PromptPorts, prompt, subscriptionIn } from './purchases.ts';
import { changeAccount } from './store.ts';
import type { Subscription } from './subscription.ts';

export type CorrectionPorts = BillingPorts & PromptPorts;

/** Mends a wrong claim. The usage that was reported under it moves to the new customer too. */
export function reassign(
  ports: CorrectionPorts,
  id: string,
  { customer, note }: Reassigning,
  by: string,
): Promise<Subscription> {
  const at = ports.clock.now();
  return correctHolding(ports, id, (holding, { customer: previousCustomer }) => {
    if (previousCustomer === customer) return holding;
    return {
      ...holding,
      claim: { customer, at: holding.claim?.at ?? at },
      reassignments: [...(holding.reassignments ?? []), { customer, previousCustomer, by, note, at }],
    };
  });
}

/** Says what a buyer's contract grants, where AWS does not. What is owed is then worked out again. */
export function stateEntitlements(
  ports: CorrectionPorts,
  id: string,
  { from, entitlements, note }: Stating,
  by: string,
): Promise<Subscription> {
  const at = ports.clock.now();
  return correctHolding(ports, id, (holding, subscription) => {
    requireKnownNames(ports, subscription, entitlements);
    const { statements = [] } = holding;
    const last = statements.at(-1);
    if (last && sameData([last.from, last.entitlements, last.note], [from, entitlements, note]))
      return holding;
    return { ...holding, statements: [...statements, { from, entitlements, by, note, at }] };
  });
}

/** A misspelt name would state that the contract lacks the entitlement, and all usage would be billed. */
function requireKnownNames(
  { config }: BillingPorts,
  subscription: Subscription,
  stated: Stating['entitlements'],
): void {
  const dimensions = Object.values(productByCode(config, subscription.productCode)?.dimensions ?? {});
  const known = new Set([
    ...dimensions.flatMap(({ overageOf }) => overageOf ?? []),
    ...subscription.entitlementHistory.flatMap(({ entitlements }) =>
      entitlements.map((row) => row.dimension),
    ),
  ]);
  const names = stated.map(({ dimension }) => dimension);
  const stray = names.find((name) => !known.has(name));
  if (stray !== undefined) {
    const mend =
      known.size > 0
        ? `Use one of: ${[...known].join(', ')}.`
        : 'No dimension of this product has overageOf.';
    throw new Refusal(
      'invalid_request',
      `entitlements names ${quoted(stray)}, which no overageOf names. ${mend}`,
    );
  }
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (repeated !== undefined)
    throw new Refusal(
      'invalid_request',
      `entitlements names ${quoted(repeated)} twice. Give its total once.`,
    );
}

function correctHolding(
  ports: CorrectionPorts,
  id: string,
  decide: (holding: Holding, subscription: Subscription) => Holding,
): Promise<Subscription> {
  return correct(ports, id, (account, subscription) => {
    const holding = account.holdings.find((held) => held.id === id);
    return holding ? withHolding(account, decide(holding, subscription)) : account;
  });
}

/** Changes the subscription's account, and has what is owed worked out again. */
export async function correct(
  ports: CorrectionPorts,
  id: string,
  decide: (account: Account, subscription: Subscription) => Account,
): Promise<Subscription> {
  const { accountId } = await getSubscription(ports, id);
  const account = await changeAccount(ports, accountId, (current) =>
    decide(current, subscriptionIn(current, id)),
  );
  await prompt(ports, accountId);
  return subscriptionIn(account, id);
}
