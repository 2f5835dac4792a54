import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { SQS } from '@aws-sdk/client-sqs';
import { afterAll, expect, test } from 'vitest';
import { DAY } from '../../shared/base/time.ts';
import { cli, fileWith, scratchFolder } from '../cli/support.ts';
import { openShop } from '../support/sandbox.ts';

const PRODUCT = 'prod-exampleacme01';
const EXAMPLES = join(import.meta.dirname, '..', '..', 'examples');
const examples = (folder) => readdirSync(join(EXAMPLES, folder)).map((name) => join(folder, name));

const LAST_DAY = new Date(Date.now() + 30 * DAY).toISOString().slice(0, 10);
/** The examples' offers expire on a fixed day, which the real clock will pass. */
const withLastDay = (name) =>
  fileWith(basename(name), readFileSync(join(EXAMPLES, name), 'utf8').replace('2030-12-31', LAST_DAY));

// As after `npm start`: the sample product, and a running clock.
const shop = await openShop({ config: undefined, now: undefined });
await shop.control('catalog/settings', {
  preparingSeconds: 0.1,
  applyingSeconds: 0.1,
  reviewSeconds: 0.1,
  pageSize: 2,
});
afterAll(() => shop.stop());

const run = (args, options) => cli([...args, '--url', shop.url], options);
async function json(...args) {
  const { code, stdout, stderr, json: value } = await run([...args, '--json']);
  expect(code, stdout + stderr).toBe(0);
  return value;
}
const sets = async () => (await shop.get('/sandbox/catalog/change-sets')).items;
const description = async () => (await json('entities', 'describe', PRODUCT)).details.Description;
const retitle = (ProductTitle) => ({
  ChangeSet: [
    {
      ChangeType: 'UpdateInformation',
      Entity: { Type: 'SaaSProduct@1.0', Identifier: PRODUCT },
      DetailsDocument: { ProductTitle },
    },
  ],
});
const retitleFile = (title) => fileWith('title.json', JSON.stringify(retitle(title)));

test.each(examples('listings'))('%s applies, and then it and its pull plan to nothing', async (name) => {
  const file = join(EXAMPLES, name);
  const { status, entities } = await json('apply', file, '--yes', '--wait');
  expect(status).toBe('succeeded');
  const { id } = entities.find(({ type }) => type.includes('Product'));
  expect((await json('entities', 'describe', id)).details.Description.Visibility).toBe('Limited');

  const pulled = join(scratchFolder(), 'pulled.yaml');
  await json('pull', id, '--out', pulled);
  for (const settled of [file, pulled])
    expect(await json('plan', settled)).toMatchObject({ changes: [], steps: [] });
  expect(await json('apply', file)).toMatchObject({ status: 'unchanged' });
});

test('a release job passes in a version, rehearses it, and is shown what its scan found', async () => {
  const release = [
    'apply',
    join(EXAMPLES, 'listings', 'ami.yaml'),
    '--version-title',
    '1.1',
    '--yes',
    '--wait',
    '--ami',
  ];
  expect(await run([...release, ''])).toMatchObject({ code: 2, stderr: expect.stringContaining('is empty') });
  await shop.control('catalog/failures', {
    code: 'CLIENT_ERROR',
    errorCode: 'SCAN_ERROR',
    findings: ['Old OpenSSL.'],
  });
  const { code, stdout } = await run([...release, 'ami-00000011', '--rehearse']);
  expect([code, stdout]).toEqual([1, expect.stringMatching(/Rehearse: Add version 1.1.*Old OpenSSL/s)]);
  expect((await sets()).at(-1)).toMatchObject({ intent: 'VALIDATE' });
});

test('a private offer is made once, pulled, accepted and listed', async () => {
  const file = withLastDay('offers/discount.yaml');
  expect((await run(['plan', file])).stdout).toContain(
    '+ usage.requests: 0.008 USD (public 0.01 USD, 20% off)',
  );
  const [{ id }] = (await json('apply', file, '--yes', '--wait')).entities;
  const pulled = join(scratchFolder(), 'offer.yaml');
  await json('pull', id, '--out', pulled);
  for (const settled of [file, pulled])
    expect(await json('apply', settled)).toMatchObject({ status: 'unchanged' });
  expect(await shop.control(`offers/${id}/accept`)).toMatchObject({
    offerId: id,
    prices: { requests: '0.008' },
  });
  expect((await run(['offers', '--product', 'acme'])).stdout).toMatch(
    new RegExp(`acme +222233334444 +${LAST_DAY} +- +accepted +Globex`),
  );
});

const documents = (folder) => examples(folder).filter((name) => name.endsWith('.yaml'));

test.each([
  ...documents('repositories').map((name) => [name, 'PublicRepository']),
  ...documents('shares').map((name) => [name, 'ResourceShare']),
  ...documents('retail').map((name) => [name, 'RetailListing']),
])('%s applies as a %s, and then it and its pull plan to nothing', async (name, kind) => {
  const file = join(EXAMPLES, name);
  await json('apply', file, '--yes', '--id', name.replace(/\W/g, '-'));
  for (let minute = 0; minute < 4; minute++) await shop.advance(1);
  await shop.advance(10);
  const { status, entities } = await json('publications', name.replace(/\W/g, '-'));
  expect(status).toBe('succeeded');

  const pulled = join(scratchFolder(), 'pulled.yaml');
  await json('pull', entities[0].id, '--kind', kind, '--out', pulled);
  for (const settled of [file, pulled])
    expect(await json('plan', settled)).toMatchObject({ changes: [], steps: [] });
});

