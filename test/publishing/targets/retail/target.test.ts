import { describe, expect, it } from 'vitest';
import { readDocumentFile } from '../../../../shared/base/input/document-file.ts';
import { fileWith } from '../../../cli/support.ts';
import { dyingAtEveryCall } from '../../../support/dying.ts';
import { connectionReset } from '../../../support/memory-aws.ts';
import { example, inUs, Seller, SKU, selling, stock } from './seller.ts';

const US = 'ATVPDKIKX0DER';
const named = (value) => ({ item_name: [{ value }] });
const patchesOf = (plan) => plan.steps.flatMap(({ request }) => request.write.body.patches);
const codesOf = ({ errors }) => errors.map(({ code }) => code);
const stockOf = (seller) => seller.amazon.listings[0].stock.DEFAULT;

it('creates the example in three regions, and then plans and pulls to nothing', async () => {
  const seller = new Seller();
  expect((await seller.plan(example())).steps).toHaveLength(3);
  expect(seller.amazon.submissions).toEqual([]);
  const { status, entities } = await seller.apply(example());
  expect([status, entities.map(({ id }) => id)]).toEqual([
    'succeeded',
    [`US:${SKU}`, `DE:${SKU}`, `JP:${SKU}`],
  ]);
  expect(
    seller.calls.filter((call) => /^PUT(?!.*PREVIEW)/.test(call)).map((call) => call.split('/')[2]),
  ).toEqual(['na', 'eu', 'fe'].map((region) => `sellingpartnerapi-${region}.amazon.com`));
  const pulled = await seller.pull(SKU);
  expect(Object.keys(pulled.marketplaces)).toEqual(['US', 'DE', 'JP']);
  expect(JSON.stringify(pulled)).not.toContain('quantity');
  for (const document of [example(), pulled]) {
    expect(await seller.plan(document)).toMatchObject({ changes: [], steps: [], problems: [] });
  }
  expect(Object.keys((await seller.pull(`JP,FR:${SKU}`)).marketplaces)).toEqual(['JP']);
  await expect(seller.pull('other')).rejects.toMatchObject({ code: 'entity_not_found' });
  await expect(seller.pull('US:..')).rejects.toMatchObject({ code: 'invalid_request' });
});

it.each([
  ['a b+c', 'a%20b%2Bc'],
  ['../x/?#', '..%2Fx%2F%3F%23'],
  ['%2E%2E', '%252E%252E'],
  ['ключ', '%D0%BA%D0%BB%D1%8E%D1%87'],
])('encodes the SKU %s once', async (sku, encoded) => {
  const seller = new Seller();
  expect((await seller.apply({ ...inUs(), sku })).status).toBe('succeeded');
  expect(seller.amazon.listings[0].sku).toBe(sku);
  expect(seller.calls.at(-1)).toContain(`/A1EXAMPLENA/${encoded}?`);
});

