import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { StallkeeperClient } from '../../../shared/sdk/client/index.ts';

const ALLOWED = { allowed: true, reason: 'active', freeTrial: false, entitlements: [] };
const DOWN = [503, { message: 'Service Unavailable' }];

beforeEach(() => void vi.useFakeTimers({ toFake: ['Date'] }));
afterEach(() => void vi.useRealTimers());
const wait = (seconds) => vi.setSystemTime(Date.now() + seconds * 1000);

function deployment(access = {}) {
  const state = { answer: [200, ALLOWED], asked: [], errors: [] };
  const fetch = async (url, { signal }) => {
    state.asked.push(url.search);
    if (state.answer === 'never')
      return new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
    return Response.json(state.answer[1], { status: state.answer[0] });
  };
  const onError = (error) => state.errors.push(error);
  const client = new StallkeeperClient({ url: 'http://127.0.0.1:9', fetch, access: { onError, ...access } });
  return Object.assign(state, { client });
}

it('asks once a minute for each customer and product, or when told to', async () => {
  const { client, asked } = deployment();
  await Promise.all([client.access('a'), client.access({ customer: 'a' })]);
  wait(59);
  expect(await client.access('a')).toEqual({ ...ALLOWED, stale: false });
  await client.access('a', { product: 'acme' });
  expect(asked).toEqual(['?customer=a', '?customer=a&product=acme']);
  wait(1);
  await client.access('a');
  await client.access('a', { fresh: true });
  expect(asked).toHaveLength(4);
});

it('lets a new buyer in within five seconds', async () => {
  const shop = deployment();
  shop.answer = [200, { ...ALLOWED, allowed: false, reason: 'pending' }];
  expect((await shop.client.access('a')).allowed).toBe(false);
  shop.answer = [200, ALLOWED];
  wait(5);
  expect((await shop.client.access('a')).allowed).toBe(true);
});

it('keeps to the last answer for a day of outage, without waiting at each call', async () => {
  const shop = deployment();
  await shop.client.access('a');
  shop.answer = DOWN;
  wait(86_000);
  for (const _ of [1, 2]) expect(await shop.client.access('a')).toEqual({ ...ALLOWED, stale: true });
  expect(shop.errors).toHaveLength(1);
  wait(400);
  expect(await shop.client.access('a')).toMatchObject({ allowed: false, reason: 'unavailable' });
  shop.answer = [200, ALLOWED];
  wait(5);
  expect(await shop.client.access('a')).toEqual({ ...ALLOWED, stale: false });
});

it('has only one call wait for a deployment that is known to hang', async () => {
  const shop = deployment({ timeout: 20 });
  await shop.client.access('a');
  shop.answer = 'never';
  wait(60);
  await shop.client.access('a');
  wait(5);
  const trying = shop.client.access('a');
  expect(await shop.client.access('a')).toEqual({ ...ALLOWED, stale: true });
  expect(shop.errors).toHaveLength(1);
  await trying;
  expect(shop.errors).toHaveLength(2);
});

it('keeps throwing a refusal that follows an outage', async () => {
  const shop = deployment({ onOutage: 'allow' });
  shop.answer = DOWN;
  await shop.client.access('a');
  shop.answer = [403, { message: 'Forbidden' }];
  wait(5);
  for (const _ of [1, 2]) await expect(shop.client.access('a')).rejects.toMatchObject({ code: 'forbidden' });
});

it('follows the policy when it has no answer, but never hides a missing permission', async () => {
  const [lenient, strict] = [
    deployment({ onOutage: 'allow', timeout: 10 }),
    deployment({ onOutage: 'throw' }),
  ];
  [lenient.answer, strict.answer] = ['never', DOWN];
  expect(await lenient.client.access('a')).toMatchObject({
    allowed: true,
    reason: 'unavailable',
    stale: true,
  });
  await expect(strict.client.access('a')).rejects.toMatchObject({ status: 503 });
  lenient.answer = [403, { message: 'Forbidden' }];
  await expect(lenient.client.access('b')).rejects.toMatchObject({ code: 'forbidden' });
});

it.each([{ onOutage: 'open' }, { maxAge: -1 }, { timeout: 0 }])('refuses the option %o', (options) => {
  expect(() => deployment(options)).toThrow(`access.${Object.keys(options)[0]} must be`);
});
