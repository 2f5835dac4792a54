import { describe, expect, it } from 'vitest';
import { resolveRecord } from '../../../shared/billing/metering/correct/resolve.ts';
import { SHARDS } from '../../../shared/billing/metering/events/event.ts';
import { acme, Backend } from '../../support/backend.ts';
import { at, figures, lines, withTenant } from './support.ts';

describe('the last hour', () => {
  it.each(['license', 'account'])('waits for stragglers, then bills the open hour (%s)', async (identity) => {
    const { backend, purchase } = await withTenant({ identity, reportIdleHours: true });
    await backend.advance(65);
    await backend.usage({ quantity: 1 });
    backend.marketplace.cancel(purchase.agreementId);
    await backend.advance(25);
    await backend.usage({ quantity: 2, timestamp: at('11:04') }, { quantity: 4 });
    expect(lines(backend)).toEqual([]);
    await backend.advance(12);
    expect(lines(backend)).toEqual(['11:00 7']);
  });

  it('holds back an hour that closes during the wait', async () => {
    const { backend, purchase } = await withTenant();
    await backend.usage({ quantity: 1 });
    await backend.advance(58);
    backend.marketplace.cancel(purchase.agreementId);
    await backend.advance(25);
    await backend.usage({ quantity: 2, timestamp: at('10:57') });
    await backend.advance(15);
    expect(lines(backend)).toEqual(['10:00 3']);
  });

  it('has time left to retry', async () => {
    const { backend, purchase } = await withTenant();
    await backend.usage({ quantity: 1 });
    await backend.advance(3);
    backend.marketplace.cancel(purchase.agreementId);
    backend.faults.set({ throttle: true });
    await backend.advance(50);
    backend.faults.set({ throttle: false });
    await backend.advance(10);
    expect(lines(backend)).toEqual(['10:00 1']);
  });

  it('shows what came too late', async () => {
    const { backend, purchase } = await withTenant();
    const requests = (quantity) => backend.usage({ dimension: 'requests', quantity, timestamp: at('10:01') });
    await backend.advance(5);
    await requests(1200);
    backend.marketplace.cancel(purchase.agreementId);
    await backend.advance(45);
    await requests(2000);
    await backend.advance(60);
    await requests(3000);
    await backend.advance(10);
    expect(await figures(backend)).toEqual({
      accepted: '6200',
      billed: '1000',
      unbillable: '5200',
      why: ['subscription_ended'],
    });
  });

  it('shows as unbillable a record that AWS refused until the end', async () => {
    const { backend, purchase } = await withTenant();
    await backend.usage({ quantity: 1 });
    backend.faults.set({ accessDenied: true });
    await backend.advance(80);
    backend.marketplace.cancel(purchase.agreementId);
    await backend.advance(75);
    expect(await figures(backend)).toEqual({ accepted: '1', unbillable: '1', why: ['subscription_ended'] });
  });

  it('goes on when the buyer subscribes again during it', async () => {
    const { backend, purchase } = await withTenant({ identity: 'account' });
    await backend.usage({ quantity: 1 });
    await backend.advance(5);
    backend.marketplace.cancel(purchase.agreementId);
    await backend.advance(40);
    backend.marketplace.purchase({ product: 'acme', accountId: purchase.accountId });
    await backend.advance(1);
    await backend.usage({ quantity: 2 });
    await backend.advance(100);
    expect(lines(backend)).toEqual(['10:00 1', '11:00 2']);
  });
});

