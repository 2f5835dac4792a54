import { compare, distinct } from '../../../../base/collections.ts';
import { nearest, quoted } from '../../../../base/input/schema.ts';
import { sum } from '../../../../base/quantity.ts';
import type { Path } from '../../../pipeline/document.ts';
import { lengthOf } from '../calendar.ts';
import type { Findings } from '../findings.ts';
import { amountText, FINEST, invoiced, type Money, moneyOf, scaled } from './money.ts';
import type { Product } from './product.ts';
import type { Instalment, PrivateOffer } from './schema.ts';

const CONTRACT_DECIMALS = 3;
const HUNDRED = moneyOf(100);

/** Every price of an offer, with none left to work out. */
export interface Prices {
  readonly usage: Readonly<Record<string, string>>;
  /** For one unit and the whole term, where the buyer chooses how many. */
  readonly contractPrices: Readonly<Record<string, string>>;
  /** Where the offer fixes them. The instalments are then their price. */
  readonly quantities: Readonly<Record<string, number>>;
  readonly instalments: readonly Instalment[];
}

/** The price of one unit, beside the public one. */
export interface UnitPrice {
  readonly key: string;
  /** Undefined if neither the file nor the public offer gives it. */
  readonly price?: Money;
  /** In USD. For a contract, in proportion to its length. */
  readonly publicPrice?: Money;
}

export interface Quote {
  readonly usage: readonly UnitPrice[];
  readonly contract: readonly UnitPrice[];
  /** The public contract that the prices are compared with. */
  readonly publicDuration?: string;
  /** What the quantities cost at the prices above, if they all have one. */
  readonly computedTotal?: Money;
  readonly publicTotal?: Money;
  /** The public price of those quantities that have one. */
  readonly knownPublicTotal?: Money;
  readonly prices: Prices;
}

/** Works out what the file leaves to the public prices and the discount. `term` is the contract's length. */
export function quoteOf(offer: PrivateOffer, product: Product, term: string): Quote {
  const { quantities = {} } = offer.contract ?? {};
  const usage = distinct([...product.metered, ...Object.keys(offer.usage ?? {})]).map((key) =>
    unitPrice(offer, key, own(offer.usage, key), own(product.publicOffer.usage, key), FINEST),
  );
  const { contract, lines = [], publicDuration } = contractOf(offer, product, term);
  const isFixed = Object.keys(quantities).length > 0;
  const computedTotal = totalOf(lines, 'price', offer.currency ?? 'USD');
  const listed = lines.filter(({ publicPrice }) => publicPrice !== undefined);
  // AWS sells fixed quantities only with a schedule, so paying at once is a schedule of one.
  const atOnce =
    computedTotal === undefined
      ? []
      : [{ date: offer.starts ?? offer.expires, amount: amountText(computedTotal) }];
  const prices = {
    usage: cardOf(usage),
    contractPrices: isFixed ? {} : cardOf(contract),
    quantities,
    instalments: (offer.instalments ?? atOnce).toSorted((a, b) => compare(a.date, b.date)),
  };
  return {
    usage,
    contract,
    publicDuration,
    computedTotal,
    publicTotal: totalOf(lines, 'publicPrice', 'USD'),
    knownPublicTotal: totalOf(listed, 'publicPrice', 'USD'),
    prices,
  };
}

/** Rounded as an invoice is. Undefined unless each has a price. */
function totalOf(
  units: readonly UnitPrice[],
  which: 'price' | 'publicPrice',
  currency: string,
): Money | undefined {
  if (units.length === 0 || units.some((unit) => unit[which] === undefined)) return undefined;
  return invoiced(sum(units.map((unit) => unit[which] ?? 0n)), currency);
}

export function scheduledTotal(instalments: readonly { readonly amount: string }[]): Money {
  return sum(instalments.map(({ amount }) => moneyOf(amount)));
}

