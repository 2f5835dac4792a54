import type { Adopting } from '../../api/subscriptions.ts';
import { sameData } from '../../base/collections.ts';
import { quoted } from '../../base/input/schema.ts';
import { Refusal } from '../../base/refusal.ts';
import { HOUR, hourOf, isoTime, secondOf } from '../../base/time.ts';
import type { BillingPorts } from '../ports.ts';
import { dimensionOf, productByNameOrCode } from '../products.ts';
import type { Product } from '../settings.ts';
import type { Adoption, Holding } from '../subscriptions/account.ts';
import { type PromptPorts, prompt, recordPurchase } from '../subscriptions/purchases.ts';
import type { Subscription } from '../subscriptions/subscription.ts';
import { claimed } from './claim.ts';

/** Takes over a buyer from an earlier integration, which keeps every hour before `billFrom`. */
export async function adopt(ports: BillingPorts & PromptPorts, request: Adopting): Promise<Subscription> {
  const { accountId, licenseArn, agreementId, customerIdentifier, customer, billFrom } = request;
  const product = checkedProduct(ports, request);
  const now = ports.clock.now();
  const subscription = await recordPurchase(ports, {
    accountId,
    product,
    customerIdentifier,
    // The seller vouches for the purchase. An end that AWS has reported, or reports later, still wins.
    fact: { kind: 'adopted', at: Math.min(billFrom, hourOf(now)), licenseArn, agreementId },
    amend: (holding, account) => {
      requireMovable(holding, billFrom, now);
      const alreadyCovered = coveredBefore(holding, request, now);
      const isRepeat = sameData(alreadyCovered, holding.adoption?.alreadyCovered);
      const given = isRepeat
        ? holding.adoption
        : { coveredAt: now, coveredAs: meaningOf(product, alreadyCovered) };
      const adopted = {
        ...holding,
        adoption: { ...given, at: holding.adoption?.at ?? secondOf(now), billFrom, alreadyCovered },
      };
      return customer === undefined ? adopted : claimed(account, adopted, customer, now);
    },
  });
  await prompt(ports, accountId);
  return subscription;
}

function checkedProduct({ config }: BillingPorts, request: Adopting): Product {
  const refuse = (message: string): Refusal => new Refusal('invalid_request', message);
  const product = productByNameOrCode(config, request.product);
  if (!product) {
    const names = config.products.map(({ name }) => name).join(', ');
    throw refuse(`product ${quoted(request.product)} is not configured. Use one of: ${names}.`);
  }
  if (request.billFrom % HOUR !== 0) {
    throw refuse(`billFrom must be on the hour, such as ${isoTime(hourOf(request.billFrom) + HOUR)}.`);
  }
  if (product.identity === 'license' && !request.licenseArn) {
    throw refuse(`licenseArn is missing. ${product.name} names its buyers by licence.`);
  }
  if (product.identity === 'customer-identifier' && !request.customerIdentifier) {
    throw refuse(`customerIdentifier is missing. ${product.name} names its buyers by it.`);
  }
  const stray = Object.keys(request.alreadyCovered ?? {}).find(
    (key) => !dimensionOf(product, key)?.overageOf,
  );
  if (stray !== undefined) {
    throw refuse(
      `alreadyCovered names ${quoted(stray)}, which is not a dimension with overageOf. Remove it.`,
    );
  }
  return product;
}

/** A later change of `per` must not change how much of the entitlement was used. */
function meaningOf(product: Product, alreadyCovered: Adoption['alreadyCovered']): Adoption['coveredAs'] {
  const named = Object.entries(product.dimensions).filter(([key]) => alreadyCovered?.[key] !== undefined);
  return Object.fromEntries(named.map(([key, { per, overageOf }]) => [key, { per, overageOf }]));
}

/** The figure is known only at the cut-over, so it may follow until the first hour draws on it. */
function coveredBefore({ adoption }: Holding, request: Adopting, now: number): Adopting['alreadyCovered'] {
  const { alreadyCovered = adoption?.alreadyCovered, billFrom } = request;
  if (!adoption || now < billFrom + HOUR || sameData(alreadyCovered, adoption.alreadyCovered))
    return alreadyCovered;
  throw new Refusal(
    'already_adopted',
    `alreadyCovered could change only until ${isoTime(billFrom + HOUR)}, when the first hour closed. Leave it out.`,
  );
}

/** Once either hour has begun, moving the cut-over would have two integrations, or none, bill an hour. */
function requireMovable({ adoption }: Holding, billFrom: number, now: number): void {
  if (!adoption || adoption.billFrom === billFrom || Math.min(adoption.billFrom, billFrom) > now) return;
  throw new Refusal(
    'already_adopted',
    `This buyer is billed from ${isoTime(adoption.billFrom)} on. The cut-over can move only while both hours lie ahead.`,
  );
}
