import { distinct, sameData } from '../../../../base/collections.ts';
import type { Path } from '../../../pipeline/document.ts';
import type { Step } from '../../../pipeline/target.ts';
import { addDays, type Day, dayAt, lengthOf } from '../calendar.ts';
import type { Findings } from '../findings.ts';
import { type Json, textAt, valueAt } from '../listing/fields.ts';
import { isSameEula } from '../listing/legal-terms.ts';
import { termOfType } from '../listing/read-offer.ts';
import { pinned } from '../listing/requests.ts';
import { checkExpiry, checkLastCharge, endOf, termOf, validityOf } from './dates.ts';
import { checkAgainstRules } from './plan-new.ts';
import { quoteOf } from './prices.ts';
import type { Product } from './product.ts';
import { documentOf, type LiveOffer, pricedDurationOf, pricesOf } from './read.ts';
import { changesTo, type OfferRequest, requestOf, werePricedFrom } from './requests.ts';
import { PriceReview } from './review.ts';
import type { PrivateOffer } from './schema.ts';

export interface ReleasedOffer {
  readonly offer: PrivateOffer;
  readonly product: Product;
  readonly live: LiveOffer;
  readonly now: number;
}

/** What the file would have in a place, and what the offer has. */
type Comparison = readonly [path: Path, shown: unknown, wanted: unknown];

/** After its release an offer can change its expiry, its texts and some durations, and nothing else. */
export function planReleasedOffer(findings: Findings, released: ReleasedOffer): Step<OfferRequest>[] {
  const { offer, live, now } = released;
  const current = documentOf(live);
  const today = dayAt(now);
  for (const [path, shown, wanted] of [...frozenTerms(released, current), ...frozenPrices(released, today)]) {
    if (sameData(shown, wanted)) continue;
    const said = `${live.entity.id} has ${shown === undefined ? 'none' : JSON.stringify(shown)} here, which cannot change after its release.`;
    // A withdrawal can be urgent, so nothing holds it up.
    if (offer.withdrawn) findings.warn(path, said);
    else {
      findings.differs(path.join('.'), shown, wanted);
      findings.error(
        path,
        `${said} Make a new offer under another name, and set "withdrawn: true" on this one.`,
      );
    }
  }
  const steps = offer.withdrawn ? withdrawal(findings, current, today) : updates(findings, released, current);
  return steps.map(({ summary, details, needs }) => {
    const changes = changesTo(pinned(live.entity), details);
    checkAgainstRules(findings, changes, now);
    return { summary, needs, request: requestOf(`${offer.name}: ${summary}`, changes) };
  });
}

interface Update extends Omit<Step, 'request'> {
  readonly details: Record<string, Json | undefined>;
}

function frozenTerms({ offer, live }: ReleasedOffer, current: PrivateOffer): Comparison[] {
  const { buyers = [], replaces, renews, starts, currency = 'USD', eula } = offer;
  const { buyers: shownBuyers = [] } = current;
  // A replacement's buyer follows from its agreement, and AWS may not show it.
  const comparesBuyers = !replaces || (buyers.length > 0 && shownBuyers.length > 0);
  const isSameRenewal =
    renews === current.renews || (renews && renews !== 'external' && current.renews === 'marketplace');
  const isDurationFixed = pricedDurationOf(live.entity) !== undefined && !endOf(current);
  const comparisons: (Comparison | false)[] = [
    comparesBuyers && [['buyers'], shownBuyers.toSorted(), buyers.toSorted()],
    [['replaces'], current.replaces, replaces],
    !isSameRenewal && [['renews'], current.renews, renews],
    [['currency'], current.currency ?? 'USD', currency],
    [['starts'], current.starts, starts],
    [[offer.ends ? 'ends' : 'duration'], endOf(current), endOf(offer)],
    isDurationFixed && [['duration'], current.duration, offer.duration],
    eula !== undefined && !isSameEula(live.tags, eula, current.eula) && [['eula'], current.eula, eula],
  ];
  return comparisons.filter((comparison) => comparison !== false);
}