test('an invitation is listed and accepted, and then its share is received', async () => {
  await shop.control('ram/invitations', { name: 'Offered' });
  const [{ arn, resources }] = (await json('shares', 'invitations')).items;
  expect(await json('shares', 'accept', arn)).toMatchObject({ status: 'ACCEPTED' });
  expect((await json('shares', 'received')).items).toMatchObject([{ name: 'Offered', resources }]);
  expect((await run(['shares', 'reject', arn])).stderr).toContain('is accepted');
  expect((await run(['shares'])).stdout).toContain('444455556666  ASSOCIATED');
});

test.each(examples('change-sets'))('%s applies, and only once under one id', async (name) => {
  const file = withLastDay(name);
  const apply = () => json('apply', file, '--yes', '--wait', '--id', name.replace(/\W/g, '-'));
  const before = (await sets()).length;
  const first = await apply();
  expect(first.status).toBe('succeeded');
  expect(await apply()).toEqual(first);
  expect(await sets()).toHaveLength(before + 1);
  expect(await json('change-sets', 'describe', first.steps[0].handle)).toMatchObject({ status: 'SUCCEEDED' });
  expect((await json('entities')).items.map(({ id }) => id)).toContain(first.entities[0].id);
});

test('a message on the publish queue is published and announced', async () => {
  const sqs = new SQS({ endpoint: shop.awsEndpoint });
  const MessageBody = JSON.stringify({ id: 'queued', document: retitle('From the queue') });
  await sqs.sendMessage({ QueueUrl: shop.publishQueueUrl, MessageBody }).finally(() => sqs.destroy());
  await shop.advance(0);
  expect(await json('publications', 'wait', 'queued')).toMatchObject({ status: 'succeeded' });
  expect(await description()).toMatchObject({ ProductTitle: 'From the queue' });
  await shop.advance(0);
  expect(JSON.stringify(await shop.get('/sandbox/events'))).toContain('"queued.succeeded"');
});

test('HTTP takes a repeat, and refuses another document under the same id', async () => {
  const before = (await sets()).length;
  const publish = (title) => shop.post('/v1/publications', { id: 'http', document: retitle(title) });
  expect([(await publish('Once')).status, (await publish('Once')).status]).toEqual([202, 202]);
  expect(await publish('Other')).toMatchObject({ status: 409, body: { code: 'publication_conflict' } });
  await json('publications', 'wait', 'http');
  expect(await sets()).toHaveLength(before + 1);
});

test('a portal edit between plan and apply is kept', async () => {
  const file = join(scratchFolder(), 'acme.yaml');
  await json('pull', PRODUCT, '--out', file);
  writeFileSync(file, readFileSync(file, 'utf8').replace('acme as a service.', 'From the file.'));
  const onAsked = () =>
    shop.control('catalog/portal/edits', {
      entity: PRODUCT,
      details: { ShortDescription: 'From the portal.' },
    });
  const { code, stdout } = await run(['apply', file, '--wait'], { typed: 'yes\n', onAsked });
  expect([code, stdout]).toEqual([1, expect.stringContaining('changed_since_plan')]);
  expect(await description()).toMatchObject({ ShortDescription: 'From the portal.' });
});

test("a failure ends the wait with AWS's errors", async () => {
  await shop.control('catalog/failures', {
    code: 'CLIENT_ERROR',
    errorCode: 'INVALID_MEDIA',
    message: 'No logo.',
  });
  const { code, stdout } = await run(['apply', retitleFile('Refused'), '--yes', '--wait']);
  expect([code, stdout]).toEqual([1, expect.stringMatching(/INVALID_MEDIA.*No logo/)]);
});

test('a set that is preparing is cancelled, and so is the publication behind it', async () => {
  await shop.control('catalog/settings', { preparingSeconds: 3600 });
  for (const id of ['first', 'second']) await json('apply', retitleFile(id), '--yes', '--id', id);
  await shop.advance(0);
  expect((await json('publications', 'second')).waitingOn).toContain('first');
  expect(await json('publications', 'cancel', 'second')).toMatchObject({ status: 'cancelled' });
  expect(await json('publications', 'cancel', 'first', '--wait')).toMatchObject({ status: 'cancelled' });
  expect((await sets()).at(-1).status).toBe('CANCELLED');
  expect((await json('publications', '--status', 'cancelled')).items.map(({ id }) => id)).toEqual([
    'second',
    'first',
  ]);
});

test('24 publications that each start the next are not cut off as a recursive loop', async () => {
  const document = await json('pull', PRODUCT);
  await shop.post('/v1/publications', { id: 'ahead', document: retitle('Ahead') });
  for (let index = 0; index < 24; index++) await shop.post('/v1/publications', { id: `c${index}`, document });
  await shop.advance(0);
  expect(await json('publications', 'c23')).toMatchObject({ status: 'queued' });
  await json('publications', 'cancel', 'ahead', '--wait');
  await shop.advance(0);
  expect(await json('publications', 'c23')).toMatchObject({ status: 'succeeded' });
  expect(shop.logs.filter((line) => line.includes('RecursiveInvocation'))).toEqual([]);
});

test('lists go through all pages, and tags are set and removed', async () => {
  const ids = ({ items }) => items.map(({ id }) => id).sort();
  expect(ids(await json('change-sets'))).toEqual(ids({ items: await sets() }));
  expect(ids(await json('entities', '--shared'))).toEqual(['exp-exampleshared1']);
  await json('tags', 'set', PRODUCT, 'team=a=b c', 'old=');
  await json('tags', 'remove', PRODUCT, 'old');
  expect((await run(['tags', PRODUCT])).stdout).toBe('KEY   VALUE\nteam  a=b c\n');
});
