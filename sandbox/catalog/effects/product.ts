/** The life that all products share: Draft, Limited, Public and Restricted. */
import { doc, docs, pick, text, texts, unique } from '../json.ts';
import { bare, type Entity } from '../state.ts';
import { DESCRIBED_BY, updateInformation, updateWholeInformation } from './information.ts';
import type { Effects, Step } from './step.ts';
import { isPublicOffer } from './terms.ts';
import { deliveryOptionsOf, visibilityOf } from './versions.ts';

/** Stand-ins for the accounts with which AWS tests a product. */
const AWS_ACCOUNTS = ['000000000101', '000000000102'];

export const productEffects: Effects = {
  CreateProduct: createProduct,
  UpdateInformation: updateWholeInformation,
  UpdateTargeting: updateTargeting,
  ReleaseProduct: releaseProduct,
  UpdateVisibility: updateVisibility,
};

function createProduct(step: Step): void {
  const { entity, context } = step;
  entity.document = {
    Description: {
      ...Object.fromEntries(DESCRIBED_BY.map((field) => [field, null])),
      ProductCode: context.chance.hex(25),
      Manufacturer: null,
      Sku: null,
      AssociatedProducts: null,
      Visibility: 'Draft',
      ProductState: 'Active',
    },
    PromotionalResources: { LogoUrl: null, Videos: [], AdditionalResources: [], PromotionalMedia: null },
    SupportInformation: { Description: null, Resources: [] },
    Dimensions: [],
    Versions: [],
    Targeting: { PositiveTargeting: { BuyerAccounts: [...AWS_ACCOUNTS] } },
    ...(bare(entity.type) === 'ContainerProduct' && { Repositories: [], SignatureVerificationKeys: [] }),
    ...(bare(entity.type) === 'AmiProduct' && {
      Compatibility: { AvailableInstanceTypes: [], RestrictedInstanceTypes: [] },
      RegionAvailability: { Regions: [], Restrict: [], FutureRegionSupport: null },
    }),
  };
  updateInformation({ ...step, details: pick(step.details, 'ProductTitle') });
}

function updateTargeting({ entity, details, refuse }: Step): void {
  const accounts = texts(doc(details.PositiveTargeting).BuyerAccounts);
  if (visibilityOf(entity) === 'Restricted')
    refuse('INVALID_PRODUCT_VISIBILITY', 'Use a Public, Limited or Draft product.');
  entity.document.Targeting = {
    PositiveTargeting: { BuyerAccounts: unique([...accounts, ...AWS_ACCOUNTS]).sort() },
  };
}

function releaseProduct(step: Step): void {
  const { entity, changes, find, refuse } = step;
  if (visibilityOf(entity) !== 'Draft') refuse('INCOMPATIBLE_PRODUCT_STATUS', 'Use a product in Draft.');
  doc(entity.document.Description).Visibility = 'Limited';
  step.atTheEnd(() => {
    const withItsOffer = changes.some(({ changeType, entityId }) => {
      const offer = find(entityId)?.document ?? {};
      return changeType === 'ReleaseOffer' && offer.ProductId === entity.id && isPublicOffer(offer);
    });
    if (!withItsOffer)
      refuse('MISSING_RELEASE_OFFER', "Release the product's public offer in the same change set.");
    for (const part of missingParts(entity, step.context.settings.supportDescriptionRequired)) {
      refuse('VALIDATION_FAILED', `Provide ${part} before releasing the product.`);
    }
  });
}

function missingParts(entity: Entity, needsSupport: boolean): string[] {
  const { Description, PromotionalResources, SupportInformation, Dimensions } = entity.document;
  // A container's images can be pushed only once the product and its repositories exist.
  const isContainer = bare(entity.type) === 'ContainerProduct';
  const parts = {
    ...pick(doc(Description), ...DESCRIBED_BY),
    LogoUrl: doc(PromotionalResources).LogoUrl,
    SupportDescription: !needsSupport || doc(SupportInformation).Description,
    'a delivery option': isContainer || deliveryOptionsOf(entity).length,
    'a dimension': isContainer || docs(Dimensions).length,
  };
  return Object.entries(parts).flatMap(([name, present]) => (present ? [] : name));
}

function updateVisibility({ entity, details, refuse }: Step): void {
  const target = text(details.TargetVisibility);
  if (!['Limited', 'Public', 'Restricted'].includes(target)) {
    refuse('INVALID_TARGET_VISIBILITY', 'Provide Limited, Public or Restricted.');
  }
  if (visibilityOf(entity) === 'Draft') refuse('INVALID_PRODUCT_STATE', 'Release the product first.');
  if (details.ReplacementProductId && target !== 'Restricted') {
    refuse('INVALID_REPLACEMENT_PRODUCT_ID', 'Only a restricted product has a replacement.');
  }
  if (target === visibilityOf(entity)) return;
  Object.assign(
    doc(entity.document.Description),
    { Visibility: target },
    pick(details, 'ReplacementProductId'),
  );
  for (const option of deliveryOptionsOf(entity)) {
    if (target === 'Public' && option.Visibility === 'Limited' && option.Type !== 'EksAddOn')
      option.Visibility = 'Public';
  }
}
