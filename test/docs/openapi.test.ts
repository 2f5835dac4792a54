import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import * as z from 'zod';
import { ROUTES } from '../../shared/api/routes.ts';
import { openApiText } from '../../shared/runtime/http/openapi.ts';
import { openShop } from '../support/sandbox.ts';

const read = (name) => readFileSync(new URL(`../../docs/${name}`, import.meta.url), 'utf8');

/** The document leaves answers open to new fields. Here they are closed, so that an undocumented one fails. */
const document = JSON.parse(openApiText().replaceAll('#/components/schemas/', '#/$defs/'), (_, value) =>
  value?.properties ? { ...value, additionalProperties: false } : value,
);

function expectToFit({ schema }, value, what) {
  const { error } = z.fromJSONSchema({ ...schema, $defs: document.components.schemas }).safeParse(value);
  expect(error?.issues, what).toBeUndefined();
}

/** Calls a route, and holds the request and its answer against the document. */
async function callChecked(shop, name, status, { id, query = '', body, type = 'application/json' } = {}) {
  const { method, path } = ROUTES[name];
  const { requestBody, responses } = document.paths[path][method.toLowerCase()];
  if (body && status < 400) expectToFit(requestBody.content[type], body, `the request of ${name}`);
  const answer = await shop.request(path.replace(/\{\w+\}/, encodeURIComponent(id)) + query, {
    method,
    headers: { 'content-type': type },
    body: body && (type.includes('json') ? JSON.stringify(body) : new URLSearchParams(body)),
  });
  expect(answer.status, JSON.stringify(answer.body)).toBe(status);
  const { content, description } = responses[status];
  if (content) expectToFit(content[answer.headers.get('content-type').split(';')[0]], answer.body, name);
  if (answer.body.code) expect(description).toContain(answer.body.code);
  if (answer.body.items) expect(answer.body.items).not.toEqual([]);
  return answer;
}

it('docs/openapi.json is current', () => {
  expect(read('openapi.json') === openApiText(), 'Run `npm run openapi`.').toBe(true);
});

const isForPublishing = (name) => ['publications', 'catalog'].includes(ROUTES[name].servedBy);

async function openChecked(options) {
  const shop = await openShop(options);
  onTestFinished(shop.stop);
  const called = new Set();
  const call = (name, status, request) => {
    if (status < 400) called.add(name);
    return callChecked(shop, name, status, request);
  };
  return { shop, call, called };
}

