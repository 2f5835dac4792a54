import { describe, expect, it } from 'vitest';
import { reassign } from '../../../shared/billing/subscriptions/corrections.ts';
import { charged, DAY, heard, selling, settle, skip } from '../support.ts';
import { at, figures, lines } from './support.ts';

describe('an hour above holdAbove', () => {
  async function held() {
    const shop = await selling({ gb: { holdAbove: 100 }, other: {} }, { prices: { gb: '0.25' } });
    await shop.use(60);
    await shop.use(900, { id: 'wrong' });
    await settle(shop.backend);
    return shop;
  }

  it('stays pending with its reason and worth, and the seller hears at once', async () => {
    const { backend } = await held();
    expect(await figures(backend)).toEqual({ accepted: '960', pending: '960', why: ['over_limit'] });
    const worth = [{ amount: '240', currency: 'USD', estimated: true }];
    expect(await backend.holds()).toMatchObject([
      { cause: 'over_limit', customer: 'tenant', hour: at('10:00'), limit: '100', quantity: '960', worth },
    ]);
    expect(backend.counts.UsageHeld).toBeGreaterThan(0);
    expect(heard(backend, 'Usage Held')).toHaveLength(1);
    expect(charged(backend)).toBe(0);
  });

  it('holds up no other hour, dimension or customer', async () => {
    const { backend, use } = await held();
    await backend.onboard('neighbour');
    await use(100);
    await use(3, { dimension: 'other' });
    await use(7, { customer: 'neighbour' });
    await settle(backend);
    expect([charged(backend, 'gb'), charged(backend, 'other')]).toEqual([107, 3]);
  });

  it('is billed on release and not held again', async () => {
    const { backend } = await held();
    const [{ id }] = await backend.holds();
    await backend.release(id);
    await backend.release(id);
    await settle(backend);
    await settle(backend);
    expect([charged(backend), await backend.holds()]).toEqual([960, []]);
    expect(await backend.records({ status: 'billed' })).toMatchObject([
      { takes: [{ released: { by: 'operator', note: 'It is right' } }] },
    ]);
  });

  it('is not released if it has grown since it was seen', async () => {
    const { backend, use } = await selling({ gb: { holdAbove: 100 } });
    await use(150);
    await settle(backend);
    const [{ id, quantity }] = await backend.holds();
    await use(900, { timestamp: at('10:30') });
    await backend.advance(10);
    await expect(backend.release(id, { quantity })).rejects.toThrow('grown from 150 to 1050');
    await backend.release(id, { quantity: '1050' });
    await backend.advance(10);
    expect(charged(backend)).toBe(1050);
  });

  it('is billed once a void brings it under the limit', async () => {
    const { backend } = await held();
    await backend.void({ events: [{ id: 'wrong' }] });
    await settle(backend);
    expect([charged(backend), await backend.holds()]).toEqual([60, []]);
    expect(await figures(backend)).toEqual({ accepted: '60', billed: '60', voided: '900' });
  });

  it('is billed up to the limit if the last hour comes first', async () => {
    const { backend, aws, agreement } = await held();
    aws.cancel(agreement);
    await backend.advance(75);
    expect(charged(backend)).toBe(100);
    expect(await figures(backend)).toMatchObject({ accepted: '960', billed: '100', unbillable: '860' });
  });

  it('counts in billed units, after what a contract covers', async () => {
    const dimensions = { calls: { per: 10, overageOf: 'pack', holdAbove: 5 } };
    const { backend, use } = await selling(dimensions, { entitlements: { pack: 100 } });
    await use(1050);
    await settle(backend);
    expect(charged(backend)).toBe(5);
  });
});

describe('holdSpikes', () => {
  it.each([
    ['bills ten times the highest hour', DAY, 200, 220],
    ['holds more than that', DAY, 201, 20],
    ['holds nothing without a day of history', 120, 5000, 5020],
  ])('%s', async (_, minutes, quantity, billed) => {
    const { backend, use } = await selling({ gb: {} }, {}, { settings: { holdSpikes: 10 } });
    await use(20);
    await settle(backend);
    await skip(backend, minutes);
    await use(quantity);
    await settle(backend);
    expect(charged(backend)).toBe(billed);
    expect((await backend.holds()).map(({ cause }) => cause)).toEqual(billed === 20 ? ['spike'] : []);
  });
});

describe('a pause', () => {
  it.each([
    ['one customer', 'tenant', 3],
    ['all', undefined, 0],
  ])('of %s takes usage in, and bills all of it on release', async (_, customer, meanwhile) => {
    const { backend, use } = await selling({ gb: {} });
    await backend.onboard('neighbour');
    const { id } = await backend.pause(customer);
    await use(3, { customer: 'neighbour' });
    expect(await use(5)).toMatchObject({ status: 'accepted' });
    await settle(backend);
    expect(charged(backend)).toBe(meanwhile);
    expect(await figures(backend, { customer: 'tenant' })).toEqual({
      accepted: '5',
      pending: '5',
      why: ['paused'],
    });
    await settle(backend, 2 * DAY);
    await backend.release(id);
    await settle(backend);
    expect([charged(backend), await backend.holds()]).toEqual([8, []]);
  });

  it('keeps its worth when the subscription is given to another customer', async () => {
    const { backend, use, purchase } = await selling({ gb: {} }, { prices: { gb: '0.25' } });
    const { id } = await backend.pause('tenant');
    await use(8);
    await settle(backend);
    await backend.run((ports) =>
      reassign(ports, purchase.subscriptionId, { customer: 'other', note: 'Typo' }, 'operator'),
    );
    expect(await backend.holds()).toMatchObject([{ id, quantity: '8', worth: [{ amount: '2' }] }]);
    await backend.release(id);
    await backend.advance(10);
    expect(charged(backend)).toBe(8);
  });

  it('stops a sealed record whose subscription comes to the customer afterwards', async () => {
    const { backend } = await selling({ gb: {} });
    const { subscriptionId } = await backend.onboard('misspelt');
    await backend.usage({ customer: 'misspelt', dimension: 'gb', quantity: 8 });
    backend.faults.set({ accessDenied: 1 });
    await settle(backend);
    const { id } = await backend.pause('tenant');
    await backend.run((ports) =>
      reassign(ports, subscriptionId, { customer: 'tenant', note: 'Typo' }, 'operator'),
    );
    backend.faults.set({ accessDenied: 0 });
    await settle(backend);
    expect(charged(backend)).toBe(0);
    await backend.release(id);
    await settle(backend);
    expect(charged(backend)).toBe(8);
  });

  it('lets no zero take the slot of an hour', async () => {
    const { backend, use, aws } = await selling({ gb: {} }, {}, { settings: { reportIdleHours: true } });
    const { id } = await backend.pause('tenant');
    await use(5);
    await settle(backend);
    await settle(backend);
    expect(aws.bill().items).toEqual([]);
    await backend.release(id);
    await backend.advance(10);
    expect(lines(backend)).toEqual(['10:00 5']);
  });
});
