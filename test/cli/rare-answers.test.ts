import { expect, test } from 'vitest';
import { cli, serve } from './support.ts';

// What the shared sandbox cannot show: a changed `per`, and answers that take a large ledger.
const ID = `rec_${'a'.repeat(24)}.units.1`;
const HOUR = '2026-12-18T10:00:00Z';
const take = (amount, per, coveredBy = {}) => ({
  hour: HOUR,
  subscription: 's',
  amount,
  per,
  voided: '0',
  coveredBy: { entitlement: '0', included: '0', free_trial: '0', ...coveredBy },
});

async function explain(fields) {
  const record = {
    ...{ id: ID, subscription: 's', product: 'acme', dimension: 'units', status: 'billed', hour: HOUR },
    ...{ reclaims: [], carriedIn: '0', carriedOut: '0', adjustment: '0', creditUsed: '0', ...fields },
  };
  const health = {
    products: [{ name: 'acme', metering: [{ dimension: 'units', aggregate: 'sum' }] }],
  };
  const { url } = await serve(({ path }) => [
    200,
    path === '/v1/health' ? health : path.endsWith('/events') ? { items: [] } : record,
  ]);
  const { stdout } = await cli(['records', 'explain', ID, '--url', url]);
  return { sum: stdout.match(/(?<=^ +)[-+=] .*/gm).map((line) => line.replace(/ +/g, ' ')) };
}

test('a credit and the rest of an adjustment are terms of their own', async () => {
  const { sum } = await explain({
    takes: [take('9000', 1000, { included: '1000', entitlement: '500', free_trial: '250' })],
    ...{
      carriedIn: '50',
      adjustment: '-2100',
      creditUsed: '2000',
      carriedOut: '200',
      amount: '5000',
      quantity: '5',
    },
  });
  expect(sum).toEqual(
    [
      /^\+ 50 left over/,
      /^\+ 9000 used in/,
      /^- 250 .*free trial/,
      /^- 1000 .*included/,
      /^- 500 .*contract/,
      /^- 2000 set against a credit/,
      /^- 100 not owed here/,
      /^- 200 carried/,
      /^= 5000 which makes 5 billed units of 1000 each/,
    ].map((line) => expect.stringMatching(line)),
  );
});

test('no size of a unit is made up for takes that differ in it', async () => {
  const { sum } = await explain({
    takes: [take('1000', 1000), take('100', 100)],
    amount: '1100',
    quantity: '2',
  });
  expect(sum.join('\n')).toMatch(
    /at 1000 to a billed unit\n.*at 100 to a billed unit\n= 1100 which makes 2 billed units, each part/,
  );
});

test('usage send --key sends no quantity', async () => {
  const { url, requests } = await serve(() => [200, { results: [{ id: 'e', status: 'accepted' }] }]);
  await cli(['usage', 'send', 't', 'users', '--key', 'user-7', '--id', 'e', '--url', url]);
  expect(JSON.parse(requests[0].body).events).toEqual([
    { id: 'e', customer: 't', dimension: 'users', key: 'user-7' },
  ]);
});

test('a range that is not finished says that it goes on, also for a caller who may only void', async () => {
  const part = { complete: false, events: 400_000, alreadyVoided: 0, largest: [], worth: null, totals: [] };
  const { url } = await serve(({ method, body }) =>
    method === 'POST' ? [200, { ...part, dryRun: JSON.parse(body).dryRun }] : [403, { message: 'Forbidden' }],
  );
  const line = 'usage void --customer t --dimension d --month 2026-12 --note n --yes --url';
  const { code, stdout, stderr } = await cli([...line.split(' '), url]);
  expect(stderr).toMatch(/would void at least 400000 events. Their worth is not known/);
  expect([code, stdout]).toEqual([0, expect.stringContaining('goes on by itself')]);
});

test('a range is voided only as far as its dry run showed', async () => {
  const effect = { complete: true, events: 1, alreadyVoided: 0, largest: [], worth: [], totals: [] };
  const { url, requests } = await serve(({ method, body }) => {
    if (method !== 'POST') return [403, { message: 'Forbidden' }];
    const { dryRun } = JSON.parse(body);
    return [200, { ...effect, dryRun, acceptedBy: dryRun ? HOUR : undefined }];
  });
  const line = 'usage void --customer t --dimension d --month 2026-12 --note n --yes --url';
  expect((await cli([...line.split(' '), url])).code).toBe(0);
  const voids = requests.filter(({ method }) => method === 'POST').map(({ body }) => JSON.parse(body));
  expect(voids.map(({ dryRun, acceptedBy }) => [dryRun, acceptedBy])).toEqual([
    [true, undefined],
    [false, HOUR],
  ]);
});

test("a void's totals stand by customer and dimension, in whatever order they were found", async () => {
  const totals = ['s1 seats', 's2 seats', 's1 calls'].map((names) => {
    const [subscription, dimension] = names.split(' ');
    return { subscription, dimension, events: 1, quantity: '1' };
  });
  const effect = {
    dryRun: true,
    complete: true,
    events: 3,
    alreadyVoided: 0,
    largest: [],
    worth: [],
    totals,
  };
  const { url } = await serve(({ method, path }) => {
    const id = path.split('/').at(-1);
    return [200, method === 'POST' ? effect : { id, customer: { s1: 'initech', s2: 'globex' }[id] }];
  });
  expect((await cli(['usage', 'void', 'a', 'b', 'c', '--dry-run', '--url', url])).stdout).toMatch(
    /^globex +seats .*\ninitech +calls .*\ninitech +seats /m,
  );
});

test('invoices flags a month that differs, and compares none whose price is unknown', async () => {
  const month = { agreementId: 'a', currency: 'JPY', invoiced: '500', final: true };
  const months = [
    { ...month, month: '2026-10', estimate: '700', differs: true },
    { ...month, month: '2026-11', estimate: null, differs: null },
  ];
  const { url } = await serve(({ path }) => [
    200,
    path === '/v1/invoices' ? { items: [], months, credit: [] } : { items: [{ id: 's', customer: 't' }] },
  ]);
  expect((await cli(['invoices', '--url', url])).stdout).toMatch(
    /500 JPY +~700 JPY +DIFFERS.*500 JPY +unknown +cannot be compared.*differ from the estimate in 1 month/s,
  );
});

test('an unconfirmed refund is listed with its reference, and resolved', async () => {
  const requested = { by: 'me', at: HOUR, note: 'Credit' };
  const refund = { id: 'r1', subscription: 's', amount: '5', currency: 'USD', reference: 'ab12', requested };
  const { url, requests } = await serve(({ method }) => [
    200,
    method === 'POST'
      ? { ...refund, status: 'completed' }
      : { items: [{ ...refund, status: 'unconfirmed' }] },
  ]);
  expect((await cli(['refunds', '--url', url])).stdout).toContain('r1 has the reference: ab12');
  const { stdout } = await cli(['refunds', 'resolve', 'r1', 'mark-refunded', '--note', 'Seen', '--url', url]);
  expect(stdout).toMatch(/Status: +completed/);
  expect(requests.at(-1)).toMatchObject({
    path: '/v1/refunds/r1/resolve',
    body: '{"action":"mark-refunded","note":"Seen"}',
  });
});
