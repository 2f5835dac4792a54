import { afterEach, expect, test, vi } from 'vitest';
import { landingPage } from '../../shared/billing/registration/pages.ts';
import { cli, serve } from './support.ts';

afterEach(() => vi.unstubAllEnvs());

const NOTIFICATIONS = {
  webhooks: 0,
  slack: false,
  emails: 2,
  emailsConfirmed: 2,
  salesHeard: true,
  unheardForms: [],
};
const HEALTH = {
  notifications: NOTIFICATIONS,
  now: '2026-12-18T10:00:00Z',
  region: 'us-east-1',
  products: [
    {
      name: 'acme',
      productCode: 'code',
      productId: 'prod-acme',
      dimensions: ['calls'],
      entitlements: ['pack'],
      holdSpikes: 10,
      metering: [{ dimension: 'calls', aggregate: 'sum', period: 'hour', holdAbove: null }],
    },
  ],
  lastFlushAt: '2026-12-18T09:56:00Z',
  lastAnswer: { at: '2026-12-18T09:16:00Z', productCode: null, code: 'Success', message: null, fault: null },
  deadLetters: [{ queue: 'usage', count: 0, url: 'dead' }],
};
const FORBIDDEN = [403, { message: 'Forbidden' }];
const dimension = (Key, type = 'ExternallyMetered') => ({ Key, Types: [type] });
const detailsFor = (url) => ({
  Description: { ProductCode: 'code' },
  Dimensions: [dimension('calls'), dimension('pack', 'Entitled')],
  Versions: [{ DeliveryOptions: [{ FulfillmentUrl: `${url}/register?from=aws` }] }],
});

/** A healthy deployment, but for what is given. */
async function deployment({ health, details, pending = [], unsettled = [], routes } = {}) {
  const server = await serve(({ path, query }) => {
    const answers = {
      '/register': [200, landingPage().body],
      '/v1/health': [200, { ...HEALTH, ...health }],
      '/v1/records': [200, { items: query.get('status') === 'pending' ? pending : unsettled }],
      '/v1/holds': [200, { items: [] }],
      '/v1/catalog/entities/prod-acme': [
        200,
        { type: 'SaaSProduct@1.0', details: { ...detailsFor(server.url), ...details } },
      ],
      ...routes,
    };
    return answers[path];
  });
  return server.url;
}

/** CloudFormation and the Catalog, on loopback. */
async function fakeAws(answer) {
  const { url } = await serve(answer);
  const variables = {
    ENDPOINT_URL: url,
    ACCESS_KEY_ID: 'test',
    SECRET_ACCESS_KEY: 'test',
    PROFILE: undefined,
  };
  for (const [name, value] of Object.entries({ ...variables, EC2_METADATA_DISABLED: 'true' }))
    vi.stubEnv(`AWS_${name}`, value);
}

const notPassed = ({ json }) =>
  json.checks.filter(({ status }) => status !== 'passed').map(({ name, status }) => `${name} ${status}`);

test('a healthy deployment passes every check', async () => {
  const result = await cli(['doctor', '--url', await deployment(), '--json']);
  expect([result.code, result.json.checks.length, notPassed(result)]).toEqual([0, 15, []]);
});

test('a product with no limit is a warning, which leaves the exit code alone', async () => {
  const [product] = HEALTH.products;
  const check = async (holdAbove) => {
    const products = [{ ...product, holdSpikes: null, metering: [{ ...product.metering[0], holdAbove }] }];
    const result = await cli(['doctor', '--url', await deployment({ health: { products } }), '--json']);
    return [result.code, notPassed(result)];
  };
  expect([await check(null), await check(0)]).toEqual([
    [0, ['limits warned']],
    [0, []],
  ]);
});

test("one dimension's limit does not pass for that of another", async () => {
  const [product] = HEALTH.products;
  const metering = [
    { dimension: 'calls', holdAbove: 5 },
    { dimension: 'seats', holdAbove: null },
  ];
  const url = await deployment({ health: { products: [{ ...product, holdSpikes: null, metering }] } });
  expect((await cli(['doctor', '--url', url])).stdout).toMatch(/^warn +limits .*guards acme \(seats\)\./m);
});

