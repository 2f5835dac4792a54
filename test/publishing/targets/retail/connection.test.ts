import { inspect } from 'node:util';
import { expect, it } from 'vitest';
import { inUs, Seller, SKU, selling } from './seller.ts';

const CREDENTIAL = /Atz[ar](\||%7C)|oa2-/;
const loginsOf = (seller) => seller.calls.filter((call) => call.includes('/auth/')).length;

it('keeps a token for its hour, and follows a rotation', async () => {
  const seller = await selling();
  expect(loginsOf(seller)).toBe(1);
  await seller.advance(60, { skipSchedules: true });
  await seller.pull(`US:${SKU}`);
  seller.control('rotations');
  await seller.pull(`US:${SKU}`);
  expect(loginsOf(seller)).toBe(3);
});

it.each([5, 1])('keeps within %i calls a second', async (callsPerSecond) => {
  const seller = await selling();
  seller.control('settings', { callsPerSecond });
  await seller.pull(`US:${SKU}`);
  await seller.run(({ targets }) =>
    Promise.all(Array.from({ length: 30 }, () => targets.RetailListing.pull(`US:${SKU}`))),
  );
  expect(seller.amazon.throttled).toBe(0);
});

it('sends a throttled submission again without waiting for it to show', async () => {
  const seller = new Seller();
  seller.answer = (url, { method }) =>
    method === 'PUT' && !url.includes('PREVIEW') && new Response('', { status: 429 });
  expect((await seller.apply(inUs(), { minutes: 1 })).waitingOn).toContain('429');
  seller.answer = undefined;
  await seller.advance(12);
  expect([(await seller.publication('p1')).status, seller.amazon.submissions.length]).toEqual([
    'succeeded',
    1,
  ]);
});

const answering = (part, answer) => (seller) => {
  seller.answer = (url, request) => url.includes(part) && answer(inspect(request));
};
const quoting = (status) => (sent) =>
  Response.json(
    { errors: [{ code: 'Bad', message: sent }], error: sent, error_description: sent },
    { status },
  );
const storing = (text) => (seller) => {
  seller.readSecret = async () => text;
};

it.each([
  ['a stale client secret', (seller) => seller.control('rotations', { updateSecrets: false }), /180 days/],
  ['a secret that is not JSON', storing('Atzr|raw'), /has no clientId/],
  ['a refused login', answering('/auth/', quoting(400)), /Authorize the application again/],
  ['a broken login', answering('/auth/', quoting(500)), /answered 500/],
  ['a missing role', answering('/listings/', quoting(403)), /Product Listing role/],
  ['a bad request', answering('/listings/', quoting(400)), /\[hidden\]/],
  ['a server error', answering('/listings/', quoting(503)), /answered 503/],
  ['a redirect', answering('/listings/', quoting(302)), /answered 302/],
  ['a garbled answer', answering('/listings/', (sent) => new Response(sent)), /could not be read/],
  ['a network error', answering('amazon', (sent) => Promise.reject(new TypeError(sent))), /gave no answer/],
])('explains %s and shows no credential', async (_, arrange, explanation) => {
  const seller = new Seller();
  arrange(seller);
  const error = await seller.plan(inUs()).catch((thrown) => thrown);
  expect(error.message).toMatch(explanation);
  const publication = await seller.apply(inUs(), { minutes: 1 });
  expect(inspect([error, publication, seller.logs, seller.published], { depth: null })).not.toMatch(
    CREDENTIAL,
  );
});

it('names a secret that does not exist', async () => {
  const seller = new Seller({
    accounts: [{ sellerId: 'A1EXAMPLENA', secret: 'other', marketplaces: ['US'] }],
  });
  expect((await seller.apply(inUs())).errors).toMatchObject([
    {
      code: 'retail_refused',
      message: expect.stringContaining('The secret other cannot be read (ResourceNotFound'),
    },
  ]);
});
