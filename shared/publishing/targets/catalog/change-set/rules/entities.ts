import type { Fields } from '../shapes.ts';
import { amiChanges } from './ami.ts';
import { containerChanges } from './container.ts';
import { experienceChanges } from './experience.ts';
import { machineLearningChanges } from './machine-learning.ts';
import { offerChanges, offerSetChanges } from './offer.ts';
import { resaleChanges } from './resale.ts';
import { saasChanges } from './saas.ts';

/** The details of each change type, for version 1 of each entity type. */
export const CHANGES_BY_ENTITY: Readonly<Record<string, Fields>> = {
  SaaSProduct: saasChanges,
  AmiProduct: amiChanges,
  ContainerProduct: containerChanges,
  MachineLearningProduct: machineLearningChanges,
  Offer: offerChanges,
  OfferSet: offerSetChanges,
  ResaleAuthorization: resaleChanges,
  Experience: experienceChanges,
};

/** The known change types that make their entity. The other `Create…` ones add to an experience. */
export const CREATES_ENTITY = /^Create(Product|Experience|ResaleAuthorization|(Replacement)?Offer\w*)$/;
