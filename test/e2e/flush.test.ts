import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterAll, expect, it, onTestFinished } from 'vitest';
import { openShop } from '../support/sandbox.ts';

/** A stand-in for BatchMeterUsage that keeps the bytes it is sent. */
let meter = { bodies: [], answer: undefined };
const server = createServer(async (request, response) => {
  const { bodies, answer } = meter;
  bodies.push(await text(request));
  const reply = answer(JSON.parse(bodies.at(-1)).UsageRecords, bodies.length);
  if (!reply) request.socket.destroy();
  else
    response
      .writeHead(reply.status ?? 200, { 'content-type': 'application/x-amz-json-1.1' })
      .end(JSON.stringify(reply.body));
}).listen(0, '127.0.0.1');
await once(server, 'listening');
const metered = await openShop({ meterTo: `http://127.0.0.1:${server.address().port}` });
afterAll(async () => {
  server.close();
  await metered.stop();
});

/** Gives the test a buyer of its own, and the stand-in a new way to answer. */
async function startMetering(customer, answer) {
  meter = { bodies: [], answer };
  await metered.onboard(customer, { product: 'exact' });
  return { shop: metered, bodies: meter.bodies };
}

const all = (Status, records) => ({
  body: { Results: records.map((UsageRecord) => ({ UsageRecord, Status, MeteringRecordId: 'aws-1' })) },
});

it('bills the exact total through faults and a restart, and traces it to its events', async () => {
  const data = await mkdtemp(join(tmpdir(), 'stallkeeper-'));
  onTestFinished(() => rm(data, { recursive: true }));
  const before = await openShop({ data });
  await before.onboard('tenant');
  const events = [1500, 700, 1].map((quantity, index) => ({
    id: `e${index}`,
    customer: 'tenant',
    dimension: 'requests',
    quantity,
    tags: { team: index ? 'web' : 'R&D' },
  }));
  await before.usage(...events);
  await before.control('faults', { lostReplies: true });
  await before.advance(65, { skipSchedules: true });
  await before.advance(7);
  await before.stop();

  const shop = await openShop({ data });
  onTestFinished(shop.stop);
  await shop.control('faults', { identicalResend: 'DuplicateRecord' });
  expect((await shop.usage(...events)).body.results.map(({ status }) => status)).toEqual(
    Array(3).fill('duplicate'),
  );
  await shop.advance(5);
  await shop.advance(53, { skipSchedules: true });
  await shop.advance(7);

  expect(await shop.billed()).toMatchObject([{ dimension: 'requests', quantity: '2' }]);
  expect((await shop.get('/v1/usage/summary?customer=tenant')).items).toMatchObject([
    { dimension: 'requests', accepted: '2201', billed: '2000', pending: '201', unconfirmed: '0' },
  ]);
  const [{ id }] = (await shop.get('/v1/records?customer=tenant&status=billed&dimension=requests')).items;
  expect(await shop.get(`/v1/records/${id}`)).toMatchObject({
    quantity: '2',
    answer: { code: 'DuplicateRecord' },
    allocations: [{ quantity: '1' }, { quantity: '1', tags: { team: 'web' } }],
  });

  async function everyPage(path) {
    const items = [];
    for (let cursor = ''; cursor !== undefined; ) {
      const page = await shop.get(`${path}&cursor=${cursor}`);
      items.push(...page.items.map((item) => item.id));
      cursor = page.cursor;
    }
    return items;
  }
  expect((await everyPage(`/v1/records/${id}/events?limit=2`)).sort()).toEqual(['e0', 'e1', 'e2']);
  const ofCustomer = await everyPage('/v1/records?customer=tenant&limit=4');
  expect(ofCustomer).toHaveLength(6);
  expect(await everyPage('/v1/records?customer=tenant&order=newest&limit=4')).toEqual(
    ofCustomer.toReversed(),
  );
  expect((await everyPage('/v1/records?limit=4')).sort()).toEqual(ofCustomer);
  expect((await shop.request('/v1/records/nothing')).body).toMatchObject({
    status: 404,
    code: 'record_not_found',
  });
});

it('puts decimal quantities on the wire, and no whole ones beside them', async () => {
  const { shop, bodies } = await startMetering('decimals', (records) => all('Success', records));
  const event = { customer: 'decimals', dimension: 'storage_gb' };
  await shop.usage(
    { ...event, id: 'a', quantity: 0.1 + 0.2, tags: { team: 'web' } },
    { ...event, id: 'b', quantity: '1.000001' },
  );
  await shop.advance(65, { skipSchedules: true });
  await shop.advance(10);

  expect(bodies).toHaveLength(1);
  expect(bodies[0]).toContain('"QuantityAsDecimal":"1.300001"');
  expect(bodies[0]).toContain(
    '{"AllocatedUsageQuantityAsDecimal":"0.3","Tags":[{"Key":"team","Value":"web"}]}',
  );
  expect(bodies[0]).not.toMatch(/Quantity"|ProductCode/);
  expect((await shop.get('/v1/records?customer=decimals')).items).toMatchObject([
    { status: 'billed', meteringRecordId: 'aws-1' },
  ]);
});

it.each([
  ['a dropped connection', undefined, 'billed'],
  ['a 500', { status: 500, body: { __type: 'InternalServiceErrorException' } }, 'billed'],
  ['throttling', { status: 400, body: { __type: 'ThrottlingException' } }, 'refused'],
])('reads DuplicateRecord after %s rightly, having sent the same bytes', async (customer, first, status) => {
  const { shop, bodies } = await startMetering(customer, (records, call) =>
    call === 1 ? first : all('DuplicateRecord', records),
  );
  await shop.usage({ id: customer, customer, dimension: 'storage_gb', quantity: 1 });
  await shop.advance(65, { skipSchedules: true });
  await shop.advance(10);

  expect(bodies).toEqual([bodies[0], bodies[0]]);
  const [record] = (await shop.get(`/v1/records?customer=${customer}`)).items;
  expect(record.status).toBe(status);
  const resolved = await shop.post(`/v1/records/${record.id}/resolve`, {
    action: 'write-off',
    note: 'Billed elsewhere',
  });
  expect(resolved).toMatchObject(
    status === 'refused'
      ? { status: 200, body: { resolution: { by: expect.stringMatching(/^arn:/) } } }
      : { status: 409 },
  );
});
