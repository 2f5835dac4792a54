import { SQS } from '@aws-sdk/client-sqs';
import { afterAll, expect, test } from 'vitest';
import { OPERATIONS } from '../../shared/api/operations.ts';
import { ROUTES } from '../../shared/api/routes.ts';
import { describing } from '../support/publisher.ts';
import { CONFIG, openShop, START } from '../support/sandbox.ts';

const shop = await openShop({ config: { ...CONFIG, publishing: { catalog: {} } } });
afterAll(() => shop.stop());
const buyer = await shop.onboard('tenant');

const EMAIL = 'private.buyer@example.com';
const DEEP_LIST = '['.repeat(20_000) + ']'.repeat(20_000);
const DEEP_OBJECT = `${'{"a":'.repeat(20_000)}1${'}'.repeat(20_000)}`;
const ODD_TEXTS = [
  'a#b',
  '~',
  'a\0b',
  '\ud800',
  '__proto__',
  'constructor',
  'a\r\nx-injected: 1',
  'é'.repeat(1100),
];
const ODD_JSON = [...ODD_TEXTS.map((text) => JSON.stringify(text)), DEEP_LIST, DEEP_OBJECT, 'null', '1e999'];
const inUrl = (text) => (text === '\ud800' ? '%ED%A0%80' : encodeURIComponent(text));

const document = describing('Fine');
const BODIES = {
  recordUsage: {
    events: [{ id: 'e', customer: 'tenant', dimension: 'storage_gb', quantity: 1, tags: { team: 'a' } }],
  },
  claimRegistration: { customer: 'tenant' },
  adoptSubscription: {
    product: 'legacy',
    accountId: '999988887777',
    billFrom: START,
    customer: 'adopted',
    customerIdentifier: 'old-id',
    agreementId: 'agmt-old',
    alreadyCovered: {},
  },
  resolveRecord: { action: 'write-off', note: 'Why' },
  publish: { id: 'p', document, allow: [], basis: {} },
  plan: { document },
  changeTags: { resource: 'prod-acme', set: { team: 'a' }, remove: ['old'] },
};
const QUERIES = {
  pull: { id: 'prod-acme' },
  listEntities: { type: 'SaaSProduct' },
  getTags: { resource: 'prod-acme' },
};

/** The JSON of `value` with one part at a time, the whole included, swapped for `json`. */
function swaps(value, json) {
  if (typeof value !== 'object') return [json];
  const inner = Object.keys(value).flatMap((key) => {
    const holed = JSON.stringify(Object.assign(structuredClone(value), { [key]: '<hole>' }));
    return swaps(value[key], json).map((part) => holed.replace('"<hole>"', () => part));
  });
  return [json, ...inner];
}

const routes = Object.entries(ROUTES)
  .filter(([, { path }]) => path.startsWith('/v1/'))
  .map(([name, route]) => ({ name, ...route, ...OPERATIONS[name] }));

function call(
  { name, method, path },
  { part = buyer.code, query = '', body = JSON.stringify(BODIES[name]) },
) {
  const given = Object.entries(QUERIES[name] ?? {}).filter(([key]) => !query.startsWith(`${key}=`));
  const search = [...given.map((pair) => pair.join('=')), query].join('&');
  return shop.request(`${path.replace(/\{\w+\}/, part)}?${search}`, { method, body });
}

/** The requests that got a 5xx, an unexplained or endless refusal, or a header of their own making. */
async function mishandled(route, requests) {
  const faults = [];
  for (const request of requests) {
    const { status, headers, body } = await call(route, request);
    const isExplained = status < 400 || body.results || (body.code && body.detail.length < 5000);
    if (status >= 500 || !isExplained || headers.has('x-injected'))
      faults.push(`${status} ${JSON.stringify(request).slice(0, 300)}`);
  }
  return faults;
}

test.each(routes.filter(({ body }) => body))(
  '$name refuses a bad body, and survives any value in any field',
  async (route) => {
    for (const [body, status, code] of [
      [' '.repeat(1024 * 1024 + 1), 413, 'too_large'],
      ['', 400, 'invalid_json'],
      [`{"email": "${EMAIL}", ${buyer.code}`, 400, 'invalid_json'],
      ['['.repeat(500_000), 400, 'invalid_json'],
      [DEEP_OBJECT, 400, 'invalid_request'],
      ['{"__proto__": {"events": [], "customer": "x", "document": {}}}', 400, 'invalid_request'],
    ]) {
      expect((await call(route, { body })).body, body.slice(0, 20)).toMatchObject({ status, code });
    }
    const bodies = ODD_JSON.flatMap((json) => swaps(BODIES[route.name], json));
    expect(
      await mishandled(
        route,
        bodies.map((body) => ({ body })),
      ),
    ).toEqual([]);
  },
);

