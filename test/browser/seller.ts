import { expect } from 'vitest';
import { PRODUCT_ID } from '../../cli/demo/seller.ts';
import { startSandbox } from '../../sandbox/testing.ts';

/** What a buyer could type, and a spreadsheet or a browser could run. */
export const HOSTILE = '=1+1 <img src=x onerror=alert(1)>';

const CONFIG = {
  refunds: { maxAmount: 1000 },
  publishing: { catalog: {} },
  products: [
    {
      name: 'acme',
      productCode: 'examplecode0000000000acme',
      productId: PRODUCT_ID,
      tagKeys: ['team'],
      reportIdleHours: false,
      dimensions: { requests: { per: 1000, holdAbove: 1000, overageOf: 'request_pack' } },
    },
  ],
};

/** A seller on 10 December 2026, with a customer for each thing that the console can do. A thousand requests cost 0.40. */
export async function openSeller() {
  const sandbox = await startSandbox({ config: CONFIG, now: '2026-11-02T09:00:00Z' });
  const { client } = sandbox;
  const bought = {};

  async function skipTo(time) {
    await sandbox.advance((Date.parse(time) - (await sandbox.now())) / 60_000, { skipSchedules: true });
  }
  /** Sends usage in the hour from 10:00 of a day, and runs its seal and its send. */
  async function billDay(day, events) {
    await skipTo(`${day}T10:30Z`);
    const sent = events.map(([id, customer, quantity, tags]) => ({
      id,
      customer,
      dimension: 'requests',
      quantity,
      tags,
    }));
    expect((await client.usage.send(sent)).filter(({ code }) => code)).toEqual([]);
    await skipTo(`${day}T11:29Z`);
    await sandbox.advance(3);
  }

  for (const [customer, order] of Object.entries({
    globex: { accountId: '222233334444' },
    initech: { entitlements: { request_pack: 100 }, termDays: 365, fixedPrice: '900' },
    umbrella: { currency: 'EUR' },
    spiky: {},
    busy: {},
    doubtful: {},
    overpaid: {},
    [HOSTILE]: {},
  })) {
    const purchase = await sandbox.buy({ product: 'acme', prices: { requests: '0.40' }, ...order });
    const { code } = await sandbox.register(purchase);
    const contact = { name: 'Accounts Payable', company: `${customer} Ltd`, email: 'billing@example.com' };
    const body = new URLSearchParams({ registration: code, ...contact });
    expect((await fetch(`${sandbox.url}/register`, { method: 'POST', body })).status).toBe(200);
    await client.subscriptions.claim(code, customer);
    bought[customer] = purchase;
  }
  await sandbox.advance(25);

  await billDay('2026-11-03', [
    ['globex-november', 'globex', 100_000],
    ['overpaid-november', 'overpaid', 50_000],
    ['initech-november', 'initech', 95_000],
  ]);
  await sandbox.setFaults({ lostReplies: true });
  await billDay('2026-12-05', [['doubtful-1', 'doubtful', 30_000]]);
  await sandbox.setFaults({ lostReplies: false });
  await skipTo('2026-12-08T09:00Z');
  await client.usage.void({ events: [{ id: 'overpaid-november' }], note: 'Test traffic.' });
  await sandbox.cancel(bought.overpaid);
  await billDay('2026-12-09', [
    ['globex-search', 'globex', 200_500, { team: 'search' }],
    ['globex-ads', 'globex', 50_000, { team: 'ads' }],
    ['umbrella-1', 'umbrella', 10_000],
    ['spiky-wrong', 'spiky', 9_000_000],
    ['spiky-right', 'spiky', 5000],
    ['busy-1', 'busy', 2_000_000],
    ['hostile-1', HOSTILE, 1000],
  ]);
  await skipTo('2026-12-10T09:00Z');
  await sandbox.advance(7);
  return { sandbox, client, bought };
}
