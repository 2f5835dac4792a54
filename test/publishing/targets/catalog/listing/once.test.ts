import { expect, test } from 'vitest';
import { requestCancellation } from '../../../../../shared/publishing/pipeline/intake.ts';
import { edited, errorsIn, example, Seller } from './support.ts';

const [saas, container] = ['saas', 'container'].map(example);

const EMPTY = { ListEntities: { EntitySummaryList: [] }, ListChangeSets: { ChangeSetSummaryList: [] } };
const lagging =
  (...calls) =>
  (name, proceed) =>
    calls.includes(name) ? EMPTY[name] : proceed();

test('a file that is applied twice at once makes one product', async () => {
  const seller = new Seller();
  await seller.publish('first', saas);
  expect(await seller.apply(saas)).toMatchObject({ status: 'succeeded', steps: [] });
  expect(seller.products()).toHaveLength(1);
});

test('a lost reply from the Catalog or the notes leaves one product and one of each version', async () => {
  for (let lost = 0, calls = 1; lost < calls; lost++) {
    const seller = new Seller();
    await seller.publish('first', container);
    let count = 0;
    seller.intercept = async (name, proceed, input) => {
      const result = await proceed();
      const isOurs = /ChangeSet|Entit|Resource/.test(name) || JSON.stringify(input ?? '').includes('note#');
      if (isOurs && count++ === lost) throw new Error('The reply was lost.');
      return result;
    };
    for (let round = 0; round < 3; round++) await seller.outcome('first').catch(() => {});
    if (lost === 0) calls = count;
    expect(calls).toBeGreaterThan(10);
    seller.intercept = undefined;
    await seller.expectSettled(container);
    expect(seller.products().map(({ document }) => document.Versions.length)).toEqual([1]);
  }
}, 30_000);

test('after a failed later step, the file carries on from there', async () => {
  const seller = new Seller();
  seller.intercept = (name, proceed, input) => {
    if (name === 'StartChangeSet' && input.ChangeSet.length === 1)
      seller.catalog.failNext({ code: 'CLIENT_ERROR' });
    return proceed();
  };
  expect(await seller.apply(container)).toMatchObject({
    status: 'failed',
    steps: [{ done: true }, { done: false }],
  });
  seller.intercept = lagging('ListEntities', 'ListChangeSets');
  expect((await seller.settle(container)).steps).toMatchObject([{ summary: 'Add version 1.0.0' }]);
  expect(seller.products()).toHaveLength(1);
});

test('a creation that failed can be tried again at once', async () => {
  const seller = new Seller();
  seller.catalog.failNext({ code: 'CLIENT_ERROR' });
  expect((await seller.apply(saas)).status).toBe('failed');
  await seller.publish('again', saas);
  expect((await seller.publication('again')).status).toBe('submitted');
});

test.each(['ListEntities', 'ListChangeSets'])(
  'a fresh deployment finds it while %s shows nothing',
  async (call) => {
    const fresh = (await Seller.of(saas)).redeployed();
    fresh.intercept = lagging(call);
    await fresh.expectSettled(saas);
  },
);

test('a fresh deployment sees a creation that is still open', async () => {
  const seller = new Seller();
  seller.catalog.configure({ preparingSeconds: 3600 });
  await seller.publish('first', saas);
  expect((await seller.redeployed().plan(saas)).problems).toMatchObject([
    { severity: 'error', message: expect.stringContaining('is creating') },
  ]);
});

test('a creation whose reply was lost and that was then cancelled is waited for', async () => {
  const seller = new Seller();
  const hidden = lagging('ListEntities', 'ListChangeSets');
  seller.intercept = async (name, proceed) => {
    const result = await hidden(name, proceed);
    if (name === 'StartChangeSet') throw new Error('The reply was lost.');
    return result;
  };
  await seller.publish('first', saas);
  await seller.run((ports) => requestCancellation(ports, 'first'));
  expect((await seller.outcome('first')).status).toBe('cancelled');
  await seller.publish('second', saas);
  expect((await seller.publication('second')).waitingOn).toContain('An earlier request');
  seller.intercept = undefined;
  expect((await seller.outcome('second')).errors).toMatchObject([{ code: 'changed_since_plan' }]);
  expect(seller.products()).toHaveLength(1);
});

test('the title of a product made in the portal stops a twin', async () => {
  const twin = edited(saas, (it) => Object.assign(it.information, { title: 'acme' }));
  const plan = await new Seller().plan(twin);
  expect(errorsIn(plan)).toEqual(['name']);
  expect(plan.problems[0].message).toContain('id: prod-acme');
});

test('a file whose name has changed is warned that it makes a second product', async () => {
  const seller = await Seller.of(container);
  expect((await seller.plan({ ...container, name: 'renamed' })).problems).toMatchObject([
    { severity: 'warning', path: 'name', message: expect.stringContaining('"acme-agent"') },
  ]);
});
