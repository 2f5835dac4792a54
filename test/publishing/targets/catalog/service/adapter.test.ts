import { once } from 'node:events';
import { createServer } from 'node:http';
import { MarketplaceCatalogClient } from '@aws-sdk/client-marketplace-catalog';
import { expect, it, onTestFinished } from 'vitest';
import { collect } from '../../../../../shared/base/collections.ts';
import { systemClock } from '../../../../../shared/base/system.ts';
import {
  createCatalogApi,
  createCatalogClient,
} from '../../../../../shared/publishing/targets/catalog/service/adapter.ts';
import {
  changeTags,
  getChangeSet,
  getEntity,
  listEntities,
} from '../../../../../shared/publishing/targets/catalog/service/browse.ts';
import { VirtualClock } from '../../../../support/virtual-clock.ts';
import { refusing, scripted } from './scripted.ts';

it('calls us-east-1', async () => {
  expect(await createCatalogClient().config.region()).toBe('us-east-1');
});

it('reads nulls and unknown fields through the real SDK', async () => {
  const answers = {
    '/DescribeEntity': {
      EntityIdentifier: 'prod-1@7',
      EntityType: 'New@2.0',
      Details: '{"A":null}',
      DetailsDocument: null,
      Extra: 1,
    },
    '/DescribeChangeSet': {
      Status: 'FAILED',
      EndTime: null,
      FailureCode: null,
      ChangeSet: [
        null,
        { ChangeType: 'CreateProduct', Entity: { Type: 'New@2.0', Identifier: null }, ErrorDetailList: null },
      ],
    },
    '/ListEntities': {
      NextToken: null,
      EntitySummaryList: [null, { EntityId: 'offer-1', Name: null, OfferSummary: { State: 'Draft' } }],
    },
  };
  const server = createServer(({ url }, response) =>
    response.end(JSON.stringify(answers[url.split('?')[0]])),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const client = new MarketplaceCatalogClient({
    endpoint: `http://127.0.0.1:${server.address().port}`,
    region: 'us-east-1',
    credentials: { accessKeyId: 'test', secretAccessKey: 'test' },
  });
  onTestFinished(() => {
    client.destroy();
    server.close();
  });
  const api = createCatalogApi(client, systemClock);

  expect(await api.describeEntity('prod-1')).toMatchObject({
    type: 'New@2.0',
    id: 'prod-1',
    revision: '7',
    details: { A: null },
  });
  expect(await collect(api.listEntities({ type: 'Offer' }))).toEqual([
    { type: 'Offer', id: 'offer-1', arn: '', summary: { State: 'Draft' } },
  ]);
  expect(await getChangeSet(api, 'set1')).toMatchObject({
    entities: [],
    changes: [{ changeType: 'CreateProduct', errors: [] }],
    errors: [{ code: 'FAILED', message: 'Change set set1 failed, and AWS gave no reason.' }],
  });
});

it.each([
  [20, (api) => api.describeEntity('prod-1')],
  [10, (api) => api.describeChangeSet('set1')],
  [5, (api) => api.readTags('arn')],
])('makes at most %i such calls in a second', async (quota, call) => {
  const clock = new VirtualClock(0);
  const times = [];
  const api = createCatalogApi({ send: async () => ({ sent: times.push(clock.now()) }) }, clock);
  await clock.run(Promise.all(Array.from({ length: 30 }, () => call(api))));
  expect(times.filter((time) => time < 1000)).toHaveLength(quota);
});

it("carries AWS's token from page to page, as a cursor too", async () => {
  const { api } = scripted({
    ListEntities: ({ NextToken, OwnershipType }) =>
      NextToken === 'a+/b='
        ? { EntitySummaryList: [{ EntityId: OwnershipType }] }
        : { EntitySummaryList: [{ EntityId: 'first' }], NextToken: 'a+/b=' },
  });
  expect(await collect(api.listEntities({ type: 'Offer', shared: true }))).toMatchObject([
    { id: 'first' },
    { id: 'SHARED' },
  ]);
  const { cursor } = await listEntities(api, { type: 'Offer', limit: 100 });
  expect(cursor).toMatch(/^[\w-]+$/);
  expect(await listEntities(api, { type: 'Offer', shared: 'true', limit: 100, cursor })).toEqual({
    items: [expect.objectContaining({ id: 'SHARED' })],
  });
});

it('shows an entity whose tags are closed, and refuses what is missing, denied or torn', async () => {
  const { api } = scripted({
    DescribeEntity: ({ EntityId }) =>
      EntityId === 'shared' ? { EntityArn: 'arn:x' } : refusing('ResourceNotFoundException')(),
    ListTagsForResource: refusing('AccessDeniedException'),
    TagResource: refusing('AccessDeniedException'),
  });
  expect(await getEntity(api, 'shared@2')).toMatchObject({ id: 'shared', tags: {} });
  for (const id of ['absent', 'not an id'])
    await expect(getEntity(api, id)).rejects.toMatchObject({ code: 'entity_not_found' });
  const tagging = { resource: 'shared', set: { a: '1' } };
  await expect(changeTags(api, tagging)).rejects.toMatchObject({ code: 'catalog_refused' });
  await expect(changeTags(api, { ...tagging, remove: ['a'] })).rejects.toMatchObject({
    code: 'invalid_request',
  });
});