describe('contracts', () => {
  const dimensions = {
    calls: { per: 10, overageOf: 'call_pack' },
    seats: { aggregate: 'max', overageOf: 'seat_pack' },
  };
  const contract = (entitlements) => withTenant({ dimensions }, { order: { entitlements } });
  async function hourly(backend, dimension, quantities) {
    for (const quantity of quantities) {
      await backend.usage({ dimension, quantity });
      await backend.advance(60);
    }
  }

  it('covers a max dimension hour by hour', async () => {
    const { backend } = await contract({ seat_pack: 10 });
    await hourly(backend, 'seats', [8, 13, 12]);
    await backend.usage({ dimension: 'seats', quantity: 11, timestamp: at('10:30') });
    await backend.advance(75);
    expect(await figures(backend)).toEqual({
      accepted: '36',
      billed: '6',
      covered: '30',
      why: ['entitlement'],
    });
  });

  it('covers a sum over the term, and afresh after a renewal', async () => {
    const { backend, purchase } = await contract({ call_pack: 10 });
    await hourly(backend, 'calls', [60, 60, 30]);
    backend.marketplace.renew(purchase.agreementId, { sameLicense: true });
    await backend.deliver();
    await hourly(backend, 'calls', [110, 0]);
    expect(lines(backend)).toEqual(['11:00 2', '12:00 3', '13:00 1']);
    expect(await figures(backend)).toMatchObject({ accepted: '260', billed: '60', covered: '200' });
  });

  it('holds usage back until the entitlement is known', async () => {
    const { backend } = await withTenant({ dimensions });
    backend.intercept = (name, proceed) =>
      name === 'GetEntitlements' ? Promise.reject(new Error('Down')) : proceed();
    await backend.onboard('other', { entitlements: { seat_pack: 10 } });
    await backend.usage({ customer: 'other', dimension: 'seats', quantity: 13 });
    await backend.advance(180);
    expect(await figures(backend)).toEqual({ accepted: '13', pending: '13', why: ['entitlement_unknown'] });
    expect(backend.meteringCalls).toEqual([]);
    backend.intercept = undefined;
    await backend.advance(70);
    expect(lines(backend)).toEqual(['10:00 3']);
  });

  it('draws each side of a renewal within an hour on its own term', async () => {
    const { backend, purchase } = await contract({ call_pack: 10 });
    await backend.advance(5);
    await backend.usage({ dimension: 'calls', quantity: 100 });
    await backend.advance(20);
    backend.marketplace.renew(purchase.agreementId, { sameLicense: true });
    await backend.advance(1);
    await hourly(backend, 'calls', [30, 80, 0]);
    expect(await figures(backend)).toMatchObject({ accepted: '210', covered: '200', billed: '10' });
  });

  it('does not hold for ever a term that was renewed before it could be read', async () => {
    const { backend } = await withTenant({ dimensions });
    backend.faults.set({ throttle: true });
    const { accountId, agreementId } = backend.marketplace.purchase({
      product: 'acme',
      entitlements: { call_pack: 10 },
    });
    await backend.deliver();
    await backend.usage({ customer: accountId, dimension: 'calls', quantity: 130 });
    await backend.advance(90);
    backend.marketplace.renew(agreementId, { sameLicense: true });
    backend.faults.set({ throttle: false });
    await backend.advance(20);
    expect(await figures(backend)).toMatchObject({ covered: '100', billed: '30' });
  });

  it('does not let a trial use up the paid term', async () => {
    const order = { freeTrial: true, entitlements: { call_pack: 10 } };
    const { backend, purchase } = await withTenant({ dimensions }, { order });
    await hourly(backend, 'calls', [100, 0]);
    backend.marketplace.convert(purchase.agreementId);
    await backend.advance(1);
    await hourly(backend, 'calls', [100, 0]);
    expect(await figures(backend)).toMatchObject({ accepted: '200', covered: '200' });
  });

  it('reads a held hour once, and writes it off when the subscription ends', async () => {
    const { backend, purchase } = await contract({ seat_pack: 'gold' });
    let reads = 0;
    backend.intercept = (_, proceed, input) => {
      if (input.ExpressionAttributeValues?.[':partition']?.S.includes('#2026-12-18T10:00')) reads++;
      return proceed();
    };
    await hourly(backend, 'seats', [1, 1, 1, 1, 1]);
    expect(reads).toBe(SHARDS.length);
    backend.marketplace.cancel(purchase.agreementId);
    await backend.advance(70);
    expect(await figures(backend)).toEqual({ accepted: '5', unbillable: '5', why: ['entitlement_unknown'] });
    const [{ id }] = await backend.records();
    const markBilled = (ports) =>
      resolveRecord(ports, id, { action: 'mark-billed', note: 'Try' }, 'operator');
    await expect(backend.run(markBilled)).rejects.toThrow('could overcharge');
  });

  it('counts an upgrade from its hour on', async () => {
    const { backend, purchase } = await contract({ seat_pack: 10 });
    await hourly(backend, 'seats', [15]);
    await backend.advance(2);
    backend.marketplace.amend(purchase.agreementId, { entitlements: { seat_pack: 14 } });
    await hourly(backend, 'seats', [15, 0]);
    expect(lines(backend)).toEqual(['10:00 5', '11:00 1']);
  });
});

