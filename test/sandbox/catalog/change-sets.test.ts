import { DescribeChangeSetCommand, DescribeEntityCommand } from '@aws-sdk/client-marketplace-catalog';
import { expect, test } from 'vitest';
import { catalogInMemory } from '../../support/catalog.ts';
import { DAY, HOUR, simulate } from '../marketplace/harness.ts';
import { ACME, ARN, acme, Catalog, dimension, OFFER, offer, on, refusal, retitle, serve } from './harness.ts';

const goPublic = acme('UpdateVisibility', { TargetVisibility: 'Public' });

test('a set prepares, applies, takes effect and is announced without its entity', async () => {
  const { start, status, advance, entity, events } = await serve();
  const id = await start([retitle()], { ChangeSetName: 'Mine' });
  expect(await status(id)).toBe('PREPARING');
  advance(700);
  expect([await status(id), (await entity(ACME)).EntityIdentifier]).toEqual(['APPLYING', `${ACME}@1`]);
  advance(300);
  expect([await status(id), (await entity(ACME)).EntityIdentifier]).toEqual(['SUCCEEDED', `${ACME}@2`]);
  expect(events).toMatchObject([{ source: 'aws.marketplacecatalog', 'detail-type': 'Change Set Succeeded' }]);
  expect(events[0].detail).toEqual({
    requestId: expect.any(String),
    Catalog,
    ChangeSetId: id,
    ChangeSetName: 'Mine',
    StartTime: '2026-12-18T14:23:10Z',
    EndTime: '2026-12-18T14:23:11Z',
  });
});

test.each([
  ['no changes', []],
  ['21 changes', Array(21).fill(on('SaaSProduct')('CreateProduct'))],
  ['a change type twice', [retitle('a'), retitle('b')]],
  ['both kinds of details', [{ ...retitle(), Details: '{}' }]],
  ['details that are not JSON', [{ ...retitle(), DetailsDocument: undefined, Details: '{a}' }]],
  ['a dimension outside an array', [acme('AddDimensions', dimension('a'))]],
  ['a dangling reference', [on('Offer')('CreateOffer', { ProductId: '$Gone.Entity.Identifier' })]],
  ['a circular reference', [on('Offer', '$A.Entity.Identifier')('ReleaseOffer', {}, { ChangeName: 'A' })]],
  ['a review with company', [goPublic, retitle()]],
  ['the wrong entity type', [on('AmiProduct', ACME)('ReleaseProduct')]],
  ['an update of nothing', [on('SaaSProduct')('UpdateInformation')]],
  ['an unsafe name', [retitle()], { ChangeSetName: 'v1/2' }],
  ['a long token', [retitle()], { ClientRequestToken: 'x'.repeat(65) }],
])('a request with %s is refused at once', async (_, changes, more = {}) => {
  const { start, catalog } = await serve();
  expect(await refusal(start(changes, more))).toBe('ValidationException');
  expect(catalog.changeSets()).toEqual([]);
});

test('a set fails whole, with errors on each change', async () => {
  const { run, entity, events } = await serve();
  const set = await run([retitle(), acme('AddDimensions', [dimension('seats')]), offer('ReleaseOffer')]);
  expect(set).toMatchObject({ Status: 'FAILED', FailureCode: 'CLIENT_ERROR' });
  expect(set.FailureDescription).toContain('INVALID_DIMENSION');
  expect(set.ChangeSet.map((it) => it.ErrorDetailList.length)).toEqual([0, 1, 1]);
  expect(await entity(ACME)).toMatchObject({
    EntityIdentifier: `${ACME}@1`,
    DetailsDocument: { Description: { ProductTitle: 'acme' } },
  });
  expect(events[0]).toMatchObject({
    'detail-type': 'Change Set Failed',
    detail: { FailureCode: 'CLIENT_ERROR' },
  });
});

