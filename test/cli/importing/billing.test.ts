import { appendFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { afterAll, expect, test } from 'vitest';
import { eventIdsOf } from '../../../cli/importing/event-ids.ts';
import { openUsageFile } from '../../../cli/importing/usage-file.ts';
import { collect } from '../../../shared/base/collections.ts';
import { StallkeeperClient } from '../../../shared/sdk/client/index.ts';
import { openShop } from '../../support/sandbox.ts';
import { cli, fileWith, serve } from '../support.ts';

const shop = await openShop();
afterAll(() => shop.stop());

const AT = '2026-12-18T10:01:00Z';
const HEADER = 'customer,dimension,quantity,timestamp';

const importTo = (url, content) =>
  cli(['usage', 'import', fileWith('usage.csv', content), '--json', '--url', url]);
const send = async (...lines) => (await importTo(shop.url, lines.join('\n'))).json;
async function accepted(customer) {
  const { items } = await shop.get(`/v1/usage/summary?customer=${encodeURIComponent(customer)}`);
  return Object.fromEntries(items.map((item) => [item.product, item.accepted]));
}

test('a file that is mended, reordered, extended and saved another way bills each row once', async () => {
  await shop.onboard('Müller');
  const twin = `Müller,requests,1000.5,${AT}`;
  expect(await send(HEADER, twin, `Müler,requests,20,${AT}`, twin, `Müller,requests,x,${AT}`)).toMatchObject({
    accepted: 2,
    problems: [
      { line: 3, code: 'unknown_customer' },
      { line: 5, code: 'invalid_quantity' },
    ],
  });
  const again = ['300', '1.000,50', '20', '1.000,50', '1.000,50'].map(
    (n) => `${n};Müller;requests;1797588060\r\n`,
  );
  const saved = iconv.encode(`Quantity;Customer;Dimension;Time\r\n${again.join('')}`, 'win1252');
  expect(await importTo(shop.url, saved)).toMatchObject({ code: 0, json: { accepted: 3, duplicate: 2 } });
  expect(await accepted('Müller')).toEqual({ acme: '3321.5' });
});

test('naming products afterwards, in any order, bills nothing twice', async () => {
  await shop.onboard('both');
  const row = `both,requests,7,${AT}`;
  await send(HEADER, row);
  await shop.onboard('both', { product: 'exact' });
  expect(await send(`${HEADER},product`, `${row},exact`, `${row},acme`)).toMatchObject({
    accepted: 1,
    duplicate: 1,
  });
  expect(await send(`${HEADER},product`, `${row},acme`, `${row},exact`)).toMatchObject({ duplicate: 2 });
  expect(await accepted('both')).toEqual({ acme: '7', exact: '7' });
});

test('a row that names no subscription does not take the id of its twin that does', async () => {
  const { subscription } = await shop.onboard('twins');
  await shop.onboard('twins');
  const lines = [
    `${HEADER},subscription`,
    `twins,requests,7,${AT},`,
    `twins,requests,7,${AT},${subscription.id}`,
  ];
  const problems = [{ line: 2, code: 'ambiguous_subscription' }];
  expect(await send(...lines)).toMatchObject({ accepted: 1, problems });
  expect(await send(...lines)).toMatchObject({ accepted: 0, duplicate: 1, problems });
});

test('files that differ only in product each bill once, in any order and at any length', async () => {
  await shop.onboard('split');
  await shop.onboard('split', { product: 'exact' });
  const of = (product, count) => [
    `${HEADER},product`,
    ...Array(count).fill(`split,requests,10,${AT},${product}`),
  ];
  const tally = (accepted, duplicate) => ({ accepted, duplicate, rejected: 0 });
  expect(await send(...of('acme', 2))).toMatchObject(tally(2, 0));
  expect(await send(...of('exact', 3))).toMatchObject(tally(3, 0));
  expect(await send(...of('acme', 3))).toMatchObject(tally(1, 2));
  expect(await send(...of('exact', 1))).toMatchObject(tally(0, 1));
  expect(await send(...of('exact', 3), ...of('acme', 3))).toMatchObject(tally(0, 6));
  expect(await accepted('split')).toEqual({ acme: '30', exact: '30' });
});

test("the ids of a file are those that its import sent, and never its twin's", async () => {
  const stored = new Map();
  const isTakenByAnother = ({ id, product }) => (stored.get(id) ?? product) !== product;
  const { url } = await serve(({ body }) => {
    const results = JSON.parse(body).events.map((event) => {
      if (isTakenByAnother(event)) return { id: event.id, status: 'conflict' };
      stored.set(event.id, event.product);
      return { id: event.id, status: 'accepted' };
    });
    return [200, { results }];
  });
  const of = (product) =>
    `${HEADER},product,id\n${`a,d,1,${AT},${product},\n`.repeat(2)}a,d,1,${AT},${product},${product}-1`;
  for (const product of ['first', 'second']) await importTo(url, of(product));
  for (const product of ['first', 'second']) {
    const rows = await collect(
      eventIdsOf(await openUsageFile(fileWith('u.csv', of(product))), isTakenByAnother),
    );
    const sent = [...stored].filter(([, owner]) => owner === product).map(([id]) => id);
    expect(sent).toHaveLength(3);
    expect(
      rows
        .flat()
        .map(({ id }) => id)
        .sort(),
    ).toEqual(sent.sort());
  }
});

test("a row that version 0.1 sent with Snowflake's null as its tag still counts once", async () => {
  await shop.onboard('snow');
  const event = {
    customer: 'snow',
    dimension: 'requests',
    quantity: 7,
    timestamp: AT,
    tags: { team: '\\\\N' },
  };
  const events = ['import-6b7ea27799b76402540471e51ffea9c3-1', 'snow-1'].map((id) => ({ ...event, id }));
  await new StallkeeperClient({ url: shop.url }).usage.send(events);
  const row = `snow,requests,7,${AT},\\\\N`;
  expect(await send(`id,${HEADER},tags.team`, `,${row}`, `snow-1,${row}`)).toMatchObject({ duplicate: 2 });
  expect(await accepted('snow')).toEqual({ acme: '14' });
});

test('an accent that was saved another way does not pass for the usage of another product', async () => {
  await shop.onboard('accent');
  const lines = (form) => [
    `${HEADER},product,tags.team`,
    `accent,requests,7,${AT},acme,${'Café'.normalize(form)}`,
  ];
  await send(...lines('NFD'));
  expect(await send(...lines('NFC'))).toMatchObject({ accepted: 0, duplicate: 1 });
});

test('the deployment knows which columns are dimensions, and a misspelt one is asked about', async () => {
  await shop.onboard('wide');
  expect((await send('customer,timestamp,requests,storage_bg', `wide,${AT},5,2`)).error.message).toContain(
    '"storage_bg" is none of',
  );
  expect(await send('customer,timestamp,Requests,Storage GB', `wide,${AT},5,2`)).toMatchObject({
    accepted: 2,
  });
  expect(await send(HEADER, `wide,requests,5,${AT}`, `wide,storage_gb,2,${AT}`)).toMatchObject({
    duplicate: 2,
  });
});

test('several files are all checked first, and each counts as if it were imported alone', async () => {
  await shop.onboard('many');
  const file = (...quantities) =>
    fileWith('u.csv', [HEADER, ...quantities.map((n) => `many,requests,${n},${AT}`)].join('\n'));
  const importAll = (...paths) => cli(['usage', 'import', ...paths, '--json', '--url', shop.url]);
  const [first, second] = [file(1), file(1, 20, 'x')];
  expect((await importAll(first, file('1.234'))).json.error.code).toBe('ambiguous_file');
  expect(await accepted('many')).toEqual({});
  expect(await importAll(first, second)).toMatchObject({
    json: { rows: 4, accepted: 2, duplicate: 1, problems: [{ file: second, line: 4 }] },
    stderr: expect.stringContaining('count once across files'),
  });
  expect(await accepted('many')).toEqual({ acme: '21' });
});

test('a row above the header is listed, and a second header with other columns stops the import', async () => {
  await shop.onboard('sorted');
  const row = `sorted,requests,7,${AT}`;
  expect(await send(row, HEADER, row)).toMatchObject({ accepted: 1, problems: [{ line: 1 }] });
  const joined = [
    `${HEADER},note`,
    `${row},1`,
    'customer,dimension,note,timestamp,quantity',
    `sorted,requests,900,${AT},6`,
  ];
  expect((await send(...joined)).error.message).toContain('second header');
  expect(await accepted('sorted')).toEqual({ acme: '7' });
});

test('a last line that is still being written is not read', async () => {
  const path = fileWith('growing.csv', 'customer,dimension,quantity\nacme,requests,12');
  const file = await openUsageFile(path);
  appendFileSync(path, '34\n');
  await expect(collect(file.read())).rejects.toThrow('still being written');
});

test('an import that is cut off resumes, in requests that the API takes', async () => {
  const stored = new Set();
  const { url, requests } = await serve(({ method, body }, count) => {
    // This caller may only send usage.
    if (count === 2 || method === 'GET') return [403, { message: 'Forbidden' }];
    const results = JSON.parse(body).events.map(({ id }) => ({
      id,
      status: stored.has(id) ? 'duplicate' : 'accepted',
    }));
    for (const { id } of results) stored.add(id);
    return [200, { results }];
  });
  const row = `a,d,1,${AT},`;
  const content = `${HEADER},tags.team\n${`${row}\n`.repeat(1100)}${`${row}${'é'.repeat(9000)}\n`.repeat(100)}`;
  expect(await importTo(url, content)).toMatchObject({ code: 1, stderr: expect.stringContaining('resume') });
  expect((await importTo(url, content)).code).toBe(0);
  expect(stored.size).toBe(1200);
  expect(Math.max(...requests.map(({ body }) => Buffer.byteLength(body)))).toBeLessThan(2 ** 20);
  const batches = requests.filter(({ method }) => method === 'POST');
  expect(Math.max(...batches.map(({ body }) => JSON.parse(body).events.length))).toBe(1000);
});
