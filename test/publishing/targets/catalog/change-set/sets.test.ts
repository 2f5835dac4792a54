import { expect, it } from 'vitest';
import { changeSetKind } from '../../../../../shared/publishing/targets/catalog/change-set/kind.ts';
import { ami, change, creation, dimension, found, information, many, prices, ref, set } from './requests.ts';

const retitle = information({ ProductTitle: 'Acme' });
const on = (one, Identifier) => ({ ...one, Entity: { ...one.Entity, Identifier } });
const product = creation('SaaSProduct', 'CreateProduct', 'Product');
const offer = creation('Offer', 'CreateOffer', 'Offer', { ProductId: ref('Product') });
const release = change('SaaSProduct', 'ReleaseProduct', {});
const experience = creation('Experience', 'CreateExperience', 'Shop', { Name: 'Shop' });
const allow = change('Experience', 'AllowProductProcurement', { Products: [{ Ids: ['p'] }] }, ref('Shop'));
const audience = (id) => change('Experience', 'AssociateAudience', { Principals: ['123456789012'] }, id);
const seats = change('SaaSProduct', 'AddDimensions', [dimension('seats')]);
const pricing = prices('UsageBasedPricingTerm', '1');
const withDetails = (Details) => set({ ...retitle, DetailsDocument: undefined, Details });

it.each([
  ['20 changes', set(...many(20, (i) => on(retitle, `p${i}`)))],
  ['no catalog', { ChangeSet: [retitle] }],
  ['an empty tag value', { ...set(retitle), ChangeSetTags: [{ Key: 'équipe', Value: '' }] }],
  ['a reference to a later change', set(offer, product)],
  ['two creations', set(product, { ...product, ChangeName: 'Other' })],
  ['a released pair', set(release, change('Offer', 'ReleaseOffer', {}))],
  ['a priced new product', set(product, on(seats, ref('Product')), offer, on(pricing, ref('Offer')))],
  [
    'a stocked new experience',
    set(experience, change('Experience', 'CreateProcurementPolicy', {}, ref('Shop')), allow),
  ],
  ['a trial of an AMI version', { ...set(ami()), Intent: 'VALIDATE' }],
])('passes %s', (_name, request) => {
  expect(found(request)).toEqual([]);
});

it.each([
  ['error ', []],
  ['error ChangeSet', set()],
  ['error ChangeSet', set(...many(21, (i) => on(retitle, `p${i}`)))],
  ['error changeSet', { changeSet: [retitle] }],
  ['error Catalog', { ...set(retitle), Catalog: 'AwsMarketplace' }],
  ['error ClientRequestToken', { ...set(retitle), ClientRequestToken: 'a b' }],
  ['warning ChangeSetName', { ...set(retitle), ChangeSetName: 'Fix #12' }],
  ['error ChangeSetTags[0].Key', { ...set(retitle), ChangeSetTags: [{ Key: 'a,b', Value: '' }] }],
  ['warning Intent', { ...set(retitle), Intent: 'VALIDATE' }],
  ['error ChangeSet[0].Identifier', set({ ...product, Identifier: 'p' })],
  [
    'error ChangeSet[0].Entity.ChangeName',
    set({ ...retitle, Entity: { ...retitle.Entity, ChangeName: 'A' } }),
  ],
  ['error ChangeSet[0].Entity.Type', set(change('SaasProduct', 'UpdateInformation', { Sku: 'a' }))],
  ['warning ChangeSet[0].Entity.Type', set(change('SaaSProdcut', 'UpdateInformation', {}))],
  ['error ChangeSet[0].ChangeType', set({ ...retitle, ChangeType: 'Updateinformation' })],
  ['warning ChangeSet[0].ChangeType', set({ ...retitle, ChangeType: 'UpdateInfomation' })],
  ['error ChangeSet[0].ChangeType', set({ ...retitle, ChangeType: 'UpdatePricingTerms' })],
  ['error ChangeSet[0].Details', set({ ...retitle, Details: '{}' })],
  ['error ChangeSet[0].Details', withDetails('{"Sku": ')],
  ['error ChangeSet[0].Details', withDetails({ Sku: 'a' })],
  ['error ChangeSet[0].Details', withDetails(JSON.stringify({ Mascot: 'x'.repeat(16_384) }))],
  ['error ChangeSet[0].Details', withDetails(`{"a":${'['.repeat(8000)}${']'.repeat(8000)}}`)],
  ['error ChangeSet[0].DetailsDocument', withDetails(undefined)],
  ['error ChangeSet[0].Entity.Identifier', set(on(retitle, undefined))],
  ['error ChangeSet[1].Entity.Identifier', set(product, on(retitle, ref('product')))],
  ['error ChangeSet[1].Entity.Identifier', set(product, on(retitle, '$Product.Entity.Id'))],
  ['error ChangeSet[1].Entity.Identifier', set(product, on(pricing, ref('Product')))],
  ['error ChangeSet[0].DetailsDocument.ProductId', set(offer)],
  ['error ChangeSet[1].ChangeName', set(product, product)],
  ['error ChangeSet[0]', set({ ...on(retitle, ref('Self')), ChangeName: 'Self' })],
  ['error ChangeSet[1].ChangeType', set(on(retitle, 'p'), on(retitle, 'p@3'))],
  ['error ChangeSet[1].ChangeType', set({ ...retitle, ChangeName: 'First' }, on(retitle, ref('First')))],
  ['error ChangeSet[1].ChangeType', set(...many(2, () => change('DataProduct', 'AddRevisions', {})))],
  ['error ChangeSet[0]', set(release)],
  [
    'error ChangeSet[1]',
    set(retitle, change('SaaSProduct', 'UpdateVisibility', { TargetVisibility: 'Public' })),
  ],
  ['warning ChangeSet[0]', set(seats, pricing)],
  ['warning ChangeSet[0]', set({ ...seats, ChangeType: 'RestrictDimensions' })],
  ['error ChangeSet[1]', set(experience, allow)],
  ['error ChangeSet[1].DetailsDocument.Principals[0]', set(audience('a'), audience('b'))],
  [
    'error ChangeSet[2].DetailsDocument.Terms[0].RateCards[0].RateCard[0].DimensionKey',
    set(product, offer, on(pricing, ref('Offer'))),
  ],
])('finds %s (%#)', (problem, request) => {
  expect(found(request)).toEqual([problem]);
});

it('reports each change of a circle', () => {
  const link = (ChangeName, other) => ({ ...on(retitle, ref(other)), ChangeName });
  expect(found(set(link('A', 'B'), link('B', 'A')))).toEqual(['error ChangeSet[0]', 'error ChangeSet[1]']);
});

it('names each existing entity once, without its revision', () => {
  const request = set(product, on(retitle, ref('Product')), on(retitle, 'prod-1@4'), on(seats, 'prod-1'));
  expect(changeSetKind.entitiesOf(request)).toEqual(['catalog:prod-1']);
});
