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
  readonly tags: Readonly<Record<string, string>>;
  /** Those that AWS has been seen to add to an allowlist. */
  readonly awsAccounts: readonly string[];
}

export interface LiveOption {
  readonly id: string;
  readonly visibility?: string;
  /** Undefined for a type of delivery that a listing cannot describe. */
  readonly described?: DeliveryOption;
}

export interface LiveVersion extends Omit<Version, 'delivery'> {
  readonly options: readonly LiveOption[];
}

export function typeOf({ type }: Entity): Listing['type'] | undefined {
  return (['saas', 'ami', 'container'] as const).find((key) => ENTITY_TYPES[key] === type.split('@')[0]);
}

/** The document that describes a product. */
export function listingOf(type: Listing['type'], { product, offer, tags, awsAccounts }: Live): Listing {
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
    dimensions: listAt(details, 'Dimensions').map((it) => readBack(it, DIMENSION) as Dimension),
    ...deliveryOf(type, product),
    offer: offer && offerOf(offer),
    tags: Object.fromEntries(Object.entries(tags).filter(([key]) => !isReservedTag(key))),
  });
}

export function isReservedTag(key: string): boolean {
  return key.startsWith(TAG_PREFIX) || /^aws:/i.test(key);
}

export function accountsOf({ details }: Entity): string[] {
  return stringsAt(details, 'Targeting.PositiveTargeting.BuyerAccounts');
}

/** The delivery options of a SaaS product that are in use. */
export function fulfillmentsOf(product: Entity | undefined): unknown[] {
  return listAt(product?.details, 'Versions')
    .flatMap((version) => listAt(version, 'DeliveryOptions'))
    .filter((option) => textAt(option, 'Visibility') !== 'Restricted');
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
    const urls = distinct(listAt(details, 'Repositories').map((it) => textAt(it, 'Url')));
    // After the registry comes the seller's namespace, where there is one.
    return { repositories: urls.map((url) => url.replace(/^[^/]+\/([^/]+\/)?/, '')), versions };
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
  return { id: textAt(option, 'Id') ?? '', visibility: textAt(option, 'Visibility'), described };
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
