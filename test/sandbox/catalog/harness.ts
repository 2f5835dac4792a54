import { MarketplaceCatalog } from '@aws-sdk/client-marketplace-catalog';
import { createCatalog } from '../../../sandbox/catalog/index.ts';
import { SAMPLE_PRODUCT } from '../../support/catalog.ts';
import { listen, simulate } from '../marketplace/harness.ts';

export const Catalog = 'AWSMarketplace';
export const ACME = 'prod-exampleacme01';
export const OFFER = 'offer-exampleacme01';
export const ARN = 'arn:aws:aws-marketplace:us-east-1:111122223333:AWSMarketplace';

/** `on(type, id)(changeType, details)` is a change. */
export const on =
  (type, Identifier = undefined) =>
  (ChangeType, DetailsDocument = {}, more = {}) => ({
    ChangeType,
    Entity: { Type: `${type}@1.0`, Identifier },
    DetailsDocument,
    ...more,
  });
export const acme = on('SaaSProduct', ACME);
export const offer = on('Offer', OFFER);
export const retitle = (ProductTitle = 'New title') => acme('UpdateInformation', { ProductTitle });
export const dimension = (Key) => ({
  Key,
  Name: Key,
  Description: Key,
  Unit: 'Units',
  Types: ['ExternallyMetered'],
});
export const usagePrices = (prices) => ({
  PricingModel: 'Usage',
  Terms: [
    {
      Type: 'UsageBasedPricingTerm',
      CurrencyCode: 'USD',
      RateCards: [
        { RateCard: Object.entries(prices).map(([DimensionKey, Price]) => ({ DimensionKey, Price })) },
      ],
    },
  ],
});

/** The changes that take a product from nothing to Limited. `own` are those of its type. */
export function launch(type, own) {
  const [product, itsOffer] = [on(type, '$P.Entity.Identifier'), on('Offer', '$O.Entity.Identifier')];
  return [
    on(type)('CreateProduct', {}, { ChangeName: 'P' }),
    product('UpdateInformation', {
      ProductTitle: 'Title',
      ShortDescription: 'Short',
      LongDescription: 'Long',
      LogoUrl: 'https://example.com/logo.png',
      Highlights: ['One'],
      Categories: ['Monitoring'],
      SearchKeywords: ['word'],
    }),
    product('AddDimensions', [dimension('units')]),
    ...Object.entries(own).map(([changeType, details]) => product(changeType, details)),
    product('ReleaseProduct'),
    on('Offer')('CreateOffer', { ProductId: '$P.Entity.Identifier' }, { ChangeName: 'O' }),
    itsOffer('UpdateInformation', { Name: 'Public', Description: 'The public offer.' }),
    itsOffer('UpdatePricingTerms', usagePrices({ units: '1' })),
    itsOffer('UpdateLegalTerms', {
      Terms: [{ Type: 'LegalTerm', Documents: [{ Type: 'StandardEula', Version: '2022-07-14' }] }],
    }),
    itsOffer('ReleaseOffer'),
  ];
}

/** A Catalog behind loopback HTTP, with the real SDK client and a clock that only `advance` moves. */
export async function serve(saved = undefined) {
  const { world, faults, clock, events } = simulate();
  const catalog = createCatalog({ world, faults, products: [SAMPLE_PRODUCT], saved });
  const { endpoint, needs } = await listen(catalog);
  const sdk = new MarketplaceCatalog({ endpoint, maxAttempts: 1 });
  const advance = (ms) => {
    clock.now += ms;
    catalog.tick();
  };
  const start = async (ChangeSet, more = {}) =>
    (await sdk.startChangeSet({ Catalog, ChangeSet, ...more })).ChangeSetId;
  const describe = (ChangeSetId) => sdk.describeChangeSet({ Catalog, ChangeSetId });
  const entity = (EntityId) => sdk.describeEntity({ Catalog, EntityId });
  const run = async (changes, more = {}) => {
    const id = await start(changes, more);
    advance(5000);
    return describe(id);
  };
  return {
    ...{ catalog, sdk, endpoint, needs, faults, clock, events, advance, start, describe, entity, run },
    read: async (id) => (await entity(id)).DetailsDocument,
    status: async (id) => (await describe(id)).Status,
    /** The codes of a set's errors, or else its status, or the name of its refusal. */
    async outcome(...changes) {
      const { ChangeSet = [], Status } = await run(changes).catch(({ name }) => ({ Status: name }));
      return ChangeSet.flatMap((it) => it.ErrorDetailList.map(({ ErrorCode }) => ErrorCode)).join() || Status;
    },
    /** The id of the entity of the first change. */
    create: async (changes) => (await run(changes)).ChangeSet[0].Entity.Identifier.split('@')[0],
    control: (method, name, body = {}) =>
      catalog.controls
        .find((it) => it.method === method && it.path === `/sandbox/catalog/${name}`)
        .handle({ body }),
  };
}

/** The name of the error, or `ok`. */
export const refusal = (call) =>
  call.then(
    () => 'ok',
    (error) => error.name,
  );