test.each([
  ['region', 'eu-west-1', { health: { region: 'eu-west-1' } }],
  ['permissions', 'may not call GET /v1/records', { routes: { '/v1/records': FORBIDDEN } }],
  ['permissions', 'GET /v1/health', { routes: { '/v1/health': FORBIDDEN } }],
  ['deployment', 'no route', { routes: { '/v1/health': [404, { message: 'Not Found' }] } }],
  ['register-page', 'status 403', { routes: { '/register': FORBIDDEN } }],
  ['register-page', "not Stallkeeper's", { routes: { '/register': [200, 'Welcome'] } }],
  ['listing', 'is other, not code', { details: { Description: { ProductCode: 'other' } } }],
  [
    'listing',
    'has no prod-acme',
    { routes: { '/v1/catalog/entities/prod-acme': [404, { code: 'entity_not_found', detail: 'None.' }] } },
  ],
  ['fulfilment-url', '127.0.0.1:1/register', { details: detailsFor('http://127.0.0.1:1') }],
  [
    'dimensions',
    /not meter calls.*lacks Calls.*no entitlement pack/,
    { details: { Dimensions: [dimension('Calls')] } },
  ],
  ['flush', '16 minutes ago', { health: { lastFlushAt: '2026-12-18T09:44:00Z' } }],
  [
    'flush',
    'Records are waiting',
    { health: { lastFlushAt: null }, pending: [{ sealedAt: '2026-12-18T09:00:00Z', answer: null }] },
  ],
  [
    'metering',
    'Invalid',
    { health: { lastAnswer: { ...HEALTH.lastAnswer, code: 'Invalid', fault: 'product' } } },
  ],
  [
    'metering',
    '1 record: CustomerNotSubscribed',
    { pending: [{ answer: { code: 'CustomerNotSubscribed' } }] },
  ],
  [
    'sending',
    '1 record, such as rec_1',
    { pending: [{ id: 'rec_1', sealedAt: '2026-12-18T08:59:59Z', answer: null }] },
  ],
  ['records', /1 record \(unbillable/, { unsettled: [{ status: 'unbillable' }] }],
])('%s alone fails, with a mend: %s', async (name, message, fault) => {
  const { code, json } = await cli(['doctor', '--url', await deployment(fault), '--json']);
  expect(json.checks.filter(({ status }) => status === 'failed')).toMatchObject([
    { name, message: expect.stringMatching(message), mend: expect.any(String) },
  ]);
  expect([code, json.ok]).toEqual([1, false]);
});

test('--register-url is the one that is fetched and compared', async () => {
  const { url: domain } = await serve(() => [200, landingPage().body]);
  const url = await deployment({ details: detailsFor(domain), routes: { '/register': FORBIDDEN } });
  expect(
    notPassed(await cli(['doctor', '--url', url, '--register-url', `${domain}/register`, '--json'])),
  ).toEqual([]);
});

test("by --stack and without publishing, the listing is read with the user's own credentials", async () => {
  const url = await deployment({
    routes: { '/v1/catalog/entities/prod-acme': [404, { message: 'Not Found' }] },
  });
  const stack = `<DescribeStacksResponse><DescribeStacksResult><Stacks><member><Outputs><member><OutputKey>ApiUrl</OutputKey><OutputValue>${url}</OutputValue></member></Outputs></member></Stacks></DescribeStacksResult></DescribeStacksResponse>`;
  let entity = [200, { EntityType: 'SaaSProduct@1.0', DetailsDocument: detailsFor(url) }];
  await fakeAws(({ path }) => (path === '/DescribeEntity' ? entity : [200, stack]));
  expect(notPassed(await cli(['doctor', '--stack', 'Shop', '--json']))).toEqual([]);
  expect((await cli(['redrive', '--stack', 'Shop'])).stdout).toBe('There are no dead letters.\n');

  entity = [403, { message: 'No.' }, { 'x-amzn-errortype': 'AccessDeniedException' }];
  const denied = await cli(['doctor', '--stack', 'Shop']);
  expect(denied.stdout).toMatch(/^skip +listing.*aws-marketplace:DescribeEntity/m);
  expect(denied.code).toBe(0);
});

test('a stack that is sought in another Region fails both checks, and skips the rest', async () => {
  await fakeAws(() => [
    400,
    '<ErrorResponse><Error><Code>ValidationError</Code><Message>Stack with id Shop does not exist</Message></Error></ErrorResponse>',
  ]);
  const result = await cli(['doctor', '--stack', 'Shop', '--region', 'eu-west-1', '--json']);
  expect(notPassed(result).slice(0, 3)).toEqual([
    'deployment failed',
    'region failed',
    'permissions skipped',
  ]);
});

test.each([
  [{ emailsConfirmed: 0 }, 'failed', '0 of 2'],
  [{ emailsConfirmed: 1 }, 'warned', '1 of 2'],
  [{ emails: 0, emailsConfirmed: 0, webhooks: 1, unheardForms: ['acme'] }, 'warned', 'a buyer of acme'],
  [{ emails: 0, emailsConfirmed: 0, salesHeard: false }, 'warned', 'No notification tells you of a sale'],
  [{ emails: 0, emailsConfirmed: 0, webhooks: 1, salesHeard: false }, 'warned', 'no webhook asks for it'],
])('notifications with %j have %s', async (notifications, status, words) => {
  const url = await deployment({ health: { notifications: { ...NOTIFICATIONS, ...notifications } } });
  const result = await cli(['doctor', '--url', url, '--json']);
  expect(notPassed(result)).toEqual([`notifications ${status}`]);
  expect(result.json.checks.at(-1).message).toContain(words);
});