describe('a patch', () => {
  it('holds only the entries that differ', async () => {
    const seller = await selling();
    seller.inUs('edits', { attributes: { color: [{ value: 'green' }] } });
    const spanish = { value: 'Llave', language_tag: 'es_US' };
    const document = inUs({ item_name: [{ value: 'Acme Security Key' }, spanish] });
    expect(patchesOf(await seller.plan(document))).toEqual([
      { op: 'replace', path: '/attributes/item_name', value: [{ ...spanish, marketplace_id: US }] },
    ]);
    expect((await seller.apply(document)).status).toBe('succeeded');
    expect(patchesOf(await seller.plan(inUs()))).toEqual([
      { op: 'delete', path: '/attributes/item_name', value: [{ language_tag: 'es_US', marketplace_id: US }] },
    ]);
    expect(seller.amazon.listings[0].attributes.color).toHaveLength(1);
  });

  it('takes a decimal that comes back as text for the same, and removes a field set to null', async () => {
    const seller = await selling();
    const our_price = [{ schedule: [{ value_with_tax: '29.990' }] }];
    seller.inUs('edits', { attributes: { purchasable_offer: [{ our_price, discounted_price: our_price }] } });
    expect((await seller.plan(inUs())).steps).toEqual([]);
    const document = inUs({ purchasable_offer: [{ our_price, discounted_price: null }] });
    expect((await seller.apply(document, { allow: ['price-changes'] })).status).toBe('succeeded');
    expect(seller.amazon.listings[0].attributes.purchasable_offer[0]).not.toHaveProperty('discounted_price');
  });

  it.each([true, false])(
    'removes what an offer no longer states, if a replace keeps it (%s)',
    async (keeps) => {
      const seller = await selling();
      seller.control('settings', { replaceKeepsOfferFields: keeps });
      const price = (value_with_tax) => [{ schedule: [{ value_with_tax }] }];
      const live = {
        our_price: price(58.2),
        minimum_seller_allowed_price: price(9),
        discounted_price: price(50),
      };
      async function offerAfter(offer) {
        seller.inUs('edits', { attributes: { purchasable_offer: [live] } });
        const document = inUs({ purchasable_offer: [offer] });
        const [patch] = patchesOf(await seller.plan(document));
        expect(patch).toMatchObject({ op: 'merge', value: [{ minimum_seller_allowed_price: null }] });
        expect((await seller.apply(document, { allow: ['price-changes'] })).status).toBe('succeeded');
        return seller.amazon.listings[0].attributes.purchasable_offer;
      }
      const selectors = { marketplace_id: US, currency: 'USD', audience: 'ALL' };
      expect(await offerAfter({ ...live, minimum_seller_allowed_price: null })).toEqual([
        { ...selectors, our_price: price(58.2), discounted_price: price(50) },
      ]);
      expect(await offerAfter({ our_price: price(60) })).toEqual([{ ...selectors, our_price: price(60) }]);
      expect(await offerAfter({ minimum_seller_allowed_price: null })).toEqual([
        { ...selectors, our_price: price(58.2) },
      ]);
    },
  );

  it('sends an amount written 58.20 as a number, and a model 1.10 as text', async () => {
    const seller = new Seller();
    const file = fileWith(
      'trail.yaml',
      `purchasable_offer: [{ our_price: [{ schedule: [{ value_with_tax: 58.20 }] }] }]
item_weight: [{ value: 1.50, unit: grams }]
model_number: [{ value: 1.10 }]`,
    );
    const document = inUs((await readDocumentFile(file)).document);
    await seller.apply(document);
    const offerAt = (value_with_tax) => [{ our_price: [{ schedule: [{ value_with_tax }] }] }];
    expect(seller.amazon.submissions[0].attributes).toMatchObject({
      purchasable_offer: offerAt(58.2),
      item_weight: [{ value: 1.5 }],
      model_number: [{ value: '1.10' }],
    });
    seller.inUs('edits', { attributes: { purchasable_offer: offerAt('58.2') } });
    expect((await seller.plan(document)).steps).toEqual([]);
  });

  it('is refused after an edit since the plan, and not after a sale', async () => {
    const seller = await selling();
    const { basis } = await seller.plan(inUs(named('New')));
    seller.inUs('sales', { quantity: 1 });
    expect((await seller.plan(inUs(named('New')))).basis).toEqual(basis);
    seller.inUs('edits', { attributes: named('Edited') });
    expect(codesOf(await seller.apply(inUs(named('New')), { basis }))).toEqual(['changed_since_plan']);
  });
});

it.each([
  ['a listing', 'deletions', inUs({}, { deleted: true })],
  ['an attribute', 'deletions', inUs({ bullet_point: null })],
  [
    'a price',
    'price-changes',
    inUs({ purchasable_offer: [{ our_price: [{ schedule: [{ value_with_tax: 1 }] }] }] }),
  ],
])('takes away %s only when %s are allowed', async (_, guard, document) => {
  const seller = await selling();
  expect(codesOf(await seller.apply(document))).toEqual(['not_allowed']);
  expect(seller.amazon.submissions).toHaveLength(1);
  expect((await seller.apply(document, { allow: [guard] })).status).toBe('succeeded');
  expect([seller.amazon.submissions.length, (await seller.plan(document)).steps]).toEqual([2, []]);
});