test("a portal user's set holds the lock, and its edit outdates a revision", async () => {
  const { start, sdk, control, advance } = await serve();
  const { id } = control('POST', 'portal/change-sets', { entity: ACME });
  expect(await refusal(start([retitle()]))).toBe('ResourceInUseException');
  expect(() => control('POST', 'portal/edits', { entity: ACME })).toThrow('locked');
  const FilterList = [
    { Name: 'EntityId', ValueList: [ACME] },
    { Name: 'Status', ValueList: ['PREPARING', 'APPLYING'] },
  ];
  expect((await sdk.listChangeSets({ Catalog, FilterList })).ChangeSetSummaryList).toMatchObject([
    { ChangeSetId: id },
  ]);
  advance(HOUR);
  expect(control('POST', 'portal/edits', { entity: ACME }).status).toBe('SUCCEEDED');
  const against = (revision) =>
    start([on('SaaSProduct', `${ACME}@${revision}`)('UpdateInformation', { Sku: 'x' })]);
  await expect(against(1)).rejects.toMatchObject({
    name: 'ValidationException',
    message: expect.stringContaining(`${ACME}@3`),
  });
  expect(await refusal(against(3))).toBe('ok');
});

test('an AMI product takes different changes at once, until one applies', async () => {
  const { create, start, advance } = await serve();
  const ami = on('AmiProduct', await create([on('AmiProduct')('CreateProduct')]));
  await start([ami('AddDeliveryOptions')]);
  expect(await refusal(start([ami('AddRegions')]))).toBe('ok');
  expect(await refusal(start([ami('AddRegions')]))).toBe('ResourceInUseException');
  expect(await refusal(start([ami('UpdateDeliveryOptions')]))).toBe('ResourceInUseException');
  advance(700);
  expect(await refusal(start([ami('AddInstanceTypes', { InstanceTypes: ['m5.large'] })]))).toBe(
    'ResourceInUseException',
  );
});

test('a token gives the same set until it expires, and then a second product', async () => {
  const { start, advance, control, faults } = await serve();
  control('POST', 'settings', { tokenSeconds: 60 });
  const send = (change = on('AmiProduct')('CreateProduct')) => start([change], { ClientRequestToken: 't' });
  faults.set({ lostReplies: true });
  await expect(send()).rejects.toMatchObject({ code: 'ECONNRESET' });
  faults.set({ lostReplies: false });
  const [{ id }] = control('GET', 'change-sets').items;
  expect(await send()).toBe(id);
  expect(await refusal(send(retitle()))).toBe('ValidationException');
  advance(60_000);
  expect(await send()).not.toBe(id);
  advance(1000);
  expect(control('GET', 'entities').items.filter(({ type }) => type === 'AmiProduct@1.0')).toHaveLength(2);
});

test('only a preparing set can be cancelled', async () => {
  const { start, sdk, advance, status, events } = await serve();
  const cancel = (ChangeSetId) => refusal(sdk.cancelChangeSet({ Catalog, ChangeSetId }));
  const first = await start([retitle()]);
  expect([await cancel(first), await status(first), await cancel(first)]).toEqual([
    'ok',
    'CANCELLED',
    'ValidationException',
  ]);
  expect(events[0]['detail-type']).toBe('Change Set Cancelled');
  const second = await start([retitle()]);
  advance(700);
  expect([await cancel(second), await cancel('none')]).toEqual([
    'ResourceInUseException',
    'ResourceNotFoundException',
  ]);
});

test('a 37-day review outlasts a restart, and history lasts 60 days', async () => {
  const before = await serve();
  before.control('POST', 'settings', { reviewSeconds: 37 * 86_400 });
  const id = await before.start([goPublic]);
  const { advance, status, read } = await serve(JSON.parse(JSON.stringify(before.catalog.snapshot())));
  advance(37 * DAY - 1);
  expect(await status(id)).toBe('PREPARING');
  advance(60 * DAY);
  expect([await status(id), (await read(ACME)).Description.Visibility]).toEqual(['SUCCEEDED', 'Public']);
  advance(DAY);
  expect(await refusal(status(id))).toBe('ResourceNotFoundException');
});

