import { appendFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { afterAll, expect, test } from 'vitest';
import { linesOf, openTextFile } from '../../../cli/importing/text-file.ts';
import { collect } from '../../../shared/base/collections.ts';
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
  const file = await openTextFile(path);
  appendFileSync(path, '34\n');
  await expect(collect(linesOf(file))).rejects.toThrow('still being written');
});

test('an import that is cut off resumes, in requests that the API takes', async () => {
  const stored = new Set();
  const { url, requests } = await serve(({ body }, count) => {
    if (count === 2) return [403, { message: 'Forbidden' }];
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
  expect(Math.max(...requests.map(({ body }) => JSON.parse(body).events.length))).toBe(1000);
});