describe('stock', () => {
  it('is left as it is by any other change', async () => {
    const seller = await selling();
    seller.inUs('edits', { attributes: stock(30) });
    seller.inUs('sales', { quantity: 3 });
    const { steps, problems } = await seller.plan(inUs());
    expect([steps, problems[0].message]).toEqual([[], expect.stringContaining('restock label')]);
    const document = inUs({ ...named('New'), ...stock(40, { lead_time_to_ship_max_days: 2 }) });
    expect([(await seller.apply(document)).status, stockOf(seller)]).toEqual(['succeeded', 27]);
  });

  it('is not sent with a channel that is added', async () => {
    const seller = await selling();
    const fulfillment_availability = [{ fulfillment_channel_code: 'OTHER', quantity: 5 }];
    expect(JSON.stringify(patchesOf(await seller.plan(inUs({ fulfillment_availability }))))).not.toContain(
      'quantity',
    );
  });

  it('is not replaced when Amazon holds some and echoes none', async () => {
    const seller = await selling();
    const { attributes } = seller.amazon.listings[0];
    const item = {
      sku: SKU,
      summaries: [{ marketplaceId: US, productType: example().productType }],
      attributes: { ...attributes, fulfillment_availability: undefined },
      fulfillmentAvailability: [{ fulfillmentChannelCode: 'DEFAULT', quantity: 37 }],
    };
    seller.answer = (_, { method }) => method === 'GET' && Response.json(item);
    const patches = patchesOf(await seller.plan(inUs(stock(40, { lead_time_to_ship_max_days: 2 }))));
    expect(patches.map(({ op, path }) => [op, path])).toEqual([
      ['merge', '/attributes/fulfillment_availability'],
    ]);
  });

  it('is sent once for each restock label', async () => {
    const seller = await selling();
    const left = [];
    for (const restock of ['a', 'a', 'b', 'a']) {
      seller.inUs('sales', { quantity: 5 });
      expect((await seller.apply(inUs({}, { restock }))).status).toBe('succeeded');
      left.push(stockOf(seller));
    }
    expect(left).toEqual([40, 35, 40, 35]);
  });

  it('is not taken as sent because something else has changed the listing', async () => {
    const seller = await selling();
    seller.inUs('sales', { quantity: 5 });
    seller.control('settings', { dropSubmissions: true });
    const { id } = await seller.apply(inUs({}, { restock: 'a' }));
    seller.inUs('edits', { attributes: named('Edited') });
    await seller.advance(10);
    expect((await seller.publication(id)).status).toBe('submitted');
  });

  it('is not sent again when it has landed and the rest reads back differently', async () => {
    const seller = await selling();
    const submissions = seller.amazon.submissions.length;
    seller.intercept = async (_, proceed) => {
      const answer = await proceed();
      if (seller.amazon.submissions.length > submissions) throw connectionReset();
      return answer;
    };
    await seller.publish('lost', inUs({ ...named('New'), ...stock(120) }, { restock: 'a' }));
    seller.intercept = undefined;
    await seller.advance(1, { skipSchedules: true });
    seller.inUs('edits', { attributes: named('Edited') });
    seller.inUs('sales', { quantity: 20 });
    await seller.advance(40);
    expect(stockOf(seller)).toBe(100);
  });

  it('is not taken as sent because Amazon echoes the same quantity', async () => {
    const seller = await selling();
    seller.inUs('sales', { quantity: 5 });
    seller.control('settings', { dropSubmissions: true });
    expect((await seller.apply(inUs({}, { restock: 'a' }))).status).toBe('submitted');
  });
});