test('VALIDATE checks and publishes nothing', async () => {
  const { run, entity } = await serve();
  expect(await run([retitle()], { Intent: 'VALIDATE' })).toMatchObject({
    Status: 'SUCCEEDED',
    Intent: 'VALIDATE',
  });
  expect((await run([retitle('acme')], { Intent: 'VALIDATE' })).Status).toBe('FAILED');
  expect((await entity(ACME)).EntityIdentifier).toBe(`${ACME}@1`);
});

test('planned failures strike the next sets only', async () => {
  const { run, control } = await serve();
  control('POST', 'failures', { count: 2 });
  for (const code of ['SERVER_FAULT', 'SERVER_FAULT', undefined])
    expect((await run([retitle()])).FailureCode).toBe(code);
  control('POST', 'failures', { code: 'CLIENT_ERROR', errorCode: 'SCAN_ERROR' });
  expect((await run([retitle('b')])).ChangeSet[0].ErrorDetailList).toEqual([
    { ErrorCode: 'SCAN_ERROR', ErrorMessage: expect.stringMatching(/^https:/) },
  ]);
});

test('controls name what is wrong with their input', async () => {
  const { control } = await serve();
  expect(() => control('POST', 'failures', { code: 'OOPS' })).toThrow('code must be');
  expect(() => control('POST', 'settings', { review: 1 })).toThrow('reviewSeconds');
  expect(() => control('POST', 'portal/edits', { entity: 'none' })).toThrow('No entity');
  expect(() => control('POST', 'portal/edits', { entity: ACME, changeType: 'no good' })).toThrow(
    'ChangeType',
  );
});

test('the shared faults strike calls and events', async () => {
  const { start, run, faults, events, advance, catalog } = await serve();
  faults.set({ throttle: true });
  expect(await refusal(start([retitle()]))).toBe('ThrottlingException');
  faults.set({ throttle: false, serverErrors: true });
  expect(await refusal(start([retitle()]))).toBe('InternalServiceException');
  expect(catalog.changeSets()).toEqual([]);
  faults.set({ serverErrors: false, lostEvents: true });
  await run([retitle('a')]);
  expect(events).toEqual([]);
  faults.set({ lostEvents: false, repeatedEvents: true });
  await run([retitle('b')]);
  advance(0);
  expect(events).toEqual([events[0], events[0]]);
});

test('the 251st open set is over the quota', async () => {
  const { catalog, start } = await serve();
  const ChangeSet = [on('SaaSProduct')('CreateProduct')];
  for (let open = 0; open < 249; open += 1) catalog.startChangeSet({ Catalog, ChangeSet });
  expect([await refusal(start(ChangeSet)), await refusal(start(ChangeSet))]).toEqual([
    'ok',
    'ServiceQuotaExceededException',
  ]);
});

test.each([
  ['describeEntity', 20, { EntityId: ACME }],
  ['listEntities', 10, { EntityType: 'Offer' }],
  ['describeChangeSet', 10, { ChangeSetId: 'none' }],
  ['listChangeSets', 5, {}],
])('%s takes %i calls a second', async (call, quota, input) => {
  const { sdk, clock } = await serve();
  clock.paced = false;
  const answers = [];
  for (let sent = 0; sent <= quota; sent += 1) answers.push(await refusal(sdk[call]({ Catalog, ...input })));
  expect(answers.indexOf('ThrottlingException')).toBe(quota);
});

test('starting needs each entity and any change set, by change type', async () => {
  const { start, needs } = await serve();
  await start([
    retitle(),
    on('Offer')('CreateOffer', { ProductId: ACME }, { EntityTags: [{ Key: 'a', Value: 'b' }] }),
  ]);
  expect(
    needs.map(({ action, resource, context }) => `${action} ${resource} ${context?.['catalog:ChangeType']}`),
  ).toEqual([
    `aws-marketplace:StartChangeSet ${ARN}/SaaSProduct/${ACME} UpdateInformation`,
    `aws-marketplace:StartChangeSet ${ARN}/ChangeSet/* UpdateInformation`,
    `aws-marketplace:StartChangeSet ${ARN}/Offer/* CreateOffer`,
    `aws-marketplace:StartChangeSet ${ARN}/ChangeSet/* CreateOffer`,
    `aws-marketplace:TagResource ${ARN}/Offer/* undefined`,
  ]);
});

