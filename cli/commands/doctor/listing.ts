import type { HealthView } from '../../../shared/api/health.ts';
import { distinct } from '../../../shared/base/collections.ts';
import { isLoopback } from '../../../shared/base/loopback.ts';
import { listAt, stringsAt, textAt } from '../../../shared/publishing/targets/catalog/listing/fields.ts';
import { fulfillmentsOf } from '../../../shared/publishing/targets/catalog/listing/read.ts';
import type { Entity } from '../../../shared/publishing/targets/catalog/service/api.ts';
import { ApiError } from '../../../shared/sdk/client/index.ts';
import type { Connection } from '../../support/connection.ts';
import { counted } from '../../support/layout.ts';
import { attempt, type Check, failed, passed, skipped, type Verdict } from './check.ts';
import { isForbidden, isNotFound } from './deployment.ts';

type Product = HealthView['products'][number];
type Listed = Pick<Entity, 'type' | 'details'>;
/** Undefined if the Catalog has no such entity. */
export type ReadListing = (id: string) => Promise<Listed | undefined>;

/** Without publishing, the deployment has no access to the Catalog, so the user's own credentials are tried. */
export function listingReader(
  { client, url, outputs }: Connection,
  profile: string | undefined,
): ReadListing {
  return async (id) => {
    const entity = await attempt(client.catalog.entity(id));
    if (!(entity instanceof Error)) return entity;
    if (entity instanceof ApiError && entity.code === 'entity_not_found') return undefined;
    if (!isNotFound(entity) && !isForbidden(entity)) throw entity;
    // What runs on this machine has no listing in the real Catalog.
    if (!outputs && isLoopback(new URL(url))) throw new Error('publishing.catalog is off in this sandbox.');
    return describeDirectly(id, profile);
  };
}

async function describeDirectly(id: string, profile: string | undefined): Promise<Listed | undefined> {
  const [sdk, { createCatalogApi }, { withTimeout }, { systemClock }] = await Promise.all([
    import('@aws-sdk/client-marketplace-catalog'),
    import('../../../shared/publishing/targets/catalog/service/adapter.ts'),
    import('../../../shared/base/aws-client-options.ts'),
    import('../../../shared/base/system.ts'),
  ]);
  const client = new sdk.MarketplaceCatalogClient({ ...withTimeout(15_000), profile, region: 'us-east-1' });
  try {
    return await createCatalogApi(client, systemClock).describeEntity(id);
  } catch (cause) {
    const mend = 'That takes publishing.catalog, or aws-marketplace:DescribeEntity for your own credentials.';
    throw new Error(`${mend} ${(cause as Error).message}`, { cause });
  } finally {
    client.destroy();
  }
}

export async function checkListing(
  product: Product,
  read: ReadListing,
  registerUrl: string,
): Promise<Check[]> {
  const checks = (listing: Verdict, fulfilment: Verdict, dimensions: Verdict): Check[] =>
    Object.entries({ listing, 'fulfilment-url': fulfilment, dimensions }).map(([name, verdict]) => ({
      name,
      product: product.name,
      ...verdict,
    }));
  const unread = skipped('The listing was not read.');
  const { productId, productCode } = product;
  if (productId === null) return checks(skipped('The configuration gives it no productId.'), unread, unread);
  const listed = await attempt(read(productId));
  if (listed instanceof Error) {
    return checks(skipped(`${productId} could not be read. ${listed.message}`), unread, unread);
  }
  const mend =
    "Copy productId and productCode from the Management Portal, and deploy in the listing's account.";
  if (!listed)
    return checks(failed(`The Catalog has no ${productId} for this account.`, mend), unread, unread);
  const code = textAt(listed.details, 'Description.ProductCode');
  return checks(
    code === productCode
      ? passed(`${productId} has the product code ${code}.`)
      : failed(`The product code of ${productId} is ${code ?? 'missing'}, not ${productCode}.`, mend),
    checkFulfilment(listed, registerUrl),
    checkDimensions(listed, product),
  );
}

function checkFulfilment(listed: Listed, registerUrl: string): Verdict {
  if (!listed.type.startsWith('SaaSProduct')) return skipped('Only a SaaS product has one.');
  const options = fulfillmentsOf({ id: '', arn: '', ...listed });
  const urls = distinct(options.map((option) => textAt(option, 'FulfillmentUrl')));
  const expected = new URL(registerUrl);
  // A query does not change where the buyer's form goes.
  const isOurs = (url: string): boolean =>
    URL.canParse(url) && new URL(url).origin + new URL(url).pathname === expected.origin + expected.pathname;
  const others = urls.filter((url) => !isOurs(url));
  if (urls.length > 0 && others.length === 0) return passed(`The listing sends buyers to ${registerUrl}.`);
  if (isLoopback(expected) && !others.some((url) => URL.canParse(url) && isLoopback(new URL(url)))) {
    return skipped(`No listing can send buyers to ${registerUrl}, which only this machine reaches.`);
  }
  return failed(
    urls.length > 0
      ? `The listing sends buyers to ${others.join(', ')}.`
      : 'The listing has no fulfilment URL.',
    `Set it to ${registerUrl}. If a domain of your own leads there, name it with --register-url.`,
  );
}

function checkDimensions({ details }: Listed, { dimensions, entitlements }: Product): Verdict {
  const keysOf = (type: string): string[] =>
    distinct(
      listAt(details, 'Dimensions')
        .filter((dimension) => stringsAt(dimension, 'Types').includes(type))
        .map((dimension) => textAt(dimension, 'Key')),
    );
  const metered = keysOf('ExternallyMetered');
  const fault = (
    keys: readonly string[],
    known: readonly string[],
    say: (list: string) => string,
  ): string[] => {
    const missing = keys.filter((key) => !known.includes(key));
    return missing.length > 0 ? [say(missing.join(', '))] : [];
  };
  const faults = [
    ...fault(dimensions, metered, (list) => `The listing does not meter ${list}, so AWS refuses that usage.`),
    ...fault(metered, dimensions, (list) => `The configuration lacks ${list}, so that usage is rejected.`),
    ...fault(
      entitlements,
      keysOf('Entitled'),
      (list) => `The listing has no entitlement ${list}, so overageOf covers nothing.`,
    ),
  ];
  if (faults.length === 0)
    return passed(
      `The listing and the configuration agree on ${counted(metered.length, 'metered dimension')}.`,
    );
  return failed(
    faults.join(' '),
    'Spell the keys in the configuration as the listing does and deploy, or add them to the listing. Case counts.',
  );
}
