import { digest } from '../../base/digest.ts';
import type { Item } from '../../base/store/table.ts';
import { HOUR, secondOf } from '../../base/time.ts';
import type { BillingPorts } from '../ports.ts';
import { productByCode } from '../products.ts';
import type { Product } from '../settings.ts';
import type { Contact } from '../subscriptions/account.ts';
import { withHolding } from '../subscriptions/facts.ts';
import { type PromptPorts, prompt, recordPurchase } from '../subscriptions/purchases.ts';
import { changeAccount } from '../subscriptions/store.ts';
import { issueCode, redeemCode } from './codes.ts';

/** How long after its first use a token still works here, should AWS take it only once. */
const REPEAT_WINDOW = HOUR;
/** Milliseconds to wait for the first of two clicks to store what its token meant. */
const FIRST_CLICK_WAIT = 500;

interface Buyer {
  readonly productCode: string;
  readonly accountId: string;
  readonly licenseArn?: string;
  readonly agreementId?: string;
  readonly customerIdentifier?: string;
}

/** Throws when AWS gives no verdict on the token. */
export type ResolveToken = (token: string) => Promise<Buyer | 'expired' | 'invalid'>;

export interface RegisterPorts extends BillingPorts, PromptPorts {
  readonly resolveToken: ResolveToken;
}

export type RegisterOutcome =
  { readonly product: Product; readonly code: string } | 'expired' | 'invalid' | 'foreign-product';

export async function register(
  ports: RegisterPorts,
  token: string,
  trialHinted: boolean,
): Promise<RegisterOutcome> {
  const buyer = await resolve(ports, token);
  if (typeof buyer === 'string') return buyer;
  const { productCode, accountId, licenseArn, agreementId, customerIdentifier } = buyer;
  const product = productByCode(ports.config, productCode);
  if (!product) {
    ports.log.error('A buyer came for a product that is not configured.', { productCode, accountId });
    return 'foreign-product';
  }

  const subscription = await recordPurchase(ports, {
    accountId,
    product,
    customerIdentifier,
    fact: { kind: 'registered', at: secondOf(ports.clock.now()), licenseArn, agreementId },
    amend: (holding) => (trialHinted ? { ...holding, trialHinted } : holding),
  });
  const [code] = await Promise.all([issueCode(ports, subscription), prompt(ports, accountId)]);
  ports.log.info('A buyer registered.', { subscription: subscription.id, product: product.name });
  return { product, code };
}

/** A double click or a reload posts the same token again, and AWS may call that expired. */
async function resolve(
  { resolveToken, table, clock }: RegisterPorts,
  token: string,
): ReturnType<ResolveToken> {
  const key = { pk: `token#${digest([token], 64)}`, sk: 'token' };
  const resolved = await resolveToken(token);
  if (resolved === 'invalid') return resolved;
  if (resolved === 'expired') {
    const recall = (): Promise<Item<Buyer> | undefined> => table.get<Buyer>(key);
    const earlier = (await recall()) ?? (await clock.sleep(FIRST_CLICK_WAIT).then(recall));
    return earlier?.expiresAt !== undefined && clock.now() < earlier.expiresAt ? earlier.data : resolved;
  }
  await table.putIf({ ...key, data: resolved, expiresAt: clock.now() + REPEAT_WINDOW }, undefined);
  return resolved;
}

/** Stores what the built-in form took. */
export async function saveContact(
  ports: BillingPorts & PromptPorts,
  code: string,
  contact: Contact,
): Promise<void> {
  const { accountId, subscriptionId } = (await redeemCode(ports, code)).data;
  await changeAccount(ports, accountId, (account) => {
    const holding = account.holdings.find(({ id }) => id === subscriptionId);
    return holding ? withHolding(account, { ...holding, contact }) : account;
  });
  await prompt(ports, accountId);
}
