import { beforeAll, describe, expect, test } from 'vitest';
import { notesIn } from '../../../../../shared/publishing/pipeline/notes.ts';
import { STAGES } from '../../../../../shared/publishing/targets/catalog/listing/draft.ts';
import { readLive } from '../../../../../shared/publishing/targets/catalog/listing/find.ts';
import { draftOf } from '../../../../../shared/publishing/targets/catalog/listing/plan.ts';
import { requestOf } from '../../../../../shared/publishing/targets/catalog/listing/requests.ts';
import { ALL, edited, example, Seller, versionLike } from './support.ts';

/** The planner and the simulated Catalog are written from AWS's guide apart, and must refuse the same things. */

const REGISTRY = '709825985650.dkr.ecr.us-east-1.amazonaws.com/example-seller';
const addOn = {
  type: 'eks-add-on',
  title: 'Add-on',
  description: 'The agent.',
  usage: 'Enable it.',
  images: [`${REGISTRY}/agent:1.0.0`],
  chart: `${REGISTRY}/agent-chart:1.0.0`,
  namespace: 'acme',
  addOnName: 'agent',
  addOnVersion: '1.0.0',
  addOnType: 'monitoring',
  kubernetesVersions: ['1.31'],
  architectures: ['amd64'],
};
const LISTINGS = {
  saas: example('saas'),
  ami: example('ami'),
  container: edited(example('container'), (it) => {
    it.versions[0].delivery.push(addOn);
    it.visibility = 'Public';
  }),
};

const set = (key, value) => (it) => Object.assign(it, { [key]: value });
const within = (key, values) => (it) => Object.assign(it[key], values);
const dimension = (values) => (it) =>
  it.dimensions.push({ key: 'extra', types: ['ExternallyMetered'], ...values });
/** A second version, with its option at `place` changed. */
const version = (place, values) => (it) => {
  const next = versionLike(it, '2');
  next.delivery = [{ ...next.delivery[place], ...values }];
  it.versions.push(next);
};
const both =
  (...edits) =>
  (it) =>
    edits.map((edit) => edit(it));
const usage = (prices) => (it) => Object.assign(it.offer.usage, prices);
const contracts = (...list) => within('offer', { contracts: list });

