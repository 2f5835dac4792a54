import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { openShop, START } from '../support/sandbox.ts';

const shop = await openShop();
let serial = 0;

beforeAll(() => shop.onboard('tenant'));
afterAll(() => shop.stop());

const event = (fields) => ({
  id: `e${++serial}`,
  customer: 'tenant',
  dimension: 'storage_gb',
  quantity: 1,
  ...fields,
});
const statusesOf = ({ body }) => body.results.map(({ status }) => status);
const send = (body, type = 'application/json', headers = {}) =>
  shop.request('/v1/usage', { method: 'POST', body, headers: { 'content-type': type, ...headers } });
async function accepted(customer) {
  const { items } = await shop.get(`/v1/usage/summary?customer=${customer}`);
  return items.filter(({ dimension }) => dimension === 'storage_gb').map((item) => item.accepted);
}

describe('a bad event', () => {
  test.each([
    [{ id: undefined }, 'invalid_event', /^id is missing\. Give text of 1 to 256 characters\.$/],
    [{ id: [] }, 'invalid_event', /^id must be text of 1 to 256 characters, not a list\.$/],
    [{ customer: 222233334444 }, 'invalid_event', /^customer must be text/],
    [{ timestmap: START }, 'invalid_event', /"timestmap"\. Did you mean "timestamp"\?/],
    [{ tags: { team: {} } }, 'invalid_event', /^tags\.team must be text/],
    [{ quantity: undefined }, 'invalid_quantity', /^quantity is missing/],
    [{ quantity: -1 }, 'invalid_quantity', /^quantity is -1\. It cannot be negative/],
    [{ quantity: '1,5' }, 'invalid_quantity', /^quantity is "1,5"\. Give a number/],
    [{ quantity: 0.1234567 }, 'invalid_quantity', /at most 6 decimal places/],
    [{ quantity: 2 ** 60 }, 'invalid_quantity', /send it as a string/],
    [{ quantity: '1'.repeat(21) }, 'invalid_quantity', /at most 20 digits/],
    [{ timestamp: '2026-12-18T10:00:00' }, 'invalid_timestamp', /^timestamp .* no zone\. Add Z/],
    [{ timestamp: '2026-11-31T10:00:00Z' }, 'invalid_timestamp', /Give an ISO 8601 time/],
    [{ timestamp: 1797588000 }, 'invalid_timestamp', /^timestamp must be an ISO 8601 time/],
    [{ timestamp: '2026-12-18T10:05:01Z' }, 'timestamp_out_of_range', /more than 5 minutes ahead/],
    [{ timestamp: '2026-11-13T09:59:59Z' }, 'timestamp_out_of_range', /more than 35 days old/],
    [{ timestamp: '2026-12-18T09:59:59Z' }, 'outside_subscription', /from 2026-12-18T10:00:00Z on/],
    [{ customer: 'nobody' }, 'unknown_customer', /^customer "nobody" has no subscription\. Claim/],
    [{ product: 'exact' }, 'unknown_customer', /product "exact"\. Name one of: sub_\w+ \(acme\)/],
    [{ dimension: 'Request' }, 'unknown_dimension', /Did you mean "requests"\?/],
    [{ dimension: 'constructor' }, 'unknown_dimension', /^dimension "constructor"/],
    [{ tags: { tema: 'a' } }, 'unknown_tag', /"tema", and the product's tagKeys are: team/],
  ])('with %j is %s, and its neighbours are stored', async (fields, code, message) => {
    const answer = await shop.usage(event(), event(fields), event());
    expect([answer.status, ...statusesOf(answer)]).toEqual([422, 'accepted', 'rejected', 'accepted']);
    expect(answer.body.results[1]).toMatchObject({ code, message: expect.stringMatching(message) });
  });

  test('that is no object, or is nested deeply, is rejected alone', async () => {
    const deep = '['.repeat(100_000) + ']'.repeat(100_000);
    const tagged = JSON.stringify(event({ tags: { team: 'DEEP' } })).replace('"DEEP"', deep);
    const answer = await send(`{"events": [null, 7, ${deep}, ${tagged}, ${JSON.stringify(event())}]}`);
    expect(statusesOf(answer)).toEqual(['rejected', 'rejected', 'rejected', 'rejected', 'accepted']);
    expect(answer.body.results[0]).toMatchObject({
      id: null,
      message: 'The event must be an object, not null.',
    });
  });

  test('leaves its id free for the mended one', async () => {
    const good = event();
    expect(statusesOf(await shop.usage({ ...good, dimension: 'x' }, good))).toEqual(['rejected', 'accepted']);
  });
});

describe('a body', () => {
  test.each([
    ['empty', '', 400, 'invalid_json'],
    ['cut short', '{"events": [', 400, 'invalid_json'],
    ['null', 'null', 400, 'invalid_request'],
    ['without a list', '{"events": {}}', 400, 'invalid_request'],
    ['over 1 MiB in bytes', JSON.stringify({ events: ['é'.repeat(2 ** 19)] }), 413, 'too_large'],
  ])('that is %s is refused', async (_, body, status, code) => {
    expect(await send(body)).toMatchObject({ status, body: { code } });
  });

  test('with NaN in it is told why that is not JSON', async () => {
    const { body } = await send('{"events": [{"quantity": NaN}]}');
    expect(body.detail).toBe(
      'The body is not valid JSON: it has an unexpected "N". JSON has no NaN, Infinity, comments or single quotes.',
    );
  });

  test('holds up to 1,000 events and 1 MiB', async () => {
    await shop.onboard('bulk', { product: 'exact' });
    const events = Array.from({ length: 1001 }, () => event({ customer: 'bulk' }));
    expect(await shop.usage(...events)).toMatchObject({ status: 413, body: { code: 'too_large' } });
    const answer = await send(JSON.stringify({ events: events.slice(1) }).padEnd(2 ** 20));
    expect(answer.body.results).toEqual(events.slice(1).map(({ id }) => ({ id, status: 'accepted' })));
    expect(await accepted('bulk')).toEqual(['1000']);
  });

  test('means the same in each encoding', async () => {
    const text = JSON.stringify({ events: [event({ tags: { team: 'Zürich' } })] });
    expect(statusesOf(await send(text))).toEqual(['accepted']);
    const marked = `\uFEFF${text}`;
    for (const bytes of [Buffer.from(marked), Buffer.from(marked, 'utf16le'), Buffer.from(text, 'latin1')]) {
      expect(statusesOf(await send(bytes, 'application/octet-stream'))).toEqual(['duplicate']);
    }
  });
});

describe('an id that comes again', () => {
  test('is a duplicate however it is spelt, and a conflict with other content', async () => {
    await shop.onboard('repeats');
    const first = event({ customer: 'repeats', quantity: 0.1 + 0.2, timestamp: START });
    const respelt = { ...first, quantity: '0.300', timestamp: '2026-12-18T11:00:00.000+01:00', tags: null };
    const answer = await shop.usage(first, respelt, { ...first, quantity: 5 });
    expect([answer.status, ...statusesOf(answer)]).toEqual([422, 'accepted', 'duplicate', 'conflict']);
    expect(answer.body.results[2].code).toBe('id_conflict');
    expect((await shop.usage(respelt)).status).toBe(200);
    expect(statusesOf(await shop.usage({ ...first, customer: 'tenant' }))).toEqual(['conflict']);
    expect(await accepted('repeats')).toEqual(['0.3']);
  });

  test('is accepted once among requests that race', async () => {
    await shop.onboard('racing');
    const same = event({ customer: 'racing' });
    const answers = await Promise.all([1, 2, 3].map(() => shop.usage(same)));
    expect(answers.flatMap(statusesOf).sort()).toEqual(['accepted', 'duplicate', 'duplicate']);
    expect(await accepted('racing')).toEqual(['1']);
  });

  test('stays a duplicate once a second subscription fits, and once the sender names the first', async () => {
    const { accountId, subscription } = await shop.onboard('growing');
    const old = event({ customer: 'growing' });
    await shop.usage(old);
    await shop.onboard('growing', { product: 'exact', accountId });

    const answer = await shop.usage(
      old,
      { ...old, product: 'acme' },
      { ...old, subscription: subscription.id },
      { ...old, product: 'exact' },
      event({ customer: 'growing', product: 'code-exact', quantity: 7 }),
      event({ customer: accountId }),
    );
    expect(statusesOf(answer)).toEqual([
      'duplicate',
      'duplicate',
      'duplicate',
      'conflict',
      'accepted',
      'rejected',
    ]);
    expect(answer.body.results[5]).toMatchObject({
      code: 'ambiguous_subscription',
      message: expect.stringMatching(/\(acme\).*Add "product" or "subscription"/),
    });
    expect((await accepted('growing')).sort()).toEqual(['1', '7']);
  });
});

test('CloudEvents are taken single, batched and binary, and known by source and id', async () => {
  await shop.onboard('cloud');
  const attributes = { specversion: '1.0', id: 'ü 1', source: '/a', type: 'storage_gb', subject: 'cloud' };
  const single = { ...attributes, traceparent: 'x', data: { quantity: 2, path: '/' } };
  const headers = Object.fromEntries(
    Object.entries(attributes).map(([name, value]) => [`ce-${name}`, encodeURIComponent(value)]),
  );
  const structured = 'application/cloudevents+json; charset=utf-8';
  expect(statusesOf(await send(JSON.stringify(single), structured))).toEqual(['accepted']);
  expect(statusesOf(await send(JSON.stringify(single), structured, headers))).toEqual(['duplicate']);
  expect(statusesOf(await send('{"quantity": 2}', 'application/json', headers))).toEqual(['duplicate']);

  const batch = [
    { source: '/b' },
    { data: { quantity: -1 } },
    { specversion: '0.3' },
    { subject: undefined },
  ];
  const { body } = await send(
    JSON.stringify(batch.map((fields) => ({ ...single, ...fields }))),
    'application/cloudevents-batch+json',
  );
  expect(body.results).toMatchObject([
    { status: 'accepted' },
    { code: 'invalid_quantity', message: expect.stringMatching(/^data\.quantity is -1/) },
    { code: 'invalid_event', message: 'specversion must be "1.0", not "0.3".' },
    { code: 'invalid_event', message: expect.stringMatching(/^subject is missing/) },
  ]);
  expect(await accepted('cloud')).toEqual(['4']);
});

test('odd characters, and a repeat without a timestamp in a later hour, are billed once', async () => {
  const { accountId } = await shop.onboard('odd');
  const events = ['\uD800', '\uD801', 'a\u0000b', '🙂#|'].map((text) =>
    event({ id: text, customer: 'odd', tags: { team: text } }),
  );
  expect((await shop.usage(...events)).status).toBe(200);
  await shop.advance(70, { skipSchedules: true });
  expect(statusesOf(await shop.usage(...events))).toEqual(events.map(() => 'duplicate'));
  await shop.advance(10);
  expect(await shop.billed(accountId)).toMatchObject([{ dimension: 'storage_gb', quantity: '4' }]);
  expect(await accepted('odd')).toEqual(['4']);
});

test('an ended subscription takes only usage from within its life', async () => {
  const { agreementId, subscription } = await shop.onboard('gone');
  await shop.control(`purchases/${agreementId}/cancel`);
  await shop.advance(61, { skipSchedules: true });
  const { body } = await shop.usage(
    event({ customer: 'gone', timestamp: subscription.startsAt }),
    event({ customer: 'gone' }),
  );
  expect(body.results).toMatchObject([{ status: 'accepted' }, { code: 'outside_subscription' }]);
});

test("a look at a large seller's overview has it worked out in the background", async () => {
  const overview = () => shop.get('/v1/overview');
  const { total } = (await overview()).customers;
  const adoptions = Array.from({ length: 50 }, (_, index) => ({
    product: 'byaccount',
    accountId: String(900_000_000_000 + index),
    billFrom: START,
  }));
  for (const adoption of adoptions) await shop.post('/v1/subscriptions', adoption);
  expect(await overview()).toMatchObject({ asOf: null, updating: true });
  await shop.advance(0);
  expect(await overview()).toMatchObject({ updating: false, customers: { total: total + 50 } });
  expect(JSON.stringify(await shop.get('/sandbox/events'))).not.toContain('Survey');
});
