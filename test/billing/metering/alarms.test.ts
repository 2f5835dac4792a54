import { describe, expect, test } from 'vitest';
import { resolveRecord } from '../../../shared/billing/metering/correct/resolve.ts';
import { acme } from '../../support/backend.ts';
import { selling, settle, skip } from '../support.ts';
import { at, figures } from './support.ts';

const QUIET = { UsageHeld: 0, RecordsUnsettled: 0 };

/** What the alarms' metrics get in the next five minutes, in which each schedule runs once. */
async function reported(backend) {
  const before = { ...QUIET, ...backend.counts };
  await backend.advance(5);
  return Object.fromEntries(
    Object.keys(QUIET).map((name) => [name, (backend.counts[name] ?? 0) - before[name]]),
  );
}

describe('RecordsUnsettled', () => {
  test.each([
    {
      reason: 'late',
      options: { settings: { lateUsage: 'drop' } },
      async cause({ backend, use }) {
        await use(1);
        await settle(backend);
        await use(4, { timestamp: at('10:30') });
      },
    },
    { reason: 'unpriced', order: { pricedDimensions: ['other'] }, cause: ({ use }) => use(4) },
    {
      reason: 'subscription_ended',
      async cause({ backend, use, aws, agreement }) {
        await skip(backend, 30);
        aws.cancel(agreement);
        await settle(backend, 120);
        await use(4, { timestamp: at('10:10') });
      },
    },
  ])('reports $reason usage until it is written off', async ({ reason, order, options, cause }) => {
    const shop = await selling({ gb: {}, other: {} }, order, options);
    const { backend } = shop;
    await cause(shop);
    await settle(backend);
    expect(await figures(backend)).toMatchObject({ unbillable: '4', why: [reason] });
    expect(await reported(backend)).toEqual({ ...QUIET, RecordsUnsettled: 1 });
    await settle(backend);
    expect(await reported(backend)).toEqual({ ...QUIET, RecordsUnsettled: 1 });

    const [{ id }] = await backend.records({ unsettled: 'true' });
    await backend.run((ports) => resolveRecord(ports, id, { action: 'write-off', note: 'Lost' }, 'operator'));
    expect(await reported(backend)).toEqual(QUIET);
  });

  test('spares the fraction on which a subscription ends', async () => {
    const { backend, use, aws, agreement } = await selling({ gb: { per: 10 } });
    await use(15);
    await skip(backend, 5);
    aws.cancel(agreement);
    await backend.advance(70);
    await settle(backend);
    expect(await figures(backend)).toMatchObject({ billed: '10', unbillable: '5', why: ['below_one_unit'] });
    expect(backend.counts.RecordsUnsettled).toBeUndefined();
  });
});

describe('UsageHeld', () => {
  const dimensions = { gb: {}, other: {} };
  const restore = (backend) => backend.reconfigure(acme({ dimensions }));

  test.each([
    {
      what: 'a pause',
      reason: 'paused',
      cause: (backend) => backend.pause('tenant'),
      mend: async (backend) => backend.release((await backend.holds())[0].id),
    },
    {
      what: 'a removed dimension',
      reason: 'not_configured',
      cause: (backend) => backend.reconfigure(acme({ dimensions: { other: {} } })),
      mend: restore,
    },
    {
      what: 'a removed product',
      reason: 'not_configured',
      cause: (backend) => backend.reconfigure(acme({ name: 'z', productCode: 'z', productId: 'prod-z' })),
      mend: restore,
    },
    {
      what: 'an unsent record',
      reason: 'not_sent',
      cause: (backend) => backend.faults.set({ accessDenied: 1 }),
      mend: (backend) => backend.faults.set({ accessDenied: 0 }),
    },
  ])('reports $what after an hour, until it is mended', async ({ reason, cause, mend }) => {
    const { backend, use } = await selling(dimensions);
    await use(5);
    await cause(backend);
    await settle(backend);
    expect(await reported(backend)).toEqual(QUIET);

    await settle(backend);
    expect(await figures(backend)).toEqual({ accepted: '5', pending: '5', why: [reason] });
    expect(await reported(backend)).toEqual({ ...QUIET, UsageHeld: 1 });

    await mend(backend);
    await settle(backend);
    expect(await figures(backend)).toEqual({ accepted: '5', billed: '5' });
    expect(await reported(backend)).toEqual(QUIET);
  });
});
