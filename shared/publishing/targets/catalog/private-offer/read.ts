import { compare } from '../../../../base/collections.ts';
import { TAG_PREFIX } from '../listing/copies.ts';
import { listAt, textAt, tidied, valueAt, withoutEmpty } from '../listing/fields.ts';
import { amountOf } from '../listing/rates.ts';
import { buyersOf, offerOf, termOfType } from '../listing/read-offer.ts';
import type { Entity } from '../service/api.ts';
import type { Prices } from './prices.ts';
import type { PrivateOffer } from './schema.ts';

/** AWS keeps only the fact of a renewal, and not which agreement it renews. */
export const RENEWS_TAG = `${TAG_PREFIX}renews`;

/** A private offer as AWS has it. */
export interface LiveOffer {
  readonly entity: Entity;
  readonly tags: Readonly<Record<string, string>>;
}

export function pricesOf(entity: Entity): Prices {
  const { usage = {}, contracts = [] } = offerOf(entity);
  const grants = listAt(termOfType(entity, 'FixedUpfrontPricingTerm'), 'Grants');
  const instalments = listAt(termOfType(entity, 'PaymentScheduleTerm'), 'Schedule').map((charge) => ({
    date: dayIn(charge, 'ChargeDate') ?? '',
    amount: amountOf(valueAt(charge, 'ChargeAmount')),
  }));
  return {
    usage: usage as Prices['usage'],
    contractPrices: (contracts[0]?.prices ?? {}) as Prices['contractPrices'],
    quantities: Object.fromEntries(
      grants.map((it) => [textAt(it, 'DimensionKey'), Number(valueAt(it, 'MaxQuantity'))]),
    ),
    instalments: instalments.sort((a, b) => compare(a.date, b.date)),
  };
}

/** The duration that is part of a price, and so as fixed as the price is. */
export function pricedDurationOf(entity: Entity): string | undefined {
  return (
    offerOf(entity).contracts?.[0]?.duration ??
    textAt(termOfType(entity, 'FixedUpfrontPricingTerm'), 'Duration')
  );
}

/** The document that describes an offer. It gives the product by its id. */
export function documentOf({ entity, tags }: LiveOffer): PrivateOffer {
  const details = tidied(entity.details);
  const { name = '', description, currency, eula } = offerOf(entity);
  const { usage, contractPrices, quantities, instalments } = pricesOf(entity);
  const validity = termOfType(entity, 'ValidityTerm');
  const ends = dayIn(validity, 'AgreementEndDate');
  const replaces = textAt(details, 'AgreementId');
  const channel = textAt(details, 'PreExistingAgreement.AcquisitionChannel');
  const availability = listAt(details, 'Rules').find((rule) => textAt(rule, 'Type') === 'AvailabilityRule');
  const expires = dayIn(availability, 'AvailabilityEndDate') ?? '';
  const starts = dayIn(validity, 'AgreementStartDate');
  return withoutEmpty<PrivateOffer>({
    kind: 'PrivateOffer',
    name,
    product: textAt(details, 'ProductId') ?? '',
    description,
    buyers: buyersOf(entity),
    replaces,
    renews:
      channel && !replaces
        ? (tags[RENEWS_TAG] ?? (channel === 'External' ? 'external' : 'marketplace'))
        : undefined,
    expires,
    // A replacement has a start of its own only where its agreement is booked ahead, and then it follows the expiry.
    starts: replaces && starts && starts <= expires ? undefined : starts,
    ends,
    duration: ends ? undefined : (pricedDurationOf(entity) ?? textAt(validity, 'AgreementDuration')),
    currency,
    usage,
    contract: withoutEmpty({ prices: contractPrices, quantities }),
    instalments: [...instalments],
    eula,
  });
}

/** AWS takes a day, and shows it as a time. */
function dayIn(value: unknown, route: string): string | undefined {
  return textAt(value, route)?.slice(0, 10);
}
