/** What the seller has in the Catalog before the sandbox starts. */
import type { ListedProduct } from '../marketplace/listings.ts';
import { applyChanges } from './apply.ts';
import { type Doc, doc, unique } from './json.ts';
import type { Change, Context } from './state.ts';

const SHARED_EXPERIENCE = 'exp-exampleshared1';
const MANAGEMENT_ACCOUNT = '999988887777';

export function seed(context: Context, products: readonly ListedProduct[]): void {
  const create = (changes: Change[]): Doc[] =>
    applyChanges(context, changes, context.world.now()).map((entity) => {
      if (entity.id === SHARED_EXPERIENCE) entity.owner = MANAGEMENT_ACCOUNT;
      context.entities.set(entity.id, entity);
      return entity.document;
    });
  for (const product of products) {
    const id = product.productId;
    if (id === undefined || context.entities.has(id)) continue;
    const [created] = create([...productChanges(id, product), ...offerChanges(id, product)]);
    doc(created?.Description).ProductCode = product.productCode;
  }
  if (!context.entities.has(SHARED_EXPERIENCE)) {
    create(
      changesOf('Experience@1.0', SHARED_EXPERIENCE, { CreateExperience: { Name: 'Shared marketplace' } }),
    );
  }
}

function changesOf(entityType: string, entityId: string, detailsByType: Doc): Change[] {
  return Object.entries(detailsByType).map(([changeType, details], index) => ({
    changeType,
    name: undefined,
    entityType,
    entityId,
    revision: undefined,
    creates: index === 0,
    details,
    tags: [],
    errors: [],
  }));
}

function keysOf({ dimensions }: ListedProduct): { metered: string[]; entitled: string[] } {
  return {
    metered: Object.keys(dimensions),
    entitled: unique(Object.values(dimensions).flatMap(({ overageOf }) => overageOf ?? [])),
  };
}

function productChanges(id: string, product: ListedProduct): Change[] {
  const { name } = product;
  const { metered, entitled } = keysOf(product);
  const FulfillmentUrl = 'https://example.com/register';
  return changesOf('SaaSProduct@1.0', id, {
    CreateProduct: {},
    UpdateInformation: {
      ProductTitle: name,
      ShortDescription: `${name} as a service.`,
      LongDescription: `${name} as a service, billed through AWS Marketplace.`,
      LogoUrl: 'https://example-assets.s3.amazonaws.com/logo.png',
      Highlights: ['Pay for what you use'],
      Categories: ['Monitoring'],
      SearchKeywords: ['example'],
      SupportDescription: 'Write to support@example.com.',
    },
    AddDimensions: unique([...metered, ...entitled]).map((Key) => ({
      Key,
      Name: Key,
      Description: Key,
      Unit: 'Units',
      Types: [
        ...(metered.includes(Key) ? ['ExternallyMetered'] : []),
        ...(entitled.includes(Key) ? ['Entitled'] : []),
      ],
    })),
    AddDeliveryOptions: {
      DeliveryOptions: [{ Details: { SaaSUrlDeliveryOptionDetails: { FulfillmentUrl } } }],
    },
    ReleaseProduct: {},
  });
}

function offerChanges(ProductId: string, product: ListedProduct): Change[] {
  const { metered, entitled } = keysOf(product);
  const card = (keys: string[], Price: string): Doc[] =>
    keys.map((DimensionKey) => ({ DimensionKey, Price }));
  const usage = {
    Type: 'UsageBasedPricingTerm',
    CurrencyCode: 'USD',
    RateCards: [{ RateCard: card(metered, '0.01') }],
  };
  const contract = {
    Type: 'ConfigurableUpfrontPricingTerm',
    CurrencyCode: 'USD',
    RateCards: [
      {
        Selector: { Type: 'Duration', Value: 'P12M' },
        Constraints: { MultipleDimensionSelection: 'Allowed', QuantityConfiguration: 'Allowed' },
        RateCard: card(entitled, '100'),
      },
    ],
  };
  return changesOf('Offer@1.0', `offer-${ProductId.replace(/^prod-/, '')}`, {
    CreateOffer: { ProductId },
    UpdateInformation: { Name: `Public offer for ${product.name}`, Description: 'The standard prices.' },
    UpdatePricingTerms:
      entitled.length > 0
        ? { PricingModel: 'Contract', Terms: [usage, contract] }
        : { PricingModel: 'Usage', Terms: metered.length > 0 ? [usage] : [] },
    UpdateLegalTerms: {
      Terms: [{ Type: 'LegalTerm', Documents: [{ Type: 'StandardEula', Version: '2022-07-14' }] }],
    },
    UpdateSupportTerms: { Terms: [{ Type: 'SupportTerm', RefundPolicy: 'Refunds within 30 days.' }] },
    ...(entitled.length > 0 && { UpdateRenewalTerms: { Terms: [{ Type: 'RenewalTerm' }] } }),
    ReleaseOffer: {},
  });
}
