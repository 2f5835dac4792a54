import { compare, distinct, groupBy, sameData } from '../../../../base/collections.ts';
import type { Entity } from '../service/api.ts';
import { NAME_TAG, TAG_PREFIX } from './copies.ts';
import type { DeliveryOption, Version } from './delivery-schema.ts';
import { type Json, listAt, readBack, stringsAt, textAt, tidied, valueAt, withoutEmpty } from './fields.ts';
import { offerOf } from './read-offer.ts';
import { type Dimension, ENTITY_TYPES, type Listing } from './schema.ts';
import { DELIVERY, DIMENSION, INFORMATION } from './tables.ts';

/** A product as AWS has it. */
export interface Live {
  readonly product: Entity;
  readonly offer?: Entity;
  /** The offer that holds a SaaS product's free trial. */
  readonly trial?: Entity;
  readonly tags: Readonly<Record<string, string>>;
  /** Those that AWS has been seen to add to an allowlist. */
  readonly awsAccounts: readonly string[];
  /** What AWS's copies of templates and diagrams were made from. */
  readonly templates?: Readonly<Record<string, string>>;
  /** When this deployment last raised a price. */
  readonly raisedAt?: number;
}

export interface LiveOption {
  readonly id: string;
  readonly visibility?: string;
  /** Undefined for a type of delivery that a listing cannot describe. */
  readonly described?: DeliveryOption;
  /** The AMIs of its version. AWS does not show which parameter of a template takes which. */
  readonly amiIds: readonly string[];
}

export interface LiveVersion extends Omit<Version, 'delivery'> {
  readonly options: readonly LiveOption[];
}

export function typeOf({ type }: Entity): Listing['type'] | undefined {
  return (['saas', 'ami', 'container'] as const).find((key) => ENTITY_TYPES[key] === type.split('@')[0]);
}

/** The document that describes a product. */
export function listingOf(
  type: Listing['type'],
  { product, offer, trial, tags, awsAccounts }: Live,
): Listing {
  const details = tidied(product.details);
  const visibility = textAt(details, 'Description.Visibility');
  return withoutEmpty<Listing>({
    kind: 'Listing',
    type,
    name: tags[NAME_TAG],
    id: product.id,
    productCode: textAt(details, 'Description.ProductCode'),
    visibility: (['Draft', 'Limited', 'Public', 'Restricted'] as const).find((it) => it === visibility),
    information: informationOf(details),
    allowedAccounts: accountsOf(product).filter((account) => !awsAccounts.includes(account)),
    dimensions: dimensionsOf(product),
    ...deliveryOf(type, product),
    offer: offer && { ...(trial && { freeTrial: offerOf(trial).freeTrial }), ...offerOf(offer) },
    tags: Object.fromEntries(Object.entries(tags).filter(([key]) => !isReservedTag(key))),
  });
}

/** Those in use. AWS may go on showing the dimension of an instance type that was restricted. */
export function dimensionsOf({ details }: Entity): Dimension[] {
  const restricted = stringsAt(details, 'Compatibility.RestrictedInstanceTypes');
  return tidied(listAt(details, 'Dimensions'))
    .map((it) => readBack(it, DIMENSION) as Dimension)
    .filter(({ key }) => !restricted.includes(key));
}

export function isReservedTag(key: string): boolean {
  return key.startsWith(TAG_PREFIX) || /^aws:/i.test(key);
}

export function accountsOf({ details }: Entity): string[] {
  return stringsAt(details, 'Targeting.PositiveTargeting.BuyerAccounts');
}

/** The delivery options of a SaaS product that are in use. The first is the one that buyers are sent to. */
export function fulfillmentsOf(product: Entity | undefined): unknown[] {
  const rank = (option: unknown): number =>
    (textAt(option, 'Visibility') === 'Public' ? 0 : 2) + (textAt(option, 'Type') === 'ApiDelivery' ? 1 : 0);
  return listAt(product?.details, 'Versions')
    .flatMap((version) => listAt(version, 'DeliveryOptions'))
    .filter((option) => !['Restricted', 'Unavailable'].includes(textAt(option, 'Visibility') ?? ''))
    .sort((a, b) => rank(a) - rank(b));
}