test.each(routes.filter(({ path }) => path.includes('{')))(
  '$name finds nothing under an odd id',
  async (route) => {
    for (const text of ODD_TEXTS) {
      // Doubled, since the test above has made publications under the ids that are valid.
      const { status } = await call(route, { part: inUrl(text).repeat(2) });
      expect([400, 404], JSON.stringify(text)).toContain(status);
    }
  },
);

test.each(routes.filter(({ query }) => query))('$name survives any value in any parameter', async (route) => {
  const queries = Object.keys(route.query.shape).flatMap((key) =>
    ODD_TEXTS.map((text) => ({ query: `${key}=${inUrl(text)}` })),
  );
  expect(await mishandled(route, queries)).toEqual([]);
  expect((await call(route, { query: '__proto__=1' })).body).toMatchObject({ code: 'invalid_request' });
});

test('/register answers any token or code with a page that says it is invalid', async () => {
  for (const field of ['x-amzn-marketplace-token', 'registration']) {
    for (const text of [...ODD_TEXTS, '<script>']) {
      const body = `${field}=${inUrl(text)}&name=A&company=B&email=${EMAIL}`;
      const page = await shop.request('/register', { method: 'POST', body });
      expect([page.status, page.body.includes('<script>')], body).toEqual([400, false]);
    }
  }
});

test('customers whose names look like parts of keys are kept apart', async () => {
  const customers = ['a', 'a#b', 'a~', '~', '__proto__', 'constructor'];
  for (const customer of customers) await shop.onboard(customer);
  await shop.usage(
    ...customers.map((customer, index) => ({
      id: customer.repeat(2),
      product: 'acme',
      customer,
      dimension: 'storage_gb',
      quantity: index + 1,
      tags: { team: customer },
    })),
  );
  for (const [index, customer] of customers.entries()) {
    const { items } = await shop.get(`/v1/usage/summary?customer=${inUrl(customer)}`);
    expect(items.filter(({ accepted }) => accepted !== '0')).toMatchObject([
      { customer, accepted: `${index + 1}` },
    ]);
  }
});

test('every queue sets bad messages aside, and goes on working', async () => {
  const { awsEndpoint } = await shop.get('/sandbox/health');
  const sqs = new SQS({ endpoint: awsEndpoint });
  const queues = async () => (await shop.get('/sandbox/queues')).items;
  const fed = (await queues()).filter(({ name }) => !name.includes('DeadLetters'));
  const torn = `{"email": "${EMAIL}", ${buyer.token}`;
  const fields = [
    'events',
    'document',
    'subscriptionId',
    'promptedAccountId',
    'nudgedPublicationId',
    'detail',
    'Message',
  ];
  const filled = (json) => `{${fields.map((field) => `"${field}":${json}`)}}`;
  const deep = '['.repeat(10_000) + ']'.repeat(10_000);
  const messages = [torn, 'null', DEEP_LIST, DEEP_OBJECT, filled(deep), filled(`"${'x'.repeat(3000)}"`)];
  for (const { url } of fed) {
    for (const MessageBody of messages) await sqs.sendMessage({ QueueUrl: url, MessageBody });
  }
  sqs.destroy();
  await shop.advance(100, { skipSchedules: true });

  expect(fed).toHaveLength(5);
  expect((await queues()).filter(({ deadLetters }) => deadLetters.includes(torn))).toHaveLength(5);
  expect((await shop.onboard('afterwards')).subscription.customer).toBe('afterwards');
});

function expectClearCauses(consumer) {
  const unclear = shop.logs
    .flatMap((line) => (line.includes('A message failed.') ? [JSON.parse(line)] : []))
    .filter(
      ({ service, error }) => service === consumer && /TypeError|RangeError|Exception/.test(error.name),
    );
  expect(unclear.map(({ error }) => error.message)).toEqual([]);
}

test.each(['ingest-queue', 'publish-queue', 'publish', 'seal', 'lifecycle'])(
  '%s logged a clear cause for each',
  expectClearCauses,
);

test('none of it put a token, a code or an email address in a log', () => {
  const logs = shop.logs.join('\n');
  expect(logs).toContain('A message failed.');
  for (const secret of [EMAIL, buyer.code, buyer.token]) expect(logs.includes(secret), secret).toBe(false);
});
