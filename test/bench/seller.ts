import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { chunks } from '../../shared/base/collections.ts';
import { dispatch } from '../../shared/billing/metering/seal/dispatch.ts';
import { acme, Backend, RUN_MS } from '../support/backend.ts';

export const times = (length, make) => Array.from({ length }, (_, index) => make(index));
export const wholeRun = () => RUN_MS;

/** A backend with that many buyers, whose first full hour has begun. */
export async function sellerWith(count, settings = {}, shared = {}) {
  const backend = new Backend({ config: acme({ dimensions: { storage_gb: {} }, ...settings }, shared) });
  const purchases = times(count, () => backend.marketplace.purchase({ product: 'acme' }));
  // Only a buyer who has registered gets zeros.
  if (settings.reportIdleHours) for (const { token } of purchases) await backend.register(token);
  const customers = purchases.map(({ accountId }) => accountId);
  await backend.advance(15, { skipSchedules: true });
  await backend.run(dispatch);
  await backend.advance(50, { skipSchedules: true });
  return { backend, customers };
}

export async function useOnce({ backend, customers }) {
  for (const batch of chunks(customers, 100))
    await backend.usage(...batch.map((customer) => ({ customer, quantity: 1 })));
}

/** Each buyer has used one unit in an hour that is now due to be sealed. */
export async function dueFor(count) {
  const seller = await sellerWith(count);
  await useOnce(seller);
  await seller.backend.advance(70, { skipSchedules: true });
  return seller.backend;
}

/** From here on the backend's clock, and with it the Marketplace's quota, runs in real time. */
export function inRealTime({ clock, world }) {
  const offset = clock.now() - Date.now();
  const now = () => Date.now() + offset;
  Object.assign(clock, { now, sleep: (milliseconds) => setTimeout(milliseconds) });
  Object.assign(world, { now, elapsedMs: now });
}

/** A figure counts only if the work was done. */
export function assertBilled(backend, units) {
  assert.equal(
    backend.billed().reduce((sum, { quantity }) => sum + Number(quantity), 0),
    units,
  );
}
