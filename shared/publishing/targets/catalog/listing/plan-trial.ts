import { distinct } from '../../../../base/collections.ts';
import { quoted } from '../../../../base/input/schema.ts';
import type { Path } from '../../../pipeline/document.ts';
import { addDays, dayAt, partsOf } from '../calendar.ts';
import { keysOf } from './dimension-types.ts';
import { type Draft, without } from './draft.ts';
import { differingKeys, pathBack, written } from './fields.ts';
import { legalTermsOf } from './legal-terms.ts';
import { termOfType } from './read-offer.ts';
import type { Listing, Offer } from './schema.ts';
import { FREE_TRIAL } from './tables.ts';

type Trial = NonNullable<Offer['freeTrial']>;

/** AWS's guide gives no range for containers. */
const TRIAL_DAYS: Partial<Record<Listing['type'], readonly [least: number, most: number]>> = {
  saas: [7, 90],
  ami: [5, 31],
};
const PATH = ['offer', 'freeTrial'];

/** A SaaS trial is an offer of its own, unless the seller has put it on the paid offer to make it convert. */
export function hasOwnTrialOffer({ wanted, live }: Draft): boolean {
  return wanted.type === 'saas' && !(live?.offer && termOfType(live.offer, 'FreeTrialPricingTerm'));
}

/** The trial that results, or `false` if the file asks for nothing new. Without grants it covers all that is metered. */
export function changedTrial(
  draft: Draft,
  { freeTrial: wanted }: Offer,
  { freeTrial: current }: Offer,
): Trial | null | false {
  const isSame =
    wanted && current ? differingKeys(wanted, current, FREE_TRIAL).length === 0 : !wanted && !current;
  if (wanted === undefined || isSame) return false;
  const metered = keysOf(draft.dimensions, 'metered').map((dimension) => ({ dimension }));
  const trial = wanted && { ...(metered.length > 0 && { grants: metered }), ...current, ...wanted };
  draft.differs('offer.freeTrial', current, trial);
  if (trial) checkTrial(draft, trial);
  return trial;
}

export function planTrialOffer(draft: Draft, wanted: Offer, current: Offer): void {
  const trial = changedTrial(draft, wanted, current);
  if (trial === false) return;
  const origin = (path: Path): Path => [...PATH, ...pathBack(path.slice(2), FREE_TRIAL)];
  const isNew = !draft.live?.trial;
  const summary = `${trial ? (isNew ? 'Create' : 'Change') : 'End'} the free trial`;
  const send = (type: string, details: unknown): void =>
    draft.changeIn('trial', summary, {
      on: 'trial',
      type,
      details,
      origin,
      needs: draft.isDraft ? undefined : 'price-changes',
    });
  if (!trial) {
    send('UpdateAvailability', { AvailabilityEndDate: addDays(dayAt(draft.now), -1) });
    return;
  }
  if (draft.isDraft && !draft.releases)
    draft.error(PATH, 'A draft takes no free trial. Set visibility to Limited.');
  const Terms = [{ Type: 'FreeTrialPricingTerm', ...written(trial, FREE_TRIAL) }];
  send('UpdatePricingTerms', { PricingModel: 'Free', Terms });
  if (!isNew) return;
  if (draft.current.visibility === 'Restricted')
    draft.error(
      PATH,
      'A restricted product takes no new trial. Make it Limited first, in an apply of its own.',
    );
  const Name = `Free trial of ${draft.wanted.name ?? draft.wanted.id}`.slice(0, 150);
  send('UpdateInformation', { Name, Description: 'The public free trial.' });
  // A new offer takes only the latest standard contract.
  const { eula = current.eula ?? 'standard' } = wanted;
  send('UpdateLegalTerms', legalTermsOf(eula.startsWith('standard') ? 'standard' : eula));
  send('ReleaseOffer', {});
}

function checkTrial(draft: Draft, { duration, grants = [] }: Trial): void {
  const [least, most] = TRIAL_DAYS[draft.wanted.type] ?? [0, Infinity];
  const { days } = partsOf(duration);
  if (days < least || days > most) {
    draft.error(
      [...PATH, 'duration'],
      `A trial of this type of product lasts from P${least}D to P${most}D. Give such a duration.`,
    );
  }
  if (!draft.knowsLive) return;
  const path = [...PATH, 'grants'];
  const granted = grants.map(({ dimension }) => dimension);
  const [metered, entitled] = [keysOf(draft.dimensions, 'metered'), keysOf(draft.dimensions, 'entitled')];
  if (grants.length === 0) draft.error(path, 'Say which dimensions the trial grants, and how many of each.');
  for (const key of without(granted, [...metered, ...entitled])) {
    draft.error(path, `There is no dimension ${quoted(key)}. Add it to dimensions, or remove the grant.`);
  }
  if (entitled.length > 0) return;
  for (const key of without(metered, granted))
    draft.error(path, `A trial covers every metered dimension. Add ${quoted(key)}.`);
  if (distinct(grants.map(({ maxQuantity = 0 }) => maxQuantity)).length > 1) {
    draft.error(path, 'AWS needs the same maxQuantity for every metered dimension. Give them one.');
  }
}