/** Each with the seller's namespace, where there is one, and without the registry. */
export function repositoryPathsOf(product: Entity | undefined): string[] {
  const urls = distinct(listAt(product?.details, 'Repositories').map((it) => textAt(it, 'Url')));
  return urls.map((url) => url.slice(url.indexOf('/') + 1));
}

/** Oldest first. A title is all that a listing knows a version by, so those that share one count as one. */
export function versionsOf(product: Entity | undefined): LiveVersion[] {
  const dateOf = (version: unknown): number => Date.parse(textAt(version, 'CreationDate') ?? '') || 0;
  const all = tidied(listAt(product?.details, 'Versions')).sort((a, b) => compare(dateOf(a), dateOf(b)));
  const byTitle = groupBy(all, (version) => textAt(version, 'VersionTitle') ?? textAt(version, 'Id') ?? '');
  return [...byTitle].map(([title, parts]) => {
    const options = parts.flatMap((part) => listAt(part, 'DeliveryOptions').map((it) => optionOf(it, part)));
    return {
      title,
      releaseNotes: textAt(parts[0], 'ReleaseNotes'),
      published: textAt(parts[0], 'CreationDate') ?? 'earlier',
      restricted: options.every(({ visibility }) => visibility === 'Restricted') || undefined,
      options,
    };
  });
}

function informationOf(details: unknown): Json {
  const VideoUrls = distinct(listAt(details, 'PromotionalResources.Videos').map((it) => textAt(it, 'Url')));
  // AWS shows links without a scheme, and takes none.
  const AdditionalResources = listAt(details, 'PromotionalResources.AdditionalResources').map((link) => ({
    Text: textAt(link, 'Text'),
    Url: textAt(link, 'Url')?.replace(/^(?![a-z]+:)/i, 'https://'),
  }));
  return readBack({ ...(details as Json), VideoUrls, AdditionalResources }, INFORMATION);
}

function deliveryOf(type: Listing['type'], product: Entity): Partial<Listing> {
  const { details } = product;
  if (type === 'saas') return { fulfillmentUrl: textAt(fulfillmentsOf(product)[0], 'FulfillmentUrl') };
  const versions = versionsOf(product).map(({ options, ...version }) =>
    withoutEmpty({ ...version, delivery: distinct(options.map(({ described }) => described)) }),
  );
  if (type === 'container') {
    return { repositories: repositoryPathsOf(product).map((path) => path.replace(/^[^/]+\//, '')), versions };
  }
  const offered = (all: string, restricted: string): string[] =>
    stringsAt(details, all).filter((item) => !stringsAt(details, restricted).includes(item));
  const future = 'RegionAvailability.FutureRegionSupport';
  return {
    regions: offered('RegionAvailability.Regions', 'RegionAvailability.Restrict'),
    futureRegions: distinct([textAt(details, future), ...stringsAt(details, `${future}.SupportedRegions`)]),
    instanceTypes: offered('Compatibility.AvailableInstanceTypes', 'Compatibility.RestrictedInstanceTypes'),
    versions,
  };
}

function optionOf(option: unknown, version: unknown): LiveOption {
  const [type, delivery] =
    Object.entries(DELIVERY).find(([, it]) => it.read === textAt(option, 'Type')) ?? [];
  const described =
    delivery &&
    (withoutEmpty({
      type,
      // AWS makes up the title of an AMI.
      title: type === 'ami' ? undefined : textAt(option, 'Title'),
      ...readBack({ ...(option as Json), ...sourcesOf(option, version) }, delivery.fields),
    }) as DeliveryOption);
  const amiIds = distinct(listAt(version, 'Sources').map((source) => textAt(source, 'Image')));
  return { id: textAt(option, 'Id') ?? '', visibility: textAt(option, 'Visibility'), described, amiIds };
}

/** By type. An option names only one source, so another counts as its own only if there is no doubt. */
function sourcesOf(option: unknown, version: unknown): Json {
  const content = (source: unknown): Json => ({ ...(source as Json), Id: undefined });
  const byType = groupBy(listAt(version, 'Sources'), (source) => textAt(source, 'Type'));
  const entries = [...byType].map(([type, sources]) => {
    const own = sources.find((source) => valueAt(source, 'Id') === valueAt(option, 'SourceId'));
    const areAlike = sources.every((source) => sameData(content(source), content(sources[0])));
    return [type, own ?? (areAlike ? sources[0] : undefined)];
  });
  return Object.fromEntries(entries);
}
