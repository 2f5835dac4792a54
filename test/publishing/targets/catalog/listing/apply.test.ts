import { describe, expect, test } from 'vitest';
import { notesIn } from '../../../../../shared/publishing/pipeline/notes.ts';
import { listingTarget } from '../../../../../shared/publishing/targets/catalog/listing/target.ts';
import { createCatalogApi } from '../../../../../shared/publishing/targets/catalog/service/adapter.ts';
import { changeSetDriver } from '../../../../../shared/publishing/targets/catalog/service/driver.ts';
import { acme } from '../../../../support/backend.ts';
import { ALL, edited, errorsIn, example, outline, Seller, versionLike } from './support.ts';

const [saas, ami, container] = ['saas', 'ami', 'container'].map(example);

test.each(['saas', 'ami', 'container'])('%s goes from nothing to Limited, and round again', async (type) => {
  const listing = example(type);
  expect((await new Seller().plan(listing)).problems).toEqual([]);
  const seller = await Seller.of(listing);
  const pulled = await seller.pull();
  expect(pulled).toMatchObject({
    name: listing.name,
    visibility: 'Limited',
    allowedAccounts: ['111122223333'],
  });
  expect(pulled.versions?.map(({ delivery }) => delivery)).toEqual(
    listing.versions?.map(({ delivery }) =>
      delivery.map(({ accessRoleArn, ...shown }) => expect.objectContaining(shown)),
    ),
  );
  await seller.expectSettled(pulled);
  expect((await seller.plan(pulled)).problems).toEqual([]);
  await seller.redeployed().expectSettled(listing);

  const next = edited(pulled, (it) => {
    Object.assign(it.information, { sku: 'A-2', logoUrl: 'https://example-assets.s3.amazonaws.com/new.png' });
    it.allowedAccounts.push('444455556666');
    if (type !== 'ami') it.dimensions[0].description = 'Reworded';
    Object.assign(it.offer, { eula: 'https://example-assets.s3.amazonaws.com/eula.pdf', name: 'Standard' });
    it.tags = { team: null, stage: 'beta' };
    it.visibility = 'Public';
  });
  expect(outline(await seller.plan(next))).toEqual([
    'tags',
    `UpdateInformation UpdateTargeting ${type === 'ami' ? '' : 'UpdateDimensions '}UpdateInformation UpdateLegalTerms`,
    'UpdateVisibility',
  ]);
  await seller.settle(next);
  expect((await seller.pull()).tags).toEqual({ stage: 'beta' });
  expect(seller.products()).toHaveLength(1);
});

test('a draft stays one, loses a dimension with its price, and is released later', async () => {
  const seller = await Seller.of({ ...saas, visibility: 'Draft' });
  const fewer = edited(saas, (it) => {
    it.dimensions.pop();
    delete it.offer.usage.seats;
  });
  expect((await seller.apply(fewer)).errors).toMatchObject([{ code: 'not_allowed' }]);
  await seller.settle(fewer, ALL);
  expect(Object.keys((await seller.pull()).offer.usage)).toEqual(['requests', 'storage_gb']);
});

describe('drift', () => {
  test('is not found in spellings, line ends, order or what is left out', async () => {
    const seller = await Seller.of(saas);
    await seller.expectSettled(
      edited(saas, (it) => {
        it.offer.usage = { seats: '0.0200', requests: '00.4', storage_gb: '4E-5' };
        it.information.longDescription = it.information.longDescription.replaceAll('\n', '\r\n');
        it.information.keywords.reverse();
        it.dimensions.reverse();
      }),
    );
    await seller.expectSettled({ kind: 'Listing', type: 'saas', name: 'acme' });
  });

  test('is found in a logo or an account that the portal put there', async () => {
    const seller = await Seller.of(saas);
    const edit = (changeType, details) =>
      seller.catalog.editInPortal({ entity: seller.productId, changeType, details });
    edit('UpdateInformation', { LogoUrl: 'https://example-assets.s3.amazonaws.com/other.png' });
    edit('UpdateTargeting', { PositiveTargeting: { BuyerAccounts: ['111122223333', '444455556666'] } });
    expect((await seller.plan(saas)).changes).toMatchObject([
      { path: 'information.logoUrl' },
      { path: 'allowedAccounts', before: ['111122223333', '444455556666'], after: ['111122223333'] },
    ]);
    await seller.settle(saas, ALL);
  });

  test('that cannot be told from what AWS did is tried once, and is gone', async () => {
    const information = { logoUrl: 'https://example-assets.s3.amazonaws.com/logo.png' };
    const seller = new Seller();
    await seller.expectSettled(await seller.pull('prod-acme'));
    await seller.settle(
      { kind: 'Listing', type: 'saas', id: 'prod-acme', information, allowedAccounts: [] },
      ALL,
    );
  });
});