function frozenPrices({ offer, product, live }: ReleasedOffer, today: Day): Comparison[] {
  const shown = pricesOf(live.entity);
  if (werePricedFrom(offer, live.tags, shown)) return [];
  // Dimensions that the product has gained since are no part of this offer.
  const asOffered = {
    ...product,
    metered: Object.keys(shown.usage),
    prepaid: Object.keys({ ...shown.contractPrices, ...shown.quantities }),
  };
  const { prices } = quoteOf(offer, asOffered, termOf(offer, today));
  const byKey = (path: Path, part: 'usage' | 'contractPrices' | 'quantities'): Comparison[] =>
    distinct([...Object.keys(shown[part]), ...Object.keys(prices[part])]).map((key) => [
      [...path, key],
      valueAt(shown[part], [key]),
      valueAt(prices[part], [key]),
    ]);
  return [
    ...byKey(['usage'], 'usage'),
    ...byKey(['contract', 'prices'], 'contractPrices'),
    ...byKey(['contract', 'quantities'], 'quantities'),
    [['instalments'], shown.instalments, prices.instalments],
  ];
}

function withdrawal(findings: Findings, { expires }: PrivateOffer, today: Day): Update[] {
  if (expires < today) return [];
  const AvailabilityEndDate = addDays(today, -1);
  findings.differs('expires', expires, AvailabilityEndDate);
  return [{ summary: 'Withdraw the offer', details: { UpdateAvailability: { AvailabilityEndDate } } }];
}

function updates(findings: Findings, released: ReleasedOffer, current: PrivateOffer): Update[] {
  const { offer, product, live, now } = released;
  const today = dayAt(now);
  const { name, description = current.description, expires, duration } = offer;
  const { instalments } = pricesOf(live.entity);
  const isPriced = pricedDurationOf(live.entity) !== undefined;
  const [wasOpen, isOpen] = [current.expires >= today, expires >= today];
  const changed = {
    name: name !== current.name,
    description: description !== current.description,
    // One day in the past is as good as another.
    expires: expires !== current.expires && (wasOpen || isOpen),
    duration: duration !== current.duration && !isPriced && !endOf(current) && !endOf(offer),
  };
  for (const [key, hasChanged] of Object.entries(changed)) {
    if (hasChanged) findings.differs(key, valueAt(current, key), valueAt(offer, key));
  }
  if (changed.expires && isOpen) checkExpiry(findings, offer, instalments);
  if (isOpen && !wasOpen) {
    findings.warn(
      ['expires'],
      `The offer lapsed or was withdrawn after ${current.expires}. This opens it again, at the prices that it had.`,
    );
  }
  if (changed.duration) {
    checkLastCharge(findings, offer, instalments, today);
    if (!isOpen)
      findings.error(['duration'], 'AWS does not change an offer that has lapsed. Extend expires too.');
  }

  const isPrepaidHourly = isPriced && product.model === 'Usage' && !endOf(current);
  const term = validityOf(offer, today, isPrepaidHourly);
  const validity = { Terms: [{ Type: 'ValidityTerm', ...term }] };
  const mustLastLonger =
    isPrepaidHourly &&
    isOpen &&
    agreementLength(term) > agreementLength(termOfType(live.entity, 'ValidityTerm'));
  const planned: (Update | false)[] = [
    changed.expires && {
      summary: expirySummary(current.expires, expires, today),
      details: {
        UpdateAvailability: { AvailabilityEndDate: expires },
        UpdateValidityTerms: mustLastLonger ? validity : undefined,
      },
      // A slip in the year would otherwise end a deal.
      needs: isOpen ? [] : ['restrictions'],
    },
    changed.duration && {
      summary: 'Change how long the agreement lasts',
      details: { UpdateValidityTerms: validity },
      needs: reviewNewTerm(findings, released),
    },
    (changed.name || changed.description) && {
      summary: "Change the offer's texts",
      details: { UpdateInformation: { Name: name, Description: description } },
    },
  ];
  return planned.filter((update) => update !== false);
}

/** The same instalments then buy more time, or less, which is another price. Gives the flags that it needs. */
function reviewNewTerm(findings: Findings, { offer, product, live, now }: ReleasedOffer): Step['needs'] {
  const { quantities, instalments } = pricesOf(live.entity);
  if (instalments.length === 0) return [];
  const term = termOf(offer, dayAt(now));
  const asReleased = { ...offer, contract: { quantities }, instalments: [...instalments] };
  const review = new PriceReview(findings, offer);
  review.showNewTerm(quoteOf(asReleased, product, term), term);
  return review.hasLowPrice ? ['price-changes', 'low-prices'] : ['price-changes'];
}

function agreementLength(validity: unknown): number {
  return lengthOf(textAt(validity, 'AgreementDuration') ?? '');
}

function expirySummary(before: Day, after: Day, today: Day): string {
  if (after < today) return 'Withdraw the offer';
  return after > before ? 'Extend the offer' : 'Shorten the offer';
}
