import { expect, it } from 'vitest';
import { reconcile } from '../../../shared/billing/subscriptions/reconcile/reconcile.ts';
import { acme, Backend } from '../../support/backend.ts';

it('does not end a new purchase on a late unsubscribe-success of the old one', async () => {
  const backend = new Backend({ config: acme({ identity: 'account', legacySns: true }) });
  const { agreementId, accountId } = await backend.onboard('tenant');
  await backend.advance(5);
  backend.marketplace.cancel(agreementId);
  await backend.deliver();
  // The simulated Marketplace dates its message when it next acts, which is three hours on.
  backend.clock.moveTo(backend.clock.now() + 3 * 3_600_000);
  backend.marketplace.purchase({ product: 'acme', accountId });
  await backend.advance(30);
  expect(await backend.subscriptions()).toMatchObject([{ status: 'active' }]);
});

it('never shows an end between lost renewals of one licence', async () => {
  const backend = new Backend();
  let { agreementId } = await backend.onboard('tenant');
  for (let renewal = 0; renewal < 3; renewal++) {
    await backend.advance(120, { skipSchedules: true });
    ({ agreementId } = backend.marketplace.renew(agreementId, { sameLicense: true, notify: false }));
  }
  await backend.advance(30);
  expect(await backend.subscriptions()).toMatchObject([{ status: 'active', agreementId }]);
  expect(backend.published.map(({ type }) => type)).not.toContainEqual(expect.stringMatching(/End/));
});

it('ends a licence whose renewal came and went unheard', async () => {
  const backend = new Backend();
  const { agreementId } = await backend.onboard('tenant');
  await backend.advance(60, { skipSchedules: true });
  const renewal = backend.marketplace.renew(agreementId, { sameLicense: false, notify: false });
  await backend.advance(60, { skipSchedules: true });
  backend.marketplace.cancel(renewal.agreementId, { notify: false });
  await backend.advance(90);
  expect(await backend.subscriptions()).toMatchObject([{ status: 'ended' }, { status: 'ended' }]);
});

it('restores a subscription that a stray SNS message ended while its agreement goes on', async () => {
  const backend = new Backend({ config: acme({ identity: 'customer-identifier', legacySns: true }) });
  const { customerIdentifier } = await backend.onboard('tenant');
  await backend.advance(30);
  const message = {
    action: 'unsubscribe-pending',
    'customer-identifier': customerIdentifier,
    'product-code': 'code-acme',
  };
  backend.world.publish('arn:aws:sns:us-east-1:287250355862:topic', JSON.stringify(message));
  await backend.advance(70);
  expect(await backend.subscriptions()).toMatchObject([{ status: 'ended' }]);
  await backend.advance(80);
  expect(await backend.subscriptions()).toMatchObject([{ status: 'active', endedAt: null }]);
});

it('does not put a converted buyer back on trial for a late subscribe-success', async () => {
  const backend = new Backend({ config: acme({ identity: 'customer-identifier', legacySns: true }) });
  const { customerIdentifier, agreementId } = await backend.onboard('tenant', { freeTrial: true });
  await backend.advance(30);
  backend.marketplace.convert(agreementId);
  await backend.advance(30);
  const message = {
    action: 'subscribe-success',
    'customer-identifier': customerIdentifier,
    'product-code': 'code-acme',
    isFreeTrialTermPresent: 'true',
  };
  backend.world.publish('arn:aws:sns:us-east-1:287250355862:topic', JSON.stringify(message));
  await backend.deliver();
  expect(await backend.subscriptions()).toMatchObject([{ status: 'active', freeTrial: false }]);
});

it('reads the entitlements of a new contract that it heard of just before its start', async () => {
  const backend = new Backend({
    config: acme({ identity: 'account', dimensions: { calls: { overageOf: 'pack' } } }),
  });
  const { agreementId, accountId } = await backend.onboard('tenant', { entitlements: { pack: 20 } });
  await backend.advance(5);
  backend.marketplace.cancel(agreementId);
  await backend.advance(180);
  await backend.advance(60, { skipSchedules: true });
  backend.marketplace.purchase({ product: 'acme', accountId, entitlements: { pack: 5 }, notify: false });
  await backend.advance(20, { skipSchedules: true });
  // By this run's clock the contract lies ahead, through the check that follows the repair.
  for (const behindMinutes of [30, 22]) {
    await backend.run((_, timeLeft) =>
      reconcile(backend.ports(undefined, -behindMinutes * 60_000), timeLeft),
    );
  }
  await backend.usage({ dimension: 'calls', quantity: 8 });
  await backend.advance(180);
  expect(await backend.summary()).toMatchObject([{ covered: '5', billed: '3' }]);
});

it('dates a trial from the purchase when only a late message tells of it', async () => {
  const backend = new Backend({ config: acme({ identity: 'customer-identifier', legacySns: true }) });
  backend.intercept = (name, proceed) =>
    name === 'GetAgreementTerms' ? Promise.reject(new Error('Down')) : proceed();
  const { customerIdentifier } = await backend.onboard('tenant', { freeTrial: true, notify: false });
  await backend.advance(20);
  const message = {
    action: 'subscribe-success',
    'customer-identifier': customerIdentifier,
    'product-code': 'code-acme',
    isFreeTrialTermPresent: 'true',
  };
  backend.world.publish('arn:aws:sns:us-east-1:287250355862:topic', JSON.stringify(message));
  await backend.advance(1);
  await backend.usage({ quantity: 1 });
  await backend.advance(60);
  await backend.usage({ quantity: 25, timestamp: '2026-12-18T10:05:00Z' });
  await backend.advance(60);
  expect(await backend.summary()).toMatchObject([{ accepted: '26', covered: '26', unbillable: '0' }]);
});