describe('a portal edit is not overwritten', () => {
  test('between the plan and the apply', async () => {
    const seller = await Seller.of(saas);
    const next = { ...saas, fulfillmentUrl: 'https://example.com/new' };
    const { basis } = await seller.plan(next);
    seller.catalog.editInPortal({ entity: seller.productId });
    expect((await seller.apply(next, { basis })).errors).toMatchObject([{ code: 'changed_since_plan' }]);
    await seller.settle(next);
  });

  test('between two steps', async () => {
    const seller = await Seller.of(saas);
    seller.intercept = (name, proceed, input) => {
      if (name === 'StartChangeSet' && input.ChangeSet[0].ChangeType === 'UpdateVisibility')
        seller.catalog.editInPortal({ entity: seller.productId });
      return proceed();
    };
    const outcome = await seller.apply({
      ...saas,
      fulfillmentUrl: 'https://example.com/new',
      visibility: 'Public',
    });
    expect(outcome).toMatchObject({ status: 'failed', steps: [{ done: true }, { done: false }] });
  });
});

describe('prices', () => {
  test('need the flag, and a rise follows cuts and new dimensions', async () => {
    const seller = await Seller.of(saas);
    const next = edited(saas, (it) => {
      it.dimensions.push({ key: 'exports', types: ['ExternallyMetered'] });
      it.offer.usage = { requests: 0.5, seats: 0.01, exports: 1e-7 };
    });
    expect(outline(await seller.plan(next))).toEqual([
      'AddDimensions UpdatePricingTerms',
      'UpdatePricingTerms',
    ]);
    expect((await seller.apply(next)).errors).toMatchObject([{ code: 'not_allowed' }]);
    await seller.settle(next, { allow: ['price-changes'] });
    expect((await seller.plan(saas)).problems).toContainEqual(
      expect.objectContaining({ message: expect.stringContaining('until 2027-04-17') }),
    );
    expect((await seller.pull()).offer.usage).toEqual({
      requests: '0.5',
      storage_gb: '0.00004',
      seats: '0.01',
      exports: '0.0000001',
    });
  });

  test('and terms can be added and taken away', async () => {
    const seller = await Seller.of(container);
    const offering = (offer) => ({ ...container, offer });
    const freeTrial = { duration: 'P14D', grants: [{ dimension: 'nodes', maxQuantity: 3 }] };
    const contracts = [{ duration: 'P24M', prices: { nodes: 280 } }];
    await seller.settle(offering({ freeTrial, contracts, countries: ['US'], renewal: false }), ALL);
    expect((await seller.pull()).offer).toMatchObject({
      freeTrial,
      contracts: [{ duration: 'P1M' }, { duration: 'P12M' }, { duration: 'P24M', prices: { nodes: '280' } }],
    });
    await seller.settle(offering({ freeTrial: null, excludedCountries: ['FR'] }), ALL);
    await seller.settle(offering({ excludedCountries: [] }));
  });
});

describe('versions', () => {
  const restricted = async (seller) =>
    (await seller.pull()).versions.filter((it) => it.restricted).map((it) => it.title);

  test.each([ami, container])('of $type are added once, edited, and kept to the newest', async (listing) => {
    const seller = await Seller.of({ ...listing, visibility: 'Public' });
    const next = {
      ...listing,
      visibility: 'Public',
      versions: ['2', '3', '4'].map((it) => versionLike(listing, it)),
    };
    expect(outline(await seller.plan(next))).toEqual([
      ...Array(3).fill('AddDeliveryOptions'),
      'RestrictDeliveryOptions',
    ]);
    expect((await seller.apply(next)).errors).toMatchObject([{ code: 'not_allowed' }]);
    await seller.settle(next, ALL);
    expect(await restricted(seller)).toEqual(['1.0.0', '2']);

    next.versions[1].releaseNotes = 'Better notes.';
    next.versions[2].delivery.at(-1).usage = 'Better instructions.';
    expect(outline(await seller.plan(next))).toEqual(['UpdateDeliveryOptions', 'UpdateDeliveryOptions']);
    await seller.settle(next);
  });

  test('keep the last public one when the newer are Limited', async () => {
    const listing = { ...container, visibility: 'Public' };
    const seller = await Seller.of(listing);
    await seller.settle({ ...listing, versions: [versionLike(listing, '2')] });
    const DeliveryOptions = seller
      .products()[0]
      .document.Versions[1].DeliveryOptions.map(({ Id }) => ({ Id, TargetVisibility: 'Limited' }));
    seller.catalog.editInPortal({
      entity: seller.productId,
      changeType: 'UpdateDeliveryOptionsVisibility',
      details: { DeliveryOptions },
    });
    expect(await seller.plan({ ...listing, keepVersions: 1 })).toMatchObject({
      steps: [],
      problems: [{ severity: 'warning', path: 'keepVersions' }],
    });
  });
});

