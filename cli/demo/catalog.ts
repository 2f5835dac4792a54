import type { Purchase } from '../../sandbox/testing.ts';
import { DAY, isoTime } from '../../shared/base/time.ts';
import type { PublicationView } from '../../shared/sdk/client/index.ts';
import { Failure } from '../support/failure.ts';
import { CUSTOMERS, type CustomerId, PRICES, PRODUCT, PRODUCT_ID } from './seller.ts';
import type { Stage } from './stage.ts';

type Document = Record<string, unknown>;

const DAYS_TO_ACCEPT = 21;

async function publish(
  stage: Stage,
  id: string,
  document: Document,
  outcome = 'succeeded',
): Promise<PublicationView> {
  const { publications } = stage.sandbox.client;
  await publications.publish({ id, document, allow: ['price-changes', 'low-prices'] });
  await stage.skipTo(stage.now + 30_000);
  const publication = await publications.get(id);
  if (publication.status === outcome) return publication;
  const causes = publication.errors.map(({ message }) => message).join(' ');
  throw new Failure('demo_failed', `The demo's publication ${id} is ${publication.status}. ${causes}`);
}

async function listingWith({ sandbox }: Stage, changes: Record<string, object>): Promise<Document> {
  const listing = await sandbox.client.publications.pull(PRODUCT_ID);
  const merged = Object.entries(changes).map(([key, fields]) => [
    key,
    { ...(listing[key] as object), ...fields },
  ]);
  return { ...listing, ...Object.fromEntries(merged) };
}

export async function publishListing(stage: Stage): Promise<void> {
  const information = {
    title: 'Acme Analytics',
    shortDescription: 'Query your event data without running a cluster.',
  };
  const offer = { usage: PRICES, contracts: [{ duration: 'P12M', prices: { request_pack: '0.36' } }] };
  await publish(stage, 'listing-launch', await listingWith(stage, { information, offer }));
}

export async function failToChangeLogo(stage: Stage): Promise<void> {
  await stage.sandbox.control('catalog/failures', {
    code: 'CLIENT_ERROR',
    errorCode: 'INVALID_INPUT',
    message: 'The logo could not be read. Provide a URL that is publicly accessible.',
  });
  const information = { logoUrl: 'https://example-assets.s3.amazonaws.com/new-logo.png' };
  await publish(stage, 'listing-new-logo', await listingWith(stage, { information }), 'failed');
}

/** A year's requests at a price for the whole. Gives the offer's id. */
export async function makeOffer(
  stage: Stage,
  customer: CustomerId,
  terms: Document,
): Promise<string | undefined> {
  const { company, accountId } = CUSTOMERS[customer];
  const { entities } = await publish(stage, `offer-${customer}`, {
    kind: 'PrivateOffer',
    name: `${company}, one year`,
    product: PRODUCT,
    buyers: [accountId],
    expires: isoTime(stage.now + DAYS_TO_ACCEPT * DAY).slice(0, 10),
    duration: 'P12M',
    ...terms,
  });
  return entities.find(({ type }) => type.startsWith('Offer'))?.id;
}

export async function acceptOffer(
  stage: Stage,
  customer: CustomerId,
  offerId: string | undefined,
): Promise<void> {
  await stage.welcome(customer, await stage.sandbox.control<Purchase>(`offers/${offerId}/accept`, {}));
}
