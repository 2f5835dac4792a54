import type { Path } from '../../../pipeline/document.ts';
import { isCopyOf } from './copies.ts';
import { isMeteredByAws } from './dimension-types.ts';
import { type Draft, without } from './draft.ts';
import { differingKeys, isEmpty, pathBack, picked, textAt, valueAt, written } from './fields.ts';
import { accountsOf, fulfillmentsOf, repositoryPathsOf, versionsOf } from './read.ts';
import { INFORMATION } from './tables.ts';

const MAX_REPOSITORIES = 70;

/** The first information that a product gets must hold all of these. */
export const FIRST_INFORMATION = [
  'title',
  'shortDescription',
  'longDescription',
  'logoUrl',
  'highlights',
  'categories',
  'keywords',
];

export function planInformation(draft: Draft): void {
  const { information = {} } = draft.wanted;
  const { information: current = {} } = draft.current;
  const keys = differingKeys(information, current, INFORMATION);
  const { logoUrl } = information;
  const isNewLogo =
    logoUrl !== undefined && !isCopyOf(draft.live?.tags ?? {}, 'logo', logoUrl, current.logoUrl);
  if (isNewLogo) keys.push('logoUrl');
  for (const key of keys)
    draft.differs(`information.${key}`, valueAt(current, key), valueAt(information, key));
  // A title alone goes with the product's creation.
  if (keys.length === 0 || (draft.knowsLive && !draft.live && keys.join() === 'title')) return;
  const lacks = (key: string): boolean => isEmpty(valueAt({ ...current, ...information }, key));
  // A release reports the same gaps itself.
  const gaps = draft.knowsLive && draft.isDraft && !draft.releases ? FIRST_INFORMATION.filter(lacks) : [];
  if (gaps.length > 0)
    draft.error(['information'], `AWS takes a draft's first information only whole. Add ${gaps.join(', ')}.`);
  if (draft.knowsLive && draft.isDraft && lacks('support')) {
    draft.warn(
      ['information', 'support'],
      'AWS may refuse a new product without this. Say how buyers get help.',
    );
  }
  draft.change({
    on: 'product',
    type: 'UpdateInformation',
    details: written(picked(information, keys), INFORMATION),
    origin: (path) => ['information', ...pathBack(path, INFORMATION)],
    copies: isNewLogo ? { logo: logoUrl } : {},
    mayChangeNothing: isNewLogo && keys.length === 1 && current.logoUrl !== undefined,
  });
}

export function planAccounts(draft: Draft): void {
  const { live, wanted, current } = draft;
  const accounts = wanted.allowedAccounts;
  if (!accounts) return;
  const shown = live ? accountsOf(live.product) : [];
  const added = without(accounts, shown);
  const removed = without(current.allowedAccounts ?? [], accounts);
  if (added.length === 0 && (removed.length === 0 || isCopyOf(live?.tags ?? {}, 'accounts', accounts, shown)))
    return;
  draft.differs('allowedAccounts', current.allowedAccounts, accounts);
  if (current.visibility === 'Restricted') {
    draft.error(
      ['allowedAccounts'],
      'A restricted product keeps its allowlist. Make it Limited first, in an apply of its own.',
    );
  }
  if (removed.length > 0 && live?.awsAccounts.length === 0) {
    draft.warn(
      ['allowedAccounts'],
      `Some of ${removed.join(', ')} may be AWS's own accounts. AWS keeps those, and after this apply they are known.`,
    );
  }
  draft.change({
    on: 'product',
    type: 'UpdateTargeting',
    details: { PositiveTargeting: { BuyerAccounts: accounts } },
    origin: (path) => ['allowedAccounts', ...path.slice(2)],
    needs: removed.length > 0 && !draft.isDraft ? 'restrictions' : undefined,
    copies: { accounts },
    mayChangeNothing: added.length === 0,
  });
}