test('Regions and instance types are added before others are restricted', async () => {
  const seller = await Seller.of(ami);
  const next = {
    ...ami,
    regions: ['eu-central-1'],
    instanceTypes: ['m7i.large'],
    dimensions: ami.dimensions.slice(0, 1),
    offer: {},
  };
  expect(outline(await seller.plan(next))).toEqual([
    'AddRegions',
    'RestrictDimensions RestrictRegions RestrictInstanceTypes',
  ]);
  await seller.settle(next, { allow: ['restrictions'] });
});

test('what AWS cannot do is an error of the plan', async () => {
  const seller = await Seller.of(ami);
  const cases = {
    visibility: (it) => Object.assign(it, { visibility: 'Draft' }),
    dimensions: (it) => it.dimensions.pop(),
    'dimensions[0].name': (it) => Object.assign(it.dimensions[0], { name: 'Large' }),
    'dimensions[0].unit': (it) => Object.assign(it.dimensions[0], { unit: 'Units' }),
    'dimensions[0].types': (it) => Object.assign(it.dimensions[0], { types: ['Entitled'] }),
    'versions[0].delivery[0].amiId': (it) =>
      Object.assign(it.versions[0].delivery[0], { amiId: 'ami-00000000' }),
    'versions[0].restricted': (it) => Object.assign(it.versions[0], { restricted: true }),
    'versions[1].delivery': (it) => it.versions.push({ title: '2', releaseNotes: 'x', published: 'copied' }),
    'offer.currency': (it) => Object.assign(it.offer, { currency: 'EUR' }),
    id: (it) => Object.assign(it, { id: 'prod-none' }),
    type: (it) => Object.assign(it, { id: 'prod-acme' }),
    name: (it) => Object.assign(it, { id: seller.productId, name: 'copy' }),
    productCode: (it) => Object.assign(it, { productCode: 'other' }),
  };
  for (const [path, edit] of Object.entries(cases)) {
    const plan = await seller.plan(edited(ami, edit));
    expect([errorsIn(plan), plan.steps]).toEqual([[path], []]);
  }
  const bare = { ...saas, name: 'bare', fulfillmentUrl: undefined };
  expect(errorsIn(await seller.plan(bare))).toEqual(['fulfillmentUrl']);
  await expect(seller.pull('prod-none')).rejects.toMatchObject({ code: 'entity_not_found' });
  await expect(seller.pull(seller.offerId)).rejects.toMatchObject({ code: 'invalid_request' });
});

test('a pull leaves out what AWS holds and would refuse today, and says so', async () => {
  const seller = await Seller.of(saas);
  seller.intercept = async (name, proceed) => {
    const answer = await proceed();
    if (name !== 'DescribeEntity') return answer;
    return JSON.parse(JSON.stringify(answer).replaceAll('Acme Analytics', 'x'.repeat(80)));
  };
  const pulled = await seller.pull();
  expect(pulled.information).not.toHaveProperty('title');
  expect(pulled.leftOut).toEqual([expect.stringMatching(/^information.title, because/)]);
  expect(pulled.information.longDescription).toContain('xxx');
  await seller.expectSettled(pulled);
});

test('a metered dimension that the live product lacks is reported, though the file has no dimensions', async () => {
  const seller = new Seller();
  seller.reconfigure(acme({ dimensions: { exports: {} } }));
  const { problems } = await seller.run(({ table, clock, config }) => {
    const catalog = createCatalogApi(seller.catalogClient, clock);
    const target = listingTarget({
      catalog,
      driver: changeSetDriver(catalog),
      notes: notesIn(table),
      clock,
      config,
    });
    return target.plan({ kind: 'Listing', type: 'saas', id: 'prod-acme' });
  });
  expect(problems).toMatchObject([{ path: ['dimensions'], message: expect.stringContaining('"exports"') }]);
});