describe('trials', () => {
  it('does not carry into a paid hour what was sealed before the trial was heard of', async () => {
    const backend = new Backend();
    backend.faults.set({ throttle: true });
    await backend.onboard('tenant', { trialDays: 1, notify: false });
    await backend.usage({ dimension: 'requests', quantity: 2500 });
    await backend.advance(75);
    backend.faults.set({ throttle: false, accessDenied: true });
    await backend.advance(75);
    await backend.advance(26 * 60, { skipSchedules: true });
    backend.faults.set({ accessDenied: false });
    await backend.usage({ dimension: 'requests', quantity: 600 });
    await backend.advance(120);
    expect(await figures(backend)).toMatchObject({ accepted: '3100', covered: '2500', pending: '600' });
  });

  it('charges paid usage from the hour in which a trial follows', async () => {
    const { backend, purchase } = await withTenant({ identity: 'account' });
    await backend.advance(65);
    await backend.usage({ quantity: 10 });
    await backend.advance(15);
    backend.marketplace.cancel(purchase.agreementId);
    await backend.advance(5);
    const trial = backend.marketplace.purchase({
      product: 'acme',
      accountId: purchase.accountId,
      freeTrial: true,
    });
    await backend.advance(5);
    await backend.usage({ quantity: 3 });
    await backend.advance(60);
    await backend.usage({ quantity: 1, timestamp: at('11:06') });
    await backend.advance(60);
    expect(backend.billed()).toMatchObject([{ quantity: '10', charged: true }]);
    expect(await figures(backend)).toMatchObject({
      billed: '10',
      covered: '3',
      why: ['free_trial', 'paid_term_awaited'],
    });
    backend.marketplace.convert(trial.agreementId);
    await backend.advance(75);
    expect(await figures(backend)).toMatchObject({ billed: '11', covered: '3' });
  });

  it('never lets trial usage into a paid hour: not late, not as a fraction, not in the hour of conversion', async () => {
    const { backend, purchase } = await withTenant({}, { order: { freeTrial: true } });
    const requests = (quantity, timestamp) => backend.usage({ dimension: 'requests', quantity, timestamp });
    await requests(1900);
    await backend.advance(75);
    await requests(4000);
    await backend.advance(15);
    backend.marketplace.convert(purchase.agreementId);
    await backend.advance(5);
    await requests(2500);
    await requests(8000, at('10:30'));
    await backend.advance(120);
    expect(backend.billed()).toMatchObject([
      { quantity: '1', charged: false },
      { quantity: '2', charged: true },
    ]);
    expect(await figures(backend)).toMatchObject({
      accepted: '16400',
      billed: '2000',
      covered: '13900',
      pending: '500',
    });
  });
});

it('never sends an hour in two identity modes', async () => {
  const { backend, purchase } = await withTenant({ identity: 'account' });
  await backend.usage({ quantity: 1 });
  backend.faults.set({ lostReplies: true });
  await backend.advance(75);
  backend.faults.set({ lostReplies: false });
  backend.reconfigure(acme({ identity: 'license' }));
  await backend.register(backend.marketplace.token(purchase.agreementId).token);
  await backend.usage({ quantity: 2, timestamp: at('10:30') });
  await backend.advance(60);
  expect(backend.billed()).toMatchObject([
    { identity: 'account', quantity: '1', hour: '2026-12-18T10:00:00.000Z' },
    { identity: 'license', quantity: '2', hour: '2026-12-18T11:00:00.000Z' },
  ]);
  expect(await backend.subscriptions()).toHaveLength(1);
});
