import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { planOf } from '../../../../../shared/publishing/targets/catalog/listing/plan.ts';
import { pulledListing } from '../../../../../shared/publishing/targets/catalog/listing/pull.ts';
import { listingOf } from '../../../../../shared/publishing/targets/catalog/listing/read.ts';
import { ENTITY_TYPES } from '../../../../../shared/publishing/targets/catalog/listing/schema.ts';
import {
  parseListing,
  validateListing,
} from '../../../../../shared/publishing/targets/catalog/listing/validate.ts';

const data = process.env.CONFORMANCE_DATA;

function entities(type) {
  const folder = join(data, 'catalog-shapes', 'entity-details', `${type.toLowerCase()}_1_0`);
  return readdirSync(folder).map((name) => ({
    type: `${type}@1.0`,
    id: `${type}-1`,
    revision: '3',
    arn: 'arn',
    details: JSON.parse(readFileSync(join(folder, name), 'utf8')),
  }));
}

const livesOf = (type) =>
  entities(ENTITY_TYPES[type]).map((product) => ({
    product,
    offer: entities('Offer')[0],
    tags: {},
    awsAccounts: [],
  }));
const pulled = (type, live = livesOf(type).at(-1)) => listingOf(type, live);

describe.skipIf(!data)("AWS's read shapes", () => {
  test.each(['saas', 'ami', 'container'])('of %s pull to a valid listing with an empty plan', (type) => {
    for (const live of livesOf(type)) {
      const { leftOut, ...listing } = pulledListing(type, live, 0);
      // The sample offer both names countries and excludes the made-up XX.
      expect(leftOut).toEqual([expect.stringMatching(/^offer.excludedCountries/)]);
      expect(validateListing(listing, { now: 0 }).filter(({ severity }) => severity === 'error')).toEqual([]);
      const { differences, steps, problems } = planOf(parseListing(listing), live, 0);
      expect({ differences, steps, problems }).toEqual({ differences: [], steps: [], problems: [] });
    }
  });

  test('keep a second term of a type when a price changes', () => {
    const [live] = livesOf('saas');
    const { Terms } = live.offer.details;
    const second = { ...Terms.find(({ Type }) => Type === 'UsageBasedPricingTerm'), CurrencyCode: 'EUR' };
    Terms.push(second);
    const listing = pulled('saas', live);
    listing.offer.usage['m3.large'] = '0.05';
    const { steps } = planOf(parseListing(listing), live, 0);
    expect(JSON.stringify(steps)).toContain(JSON.stringify(second));
  });

  test('give each field its place', () => {
    expect(pulled('saas')).toMatchObject({
      visibility: 'Restricted',
      fulfillmentUrl: 'https://amazon.com',
      information: { sku: 'SKU', videos: [expect.stringContaining('.mp4')] },
      offer: { usage: { 'm3.large': '0.1' }, monthly: '100', byol: true, freeTrial: { duration: 'P30D' } },
    });
    expect(pulled('ami').versions[0].delivery).toMatchObject([
      { type: 'cloudformation', templateUrl: expect.stringContaining('Template') },
      {
        type: 'ami',
        userName: 'Administrator',
        endpoint: { port: 8443 },
        securityGroups: [{ fromPort: 22 }],
      },
    ]);
    expect(pulled('container')).toMatchObject({ repositories: ['test-repository-1', 'test-repository-2'] });
    expect(pulled('container').versions[0].delivery).toMatchObject([
      { type: 'images', services: ['ECS', 'EKS'], images: [expect.stringContaining(':1.0')] },
      { type: 'helm', chart: expect.stringContaining('my-helm'), parameters: [{ default: 'us-east-1' }] },
      { type: 'eks-add-on', architectures: ['amd64', 'arm64'] },
    ]);
  });

  test('keep the pricing terms that a listing cannot describe', () => {
    const [live] = livesOf('ami');
    const { steps } = planOf({ kind: 'Listing', type: 'ami', id: 'x', offer: { monthly: 90 } }, live, 0);
    expect(steps[0].request.ChangeSet[0]).toMatchObject({
      Entity: { Identifier: 'Offer-1@3' },
      DetailsDocument: {
        Terms: expect.arrayContaining([expect.objectContaining({ Type: 'FixedUpfrontPricingTerm' })]),
      },
    });
  });
});