/** Reports the dimensions that the product lacks, and those that are left without a price. */
export function checkQuote(findings: Findings, offer: PrivateOffer, product: Product, quote: Quote): void {
  const { currency = 'USD', contract, instalments } = offer;
  const check = (units: readonly UnitPrice[], known: readonly string[], kind: string, path: Path): void => {
    for (const { key, price } of units) {
      if (!known.includes(key)) {
        const mend =
          known.length > 0 ? `Did you mean "${nearest(key, known)}"?` : 'It has none, so remove this.';
        const isQuantity = kind === 'contract' && contract?.quantities;
        findings.error(
          [...(isQuantity ? ['contract', 'quantities'] : path), key],
          `The product has no ${kind} dimension ${quoted(key)}. ${mend}`,
        );
      } else if (price === undefined && !(kind === 'contract' && instalments)) {
        findings.error(path, `${quoted(key)} has no public price in ${currency}. Give it one here.`);
      }
    }
  };
  check(quote.usage, product.metered, 'metered', ['usage']);
  check(quote.contract, product.prepaid, 'contract', ['contract', 'prices']);
  for (const key of Object.keys(contract?.prices ?? {})) {
    if (quote.contract.some((unit) => unit.key === key)) continue;
    findings.error(
      ['contract', 'prices', key],
      `${quoted(key)} has a price and no quantity. Give it one, or remove the price.`,
    );
  }
  if (quote.contract.length === 0 && (contract || product.model === 'Contract')) {
    const mend =
      product.prepaid.length > 0
        ? 'Give its prices or its quantities.'
        : 'This product has none to sell, so remove it.';
    findings.error(['contract'], `The contract holds no dimension. ${mend}`);
  }
}

/** A fraction of a yen cannot be paid, and is most likely a thousands separator or another currency's amount. */
export function checkInvoiceable(
  findings: Findings,
  { instalments = [], currency = 'USD' }: PrivateOffer,
): void {
  for (const [index, { amount }] of instalments.entries()) {
    if (invoiced(moneyOf(amount), currency) === moneyOf(amount)) continue;
    findings.error(
      ['instalments', index, 'amount'],
      `${amount} ${currency} cannot be invoiced. Give a whole amount.`,
    );
  }
}

function contractOf(
  offer: PrivateOffer,
  product: Product,
  term: string,
): Pick<Quote, 'contract' | 'publicDuration'> & { lines?: UnitPrice[] } {
  if (!offer.contract && product.model !== 'Contract') return { contract: [] };
  const { prices, quantities } = offer.contract ?? {};
  const cards = (product.publicOffer.contracts ?? [])
    .filter(({ duration }) => lengthOf(duration) > 0)
    .sort((a, b) => lengthOf(a.duration) - lengthOf(b.duration));
  const card = cards.findLast(({ duration }) => lengthOf(duration) <= lengthOf(term)) ?? cards[0];
  const onCard = Object.keys(card?.prices ?? {}).filter((key) => product.prepaid.includes(key));
  // Named prices alone are the whole offer. Beside a discount they are its exceptions.
  const offered = distinct([...(prices && !offer.discount ? [] : onCard), ...Object.keys(prices ?? {})]);
  // The unit price of a fixed quantity is only shown, so AWS's limit on decimals does not hold for it.
  const decimals = quantities ? FINEST : CONTRACT_DECIMALS;
  const share = [BigInt(lengthOf(term)), BigInt(lengthOf(card?.duration ?? term))] as const;
  const contract = (quantities ? Object.keys(quantities) : offered).map((key) =>
    unitPrice(offer, key, own(prices, key), own(card?.prices, key), decimals, share),
  );
  // Multiplied before anything is rounded, or a large quantity would multiply the rounding too.
  const lines = Object.entries(quantities ?? {}).map(([key, quantity]) => {
    const times = (price: string | number | null | undefined): string | undefined =>
      price === undefined || price === null ? undefined : amountText(moneyOf(price) * BigInt(quantity));
    return unitPrice(offer, key, times(own(prices, key)), times(own(card?.prices, key)), FINEST, share);
  });
  return { contract, lines, publicDuration: card?.duration };
}

function unitPrice(
  { discount = '0%', currency = 'USD' }: PrivateOffer,
  key: string,
  named: string | undefined,
  listed: string | number | null | undefined,
  decimals: number,
  [part, whole]: readonly [bigint, bigint] = [1n, 1n],
): UnitPrice {
  const price = named === undefined ? undefined : moneyOf(named);
  if (listed === undefined || listed === null) return { key, price };
  const kept = HUNDRED - moneyOf(discount.replace(/ ?%/, ''));
  const discounted =
    currency === 'USD' ? scaled(moneyOf(listed), part * kept, whole * HUNDRED, decimals) : undefined;
  return { key, price: price ?? discounted, publicPrice: scaled(moneyOf(listed), part, whole) };
}

function cardOf(units: readonly UnitPrice[]): Record<string, string> {
  return Object.fromEntries(
    units.flatMap(({ key, price }) => (price === undefined ? [] : [[key, amountText(price)]])),
  );
}

/** A dimension may be called `constructor`. */
function own<Value>(map: Readonly<Record<string, Value>> | undefined, key: string): Value | undefined {
  return map && Object.hasOwn(map, key) ? map[key] : undefined;
}