test('lists come in small pages, filtered, with shared entities apart', async () => {
  const { sdk, run } = await serve();
  await run(Array(6).fill(on('Offer')('CreateOffer', { ProductId: 'prod-other' })));
  const list = (more) => sdk.listEntities({ Catalog, EntityType: 'Offer', ...more });
  const ids = async (more) => (await list(more)).EntitySummaryList.map(({ EntityId }) => EntityId);
  const { EntitySummaryList, NextToken } = await list({ MaxResults: 50 });
  expect([EntitySummaryList.length, (await ids({ NextToken })).length]).toEqual([5, 2]);
  expect(await refusal(list({ NextToken, EntityType: 'Experience' }))).toBe('ValidationException');
  const OfferFilters = { ProductId: { ValueList: [ACME] }, Targeting: { ValueList: ['None'] } };
  expect(await ids({ EntityTypeFilters: { OfferFilters } })).toEqual([OFFER]);
  expect(await ids({ EntityType: 'Experience' })).toEqual([]);
  expect(await ids({ EntityType: 'Experience', OwnershipType: 'SHARED' })).toEqual(['exp-exampleshared1']);

  await run([retitle()], { ChangeSetName: 'Second' });
  const names = async (Name, value) =>
    (
      await sdk.listChangeSets({ Catalog, FilterList: [{ Name, ValueList: [value] }] })
    ).ChangeSetSummaryList.map((it) => it.ChangeSetName);
  expect(await names('ChangeSetName', 'Second')).toEqual(['Second']);
  expect(await names('AfterStartTime', '2026-12-18T14:23:12Z')).toEqual(['Second']);
});

test('tags are set and removed without a new revision', async () => {
  const { sdk, entity } = await serve();
  const ResourceArn = `${ARN}/SaaSProduct/${ACME}`;
  await sdk.tagResource({ ResourceArn, Tags: ['a', 'b'].map((Key) => ({ Key, Value: '1' })) });
  await sdk.untagResource({ ResourceArn, TagKeys: ['a'] });
  expect((await sdk.listTagsForResource({ ResourceArn })).Tags).toEqual([{ Key: 'b', Value: '1' }]);
  expect((await entity(ACME)).EntityIdentifier).toBe(`${ACME}@1`);
  expect(await refusal(sdk.listTagsForResource({ ResourceArn: `${ARN}/Offer/${ACME}` }))).toBe(
    'ResourceNotFoundException',
  );
});

test('the in-memory client answers and throws as the SDK does', async () => {
  const { world, faults } = simulate();
  const clients = [(await serve()).sdk, catalogInMemory(world, faults).client];
  const both = (command) =>
    Promise.all(clients.map((client) => client.send(command).catch((error) => error)));
  const [real, memory] = await both(new DescribeEntityCommand({ Catalog, EntityId: ACME }));
  expect({ ...memory, $metadata: 0 }).toEqual({ ...real, $metadata: 0 });
  const [thrown, imitated] = await both(new DescribeChangeSetCommand({ Catalog, ChangeSetId: 'none' }));
  expect(imitated).toBeInstanceOf(thrown.constructor);
  expect([imitated.message, imitated.$metadata.httpStatusCode]).toEqual([thrown.message, 404]);
});

test('an advance is told when the next set ends', async () => {
  const { start, catalog, clock, advance } = await serve();
  await start([goPublic]);
  await start([offer('UpdateInformation', { Name: 'Other' })]);
  expect(catalog.nextDue() - clock.now).toBe(900);
  advance(900);
  expect(catalog.nextDue() - clock.now).toBe(2400);
  advance(2400);
  expect(catalog.nextDue()).toBe(Infinity);
});

test('details that cannot be read hold up no other set', async () => {
  const { run, outcome } = await serve();
  expect(
    (await run([acme('UpdateDeliveryOptionsVisibility', { DeliveryOptions: [{ Id: { toString: 1 } }] })]))
      .Status,
  ).toBe('FAILED');
  expect(await outcome(retitle())).toBe('SUCCEEDED');
});