const CASES = {
  saas: [
    ['ValidationException', 'information.sku', within('information', { sku: 'x'.repeat(101) })],
    [
      'ValidationException',
      'information.videos',
      within('information', { videos: ['https://a.com/1', 'https://a.com/2'] }),
    ],
    [
      'ValidationException',
      'information.logoUrl',
      within('information', { logoUrl: 'http://a.s3.amazonaws.com/a.png' }),
    ],
    [
      'InvalidImageProperties',
      'information.logoUrl',
      within('information', { logoUrl: 'https://a.s3.amazonaws.com/a.svg' }),
    ],
    ['INVALID_INPUT', 'information.title', within('information', { title: 'Acme ™' })],
    ['ValidationException', 'fulfillmentUrl', set('fulfillmentUrl', 'http://example.com/register')],
    ['INVALID_UNIT', 'dimensions[3].unit', dimension({ unit: 'Seats' })],
    ['INVALID_DIMENSION', 'dimensions[3].name', dimension({ name: 'Seats' })],
    ['INVALID_DIMENSION', 'dimensions[3].types', dimension({ types: ['Metered'] })],
    ['INVALID_DIMENSION', 'dimensions[3].types', dimension({ types: ['Entitled'] })],
    ['ValidationException', 'dimensions[3].description', dimension({ description: 'x'.repeat(1001) })],
    ['INVALID_RATE_CARD', 'offer.usage', both(dimension({}), usage({ seats: 0.01 }))],
    ['INVALID_RATE_CARD', 'dimensions', both(dimension({ unit: 'GB' }), usage({ extra: 1 }))],
    ['INVALID_RATE_CARD', 'offer', usage({ seats: null })],
    ['INCOMPATIBLE_PRODUCT', 'offer.monthly', within('offer', { monthly: 5 })],
    ['INCOMPATIBLE_TERMS', 'offer.byol', within('offer', { byol: true })],
    [
      'INCOMPATIBLE_RATES',
      'offer.usage.requests',
      both(within('offer', { pricingModel: 'Free' }), usage({ seats: 0 })),
    ],
    ['INCOMPATIBLE_PRICING_MODEL', 'offer', contracts({ duration: 'P12M', prices: { seats: 5 } })],
    [
      'INVALID_SELECTOR_DURATION_VALUE',
      'offer.contracts',
      contracts({ duration: 'P6M', prices: { seats: 5 } }),
    ],
    ['INCOMPATIBLE_TERMS', 'offer.renewal', within('offer', { renewal: true })],
    ['INVALID_DURATION', 'offer.freeTrial.duration', within('offer', { freeTrial: { duration: 'P3D' } })],
    [
      'INVALID_GRANTS',
      'offer.freeTrial.grants',
      within('offer', { freeTrial: { duration: 'P7D', grants: [{ dimension: 'seats' }] } }),
    ],
    ['INVALID_COUNTRY_CODES', 'offer.countries[0]', within('offer', { countries: ['UK'] })],
    [
      'INVALID_TARGETING',
      'offer.excludedCountries',
      within('offer', { countries: ['US'], excludedCountries: ['FR'] }),
    ],
    ['ValidationException', 'offer.refundPolicy', within('offer', { refundPolicy: 'x'.repeat(501) })],
    ['ValidationException', 'offer.name', within('offer', { name: 'A <b>' })],
  ],
  ami: [
    ['TOO_MANY_REGIONS', 'futureRegions', set('futureRegions', ['All', 'US'])],
    ['INVALID_REGIONS', 'futureRegions[0]', set('futureRegions', ['eu-west-1'])],
    ['INVALID_DIMENSIONS', 'instanceTypes[2]', (it) => it.instanceTypes.push('c7i.large')],
    [
      'INVALID_RATE_CARD',
      'offer.usage',
      both((it) => it.instanceTypes.push('c7i.large'), dimension({ key: 'c7i.large', types: ['Metered'] })),
    ],
    ['DIMENSIONS_NOT_RESTICTED', 'dimensions[1]', (it) => it.instanceTypes.pop()],
    [
      'RECOMMENDED_INSTANCE_TYPE_RESTRICTED',
      'instanceTypes',
      (it) => [it.instanceTypes.shift(), it.dimensions.shift()],
    ],
    [
      'RECOMMENDED_INSTANCE_TYPE_NOT_AVAILABLE',
      'versions[1].delivery[0].recommendedInstanceType',
      version(0, { recommendedInstanceType: 'c7i.large' }),
    ],
    [
      'INVALID_DELIVERY_OPTIONS',
      'versions[1].delivery[1]',
      both(version(0, {}), (it) => it.versions[1].delivery.push(it.versions[1].delivery[0])),
    ],
    [
      'INVALID_CIDR_IP',
      'versions[1].delivery[0].securityGroups[0].ranges[0]',
      version(0, { securityGroups: [{ protocol: 'tcp', fromPort: 1, toPort: 1, ranges: ['10.0.0.0'] }] }),
    ],
    [
      'INVALID_SELECTOR_DURATION_VALUE',
      'offer.contracts',
      contracts({ duration: 'P24M', prices: { 'm7i.large': 1, 'm7i.xlarge': 2 } }),
    ],
    ['INVALID_RATE_CARD', 'offer.contracts', contracts({ duration: 'P730D', prices: { 'm7i.large': 1 } })],
    ['INVALID_DURATION', 'offer.freeTrial.duration', within('offer', { freeTrial: { duration: 'P4D' } })],
    ['INVALID_DURATION', 'offer.freeTrial.duration', within('offer', { freeTrial: { duration: 'P32D' } })],
    ['INCOMPATIBLE_TERMS', 'offer.monthly', within('offer', { monthly: 5 })],
  ],
  container: [
    [
      'NO_SERVICE_ACCOUNT_CONFIGURATION',
      'versions[1].delivery[0].parameters',
      version(1, { parameters: undefined }),
    ],
    [
      'INVALID_CONTAINER_IMAGE_REPOSITORY',
      'versions[1].delivery[0].images[0]',
      version(0, { images: [`${REGISTRY}/other:1`] }),
    ],
    [
      'TOO_MANY_CONTAINER_IMAGES',
      'versions[1].delivery[0].images',
      version(0, { services: ['Bedrock-AgentCore'], images: [`${REGISTRY}/agent:1`, `${REGISTRY}/agent:2`] }),
    ],
    [
      'DUPLICATE_OVERRIDE_PARAMETER_KEYS',
      'versions[1].delivery[0].parameters[1].key',
      version(1, { parameters: [{ key: 'a' }, { key: 'a' }] }),
    ],
    ['DUPLICATE_ADDON_VERSION', 'versions[1].delivery[0].addOnVersion', version(2, {})],
    [
      'INCOMPATIBLE_ADDON_NAME',
      'versions[1].delivery[0].addOnName',
      version(2, { addOnVersion: '2.0.0', addOnName: 'other' }),
    ],
    [
      'INVALID_ADDON_VERSION_PATTERN',
      'versions[1].delivery[0].addOnVersion',
      version(2, { addOnVersion: 'v2' }),
    ],
    [
      'INVALID_ARCHITECTURE',
      'versions[1].delivery[0].architectures[0]',
      version(2, { addOnVersion: '2.0.0', architectures: ['x86'] }),
    ],
    ['INCOMPATIBLE_SELECTOR_DURATION', 'offer', contracts({ duration: 'P1M', prices: { nodes: null } })],
    [
      'INCOMPATIBLE_RATE_CARD_CONSTRAINTS',
      'offer.contracts',
      contracts({ duration: 'P1M', prices: {}, quantities: false }),
    ],
    ['INVALID_RATE_CARD', 'offer.usage.nodes', within('offer', { usage: { nodes: 1 } })],
    ['INCOMPATIBLE_CURRENCY_CODE', 'offer.currency', within('offer', { currency: 'EUR' })],
    [
      'TOO_MANY_REPOSITORIES',
      'repositories',
      set(
        'repositories',
        Array.from({ length: 69 }, (_, n) => `r${n}`),
      ),
    ],
  ],
};