it("describes the sandbox's real answers on every billing route, and the API page's examples", async () => {
  const { shop, call, called } = await openChecked();

  await call('showRegistration', 200);
  const { token } = await shop.control('purchases', { product: 'acme' });
  const type = 'application/x-www-form-urlencoded';
  await call('register', 400, { type, body: { 'x-amzn-marketplace-token': 'wrong' } });
  const { headers } = await call('register', 303, { type, body: { 'x-amzn-marketplace-token': token } });
  const code = new URL(headers.get('location')).searchParams.get('registration');
  const claimed = await call('claimRegistration', 200, { id: code, body: { customer: 'tenant-1' } });
  await call('claimRegistration', 409, { id: code, body: { customer: 'tenant-2' } });

  const [native, results, cloud] = [...read('reference/api.md').matchAll(/^```json\n(.*?)^```/gms)].map(
    ([, block]) => JSON.parse(block),
  );
  expect((await call('recordUsage', 200, { body: native })).body).toEqual(results);
  await call('recordUsage', 200, { type: 'application/cloudevents+json', body: cloud });
  await call('recordUsage', 200, { type: 'application/cloudevents-batch+json', body: [cloud] });
  await call('recordUsage', 422, { body: { events: [{}] } });
  await call('recordUsage', 400, { body: {} });

  // This product drops late usage, which gives a record to resolve.
  const { accountId, licenseArn } = await shop.control('purchases', { product: 'exact' });
  const adoption = { product: 'exact', accountId, licenseArn, billFrom: '2026-12-18T10:00:00Z' };
  await call('adoptSubscription', 200, { body: adoption });
  await shop.advance(65, { skipSchedules: true });
  await shop.advance(15);
  await shop.advance(25 * 60, { skipSchedules: true });
  const late = { id: 'late', customer: accountId, dimension: 'storage_gb', quantity: 1.5 };
  await shop.usage({ ...late, timestamp: '2026-12-18T11:20:00Z' });
  await shop.advance(10);

  await call('checkAccess', 200, { query: '?customer=tenant-1' });
  await call('listSubscriptions', 200, { query: '?limit=1' });
  await call('getSubscription', 200, { id: claimed.body.id });
  await call('getSubscription', 404, { id: 'absent' });
  await call('summarizeUsage', 200);
  await call('listRecords', 400, { query: '?status=absent' });
  const [billed] = (await call('listRecords', 200, { query: '?customer=tenant-1&dimension=requests' })).body
    .items;
  await call('getRecord', 200, { id: billed.id });
  await call('listRecordEvents', 200, { id: billed.id });
  const [dropped] = (await call('listRecords', 200, { query: '?status=unbillable' })).body.items;
  const writeOff = { action: 'write-off', note: 'Too late.' };
  await call('resolveRecord', 200, { id: dropped.id, body: writeOff });
  await call('resolveRecord', 409, { id: billed.id, body: writeOff });

  const note = 'A mistake.';
  await call('listRevenue', 200);
  await call('summarizeUsage', 200, {
    query: '?customer=tenant-1&from=2026-12-01T00:00:00Z&by=day&tags=true',
  });
  await call('voidUsage', 200, { body: { events: [{ id: 'evt-1' }], note, dryRun: true } });
  await call('getEvent', 200, { query: '?id=evt-1' });
  await call('getEvent', 404, { query: '?id=absent' });
  const pause = await call('pauseBilling', 200, { body: { note } });
  await call('listHolds', 200);
  await call('releaseHold', 200, { id: pause.body.id, body: { note } });
  const {
    subscription: { id: subscription },
  } = await shop.onboard('payer', {
    product: 'contract',
    entitlements: { seat_pack: 3 },
  });
  const [{ id: invoiceId }] = (await call('listInvoices', 200, { query: `?subscription=${subscription}` }))
    .body.items;
  const refund = { id: 'first', subscription, invoiceId, amount: '0.5', reason: 'OTHER', note };
  await call('requestRefund', 422, { body: { ...refund, amount: 1001 } });
  await call('requestRefund', 202, { body: refund });
  await shop.advance(15);
  expect((await call('listRefunds', 200)).body.items).toMatchObject([{ status: 'completed' }]);
  await call('resolveRefund', 200, { id: 'first', body: { action: 'mark-refunded', note } });
  const statement = { entitlements: [], from: '2026-12-18T10:00:00Z', note };
  await call('stateEntitlements', 200, { id: claimed.body.id, body: statement });
  const { subscription: trial } = await shop.onboard('trialist', { freeTrial: true });
  await call('stateConversion', 200, { id: trial.id, body: { from: trial.startsAt, note } });
  await call('reassignSubscription', 200, { id: claimed.body.id, body: { customer: 'tenant-2', note } });

  await call('listHistory', 200, { query: '?customer=tenant-2' });
  await call('listHistory', 404, { query: '?customer=absent' });
  await call('getOverview', 200);

  expect((await call('getHealth', 200)).body.lastAnswer.code).toBe('Success');
  await call('redrive', 200, { body: { queue: 'usage', dryRun: true } });
  await call('redrive', 404, { body: { queue: 'publish' } });

  expect(called).toEqual(new Set(Object.keys(ROUTES).filter((name) => !isForPublishing(name))));
  expect((await shop.request('/v1/publications')).status).toBe(404);
});

it("describes the sandbox's real answers on every publishing route", async () => {
  const { shop, call, called } = await openChecked({ config: undefined });
  const creation = {
    ChangeType: 'CreateProduct',
    Entity: { Type: 'SaaSProduct@1.0' },
    DetailsDocument: { ProductTitle: 'Acme' },
  };
  const body = { document: { Catalog: 'AWSMarketplace', ChangeSet: [creation] } };

  await call('plan', 200, { body });
  await call('publish', 422, { body: { document: {} } });
  await call('publish', 202, { body: { ...body, id: 'first' } });
  await call('publish', 202, { body: { document: parse(read('../examples/offers/discount.yaml')) } });
  await shop.advance(30);
  await call('listOffers', 200);
  const { status, entities, steps } = (await call('getPublication', 200, { id: 'first' })).body;
  expect(status).toBe('succeeded');
  await call('cancelPublication', 409, { id: 'first' });
  await call('publish', 202, { body: { ...body, id: 'second' } });
  await call('cancelPublication', 200, { id: 'second' });
  await call('listPublications', 200);

  const [{ id }] = entities;
  await call('pull', 200, { query: `?id=${id}` });
  await call('listEntities', 200, { query: '?type=SaaSProduct&limit=1' });
  await call('changeTags', 200, { body: { resource: id, set: { team: 'search' } } });
  expect((await call('getTags', 200, { query: `?resource=${id}` })).body.tags).toEqual({ team: 'search' });
  await call('getEntity', 200, { id });
  await call('getEntity', 404, { id: 'prod-absent' });
  await call('listChangeSets', 200, { query: `?entity=${id}&status=SUCCEEDED` });
  await call('getChangeSet', 200, { id: steps[0].handle });
  await call('getChangeSet', 404, { id: 'absent' });

  expect(called).toEqual(new Set(Object.keys(ROUTES).filter(isForPublishing)));
});