describe('the outcome', () => {
  it("stops at Amazon's preview", async () => {
    const seller = new Seller();
    const document = inUs({ ...named('x'.repeat(201)), bullet_point: null });
    expect((await seller.plan(document)).problems).toMatchObject([
      {
        severity: 'error',
        path: 'marketplaces.US.attributes.item_name',
        message: expect.stringContaining('90225'),
      },
      { severity: 'warning', path: 'marketplaces.US.attributes.bullet_point' },
    ]);
    expect([(await seller.apply(document)).status, seller.amazon.submissions]).toEqual(['failed', []]);
  });

  it('is a failure when a 200 says INVALID, and leaves the restock label unspent', async () => {
    const seller = await selling();
    const issues = [{ code: '4000', message: 'No.', severity: 'ERROR' }];
    seller.answer = (url, { method }) =>
      method === 'PATCH' &&
      !url.includes('PREVIEW') &&
      Response.json({ sku: SKU, status: 'INVALID', issues });
    expect(codesOf(await seller.apply(inUs({}, { restock: 'a' })))).toEqual(['invalid_submission', '4000']);
    expect((await seller.plan(inUs({}, { restock: 'a' }))).steps).toHaveLength(1);
  });

  it('is a failure when what was accepted never appears', async () => {
    const seller = new Seller({ readBackMinutes: 30 });
    seller.control('settings', { dropSubmissions: true });
    expect((await seller.apply(inUs(), { minutes: 25 })).status).toBe('submitted');
    await seller.advance(15);
    expect([codesOf(await seller.publication('p1')), seller.amazon.submissions.length]).toEqual([
      ['not_read_back'],
      1,
    ]);
  });

  it('shows a new error with its enforcement, which a later change need not mend, and can', async () => {
    const seller = await selling();
    await seller.publish('one', inUs(named('New')));
    seller.inUs('issues', { attribute: 'brand', enforcement: 'SEARCH_SUPPRESSED' });
    await seller.advance(5);
    const enforced = { message: expect.stringContaining('Enforcement: SEARCH_SUPPRESSED.') };
    expect((await seller.publication('one')).errors).toMatchObject([
      { code: 'listing_has_errors' },
      enforced,
    ]);
    expect((await seller.plan(inUs(named('New')))).problems).toMatchObject([
      { ...enforced, path: 'attributes.brand' },
    ]);
    expect((await seller.apply(inUs())).status).toBe('succeeded');
    expect((await seller.apply(inUs({ brand: [{ value: 'ACME' }] }))).status).toBe('succeeded');
    expect(seller.amazon.listings[0].issues).toEqual([]);
  });

  it('is learnt from a notification, without the sweep', async () => {
    const seller = new Seller();
    seller.control('settings', { processingSeconds: 300 });
    await seller.publish('one', inUs());
    seller.delayed.length = 0;
    for (const [minutes, status] of [
      [10, 'submitted'],
      [6, 'succeeded'],
    ]) {
      await seller.advance(minutes, { skipSchedules: true });
      await seller.deliver();
      expect((await seller.publication('one')).status).toBe(status);
    }
  });
});

it('does not replace a listing that has appeared while its creation was held up', async () => {
  const seller = await selling();
  const [live] = seller.amazon.listings;
  seller.answer = (url, { method }) =>
    method === 'PUT' && !url.includes('PREVIEW') && new Response('', { status: 429 });
  await seller.publish('late', { ...inUs(), sku: 'NEW' });
  seller.answer = (_, { method }) => method === 'GET' && Response.json({ ...live, sku: 'NEW' });
  await seller.advance(10);
  expect(codesOf(await seller.publication('late'))).toEqual(['changed_since_plan']);
  expect(seller.amazon.submissions).toHaveLength(1);
});

it('does not send again while a submission whose reply was lost may be in the queue', async () => {
  const seller = new Seller();
  seller.control('settings', { processingSeconds: 600 });
  seller.faults.set({ lostReplies: true });
  expect([(await seller.apply(inUs())).status, seller.amazon.submissions.length]).toEqual(['succeeded', 1]);
});

it.each([
  ['a creation', async () => new Seller(), inUs(), 1],
  ['a restock', selling, inUs(stock(50), { restock: 'a' }), 2],
])('submits %s once, whichever call fails or loses its reply', async (_, prepare, document, submissions) => {
  async function runWith(intercept) {
    const seller = await prepare();
    seller.intercept = intercept;
    const accepted = await seller.publish('one', document).then(
      () => true,
      () => false,
    );
    await seller.advance(1, { skipSchedules: true });
    seller.intercept = undefined;
    if (!accepted) await seller.publish('one', document);
    await seller.advance(35);
    expect([(await seller.publication('one')).status, seller.amazon.submissions.length]).toEqual([
      'succeeded',
      submissions,
    ]);
  }
  expect(await dyingAtEveryCall(runWith)).toBeGreaterThan(30);
});