/** Rehearses the sets that the plan would have held, had it found nothing wrong, and gives AWS's codes. */
async function codesFromTheCatalog(seller, listing) {
  const sets = await seller.run(async (ports) => {
    const live = await readLive(
      { ...ports, notes: notesIn(ports.table) },
      await ports.catalog.describeEntity(seller.productId),
    );
    const draft = draftOf(listing, live, ports.clock.now(), true);
    const batches = STAGES.flatMap((stage) => draft.batches.filter((batch) => batch.stage === stage));
    return batches.map((batch) => requestOf(draft, batch, { isFirst: false, isPinned: true }));
  });
  return sets.flatMap(({ Catalog, ChangeSet }) => {
    try {
      const { ChangeSetId } = seller.catalog.startChangeSet(
        JSON.parse(JSON.stringify({ Catalog, ChangeSet, Intent: 'VALIDATE' })),
      );
      seller.pause();
      return seller.catalog
        .describeChangeSet({ Catalog, ChangeSetId })
        .ChangeSet.flatMap((it) => it.ErrorDetailList.map(({ ErrorCode }) => ErrorCode));
    } catch (error) {
      return error.name;
    }
  });
}

describe.each(Object.keys(CASES))('a live %s product', (type) => {
  let seller: Seller;
  beforeAll(async () => {
    seller = await Seller.of(LISTINGS[type]);
  });

  test.each(CASES[type])('%s is foreseen at %s (%#)', async (code, path, edit) => {
    const listing = edited(LISTINGS[type], edit);
    expect(await seller.refusals(listing)).toContainEqual(expect.stringContaining(`${path}: `));
    expect(await codesFromTheCatalog(seller, listing)).toContain(code);
  });
});

test.each([
  ['a Restricted product', { ...LISTINGS.saas, visibility: 'Restricted' }],
  ['an AMI whose buyers bring a license', { ...LISTINGS.ami, offer: { byol: true } }],
])('a trial of %s is refused by both', async (_, listing) => {
  const seller = new Seller();
  const { entities } = await seller.settle(listing, ALL);
  seller.productId = entities.find(({ type }) => type.includes('Product')).id;
  const withTrial = edited(listing, within('offer', { freeTrial: { duration: 'P14D' } }));
  expect(await seller.refusals(withTrial)).toEqual([expect.stringContaining('offer.freeTrial: ')]);
  expect(await codesFromTheCatalog(seller, withTrial)).toContain('INCOMPATIBLE_PRODUCT');
});