export function planFulfillment(draft: Draft): void {
  const { fulfillmentUrl } = draft.wanted;
  if (fulfillmentUrl === undefined || fulfillmentUrl === draft.current.fulfillmentUrl) return;
  const options = fulfillmentsOf(draft.live?.product);
  if (options.some((it) => textAt(it, 'FulfillmentUrl') === fulfillmentUrl)) {
    draft.warn(
      ['fulfillmentUrl'],
      `Another delivery option has this URL, and most buyers still go to ${draft.current.fulfillmentUrl}. Choose between the two in the portal.`,
    );
    return;
  }
  if (options.length === 0 && versionsOf(draft.live?.product).some((it) => it.options.length > 0)) {
    draft.error(
      ['fulfillmentUrl'],
      "The product's delivery options are all unavailable. Make one available in the portal first.",
    );
  }
  const Id = textAt(options[0], 'Id');
  const isApi = textAt(options[0], 'Type') === 'ApiDelivery';
  const kind = isApi ? 'ApiDeliveryOptionDetails' : 'SaaSUrlDeliveryOptionDetails';
  draft.differs('fulfillmentUrl', draft.current.fulfillmentUrl, fulfillmentUrl);
  draft.change({
    on: 'product',
    type: Id ? 'UpdateDeliveryOptions' : 'AddDeliveryOptions',
    details: {
      DeliveryOptions: [{ ...(Id && { Id }), Details: { [kind]: { FulfillmentUrl: fulfillmentUrl } } }],
    },
    origin: () => ['fulfillmentUrl'],
  });
}

export function planAvailability(draft: Draft): void {
  planOffered(draft, 'regions', 'Regions');
  planOffered(draft, 'instanceTypes', 'InstanceTypes');
  checkInstanceDimensions(draft);
  const { futureRegions } = draft.wanted;
  const { futureRegions: current = [] } = draft.current;
  if (!futureRegions || futureRegions.toSorted().join() === current.toSorted().join()) return;
  draft.differs('futureRegions', draft.current.futureRegions, futureRegions);
  draft.change({
    on: 'product',
    type: 'UpdateFutureRegionSupport',
    details: { FutureRegionSupport: { SupportedRegions: futureRegions } },
    origin: (path) => ['futureRegions', ...path.slice(2)],
  });
}

/** Repositories are never deleted, so only the missing ones matter. */
export function planRepositories(draft: Draft): void {
  const { repositories = [] } = draft.wanted;
  const paths = repositoryPathsOf(draft.live?.product);
  const added = without(repositories, [...paths, ...(draft.current.repositories ?? [])]);
  if (added.length === 0) return;
  if (paths.length + added.length > MAX_REPOSITORIES) {
    draft.error(
      ['repositories'],
      `A product takes ${MAX_REPOSITORIES} repositories. Put several images in one, under different tags.`,
    );
  }
  for (const name of added) draft.differs(`repositories[${name}]`, undefined, name);
  draft.change({
    on: 'product',
    type: 'AddRepositories',
    details: { Repositories: added.map((RepositoryName) => ({ RepositoryName, RepositoryType: 'ECR' })) },
    origin: originAmong('repositories', repositories, added),
  });
}

function planOffered(draft: Draft, key: 'regions' | 'instanceTypes', name: string): void {
  const wanted = draft.wanted[key];
  if (!wanted) return;
  const current = draft.current[key] ?? [];
  const [added, removed] = [without(wanted, current), without(current, wanted)];
  for (const item of added) draft.differs(`${key}[${item}]`, undefined, item);
  for (const item of removed) draft.differs(`${key}[${item}]`, item, undefined);
  if (added.length > 0) {
    const origin = originAmong(key, wanted, added);
    draft.change({ on: 'product', type: `Add${name}`, details: { [name]: added }, origin });
  }
  if (removed.length === 0) return;
  if (wanted.length === 0)
    draft.error([key], 'A product needs at least one. Keep one, or restrict the product.');
  draft.restrict({
    on: 'product',
    type: `Restrict${name}`,
    details: { [name]: removed },
    origin: () => [key],
  });
}

/** An AMI that is billed by the hour needs a dimension for each instance type. */
function checkInstanceDimensions(draft: Draft): void {
  const { dimensions, wanted, knowsLive } = draft;
  const added = addedTypes(draft);
  if (!knowsLive || added.length === 0) return;
  if (dimensions.length === 0)
    draft.error(['dimensions'], 'AWS takes instance types only on a product with dimensions. Add them.');
  const hourly = dimensions.filter(isMeteredByAws).map(({ key }) => key);
  for (const type of hourly.length > 0 ? without(added, hourly) : []) {
    draft.error(
      ['instanceTypes', wanted.instanceTypes?.indexOf(type) ?? 0],
      `${type} needs a dimension and a price. Add { key: ${type}, types: [Metered] } to dimensions.`,
    );
  }
}

export function addedTypes({ wanted, current }: Draft): string[] {
  return without(wanted.instanceTypes ?? [], current.instanceTypes ?? []);
}

function originAmong(key: string, all: readonly string[], sent: readonly string[]): (path: Path) => Path {
  return ([, index]) => (typeof index === 'number' ? [key, all.indexOf(sent[index] ?? '')] : [key]);
}
