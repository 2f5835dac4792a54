import { acme, Backend } from '../support/backend.ts';

export const DAY = 24 * 60;
export const BUYER = '222233334444';

/** Moves the clock and runs no schedule. */
export const skip = (backend, minutes) => backend.advance(minutes, { skipSchedules: true });

export const skipTo = (backend, time) => skip(backend, (Date.parse(time) - backend.clock.now()) / 60_000);

/** Skips past the end of the hour and its grace, then runs each schedule twice. */
export async function settle(backend, minutes = 70) {
  await skip(backend, minutes);
  await backend.advance(10);
}

/** A backend whose product has these dimensions, and one registered buyer, `tenant`. */
export async function selling(dimensions, order = {}, { settings, shared, faults, now } = {}) {
  const backend = new Backend({ config: acme({ dimensions, ...settings }, shared), now });
  backend.faults.set(faults ?? {});
  const purchase = await backend.onboard('tenant', { accountId: BUYER, ...order });
  const [first] = Object.keys(dimensions);
  const use = async (quantity, more) => (await backend.usage({ dimension: first, quantity, ...more }))[0];
  return { backend, purchase, use, agreement: purchase.agreementId, aws: backend.marketplace };
}

/** What the simulated AWS charges, in billed units. */
export const charged = (backend, dimension) =>
  backend
    .billed()
    .filter((item) => item.charged && (dimension === undefined || item.dimension === dimension))
    .reduce((sum, { quantity }) => sum + Number(quantity), 0);

/** That, less any credit. For dimensions whose `per` is 1. */
export async function paid(backend, dimension) {
  const lines = (await backend.summary()).filter((line) => !dimension || line.dimension === dimension);
  return lines.reduce((rest, { credit }) => rest - Number(credit), charged(backend, dimension));
}

/** What AWS took, by the value of the tag `team`. */
export function byTeam(backend) {
  const teams = {};
  for (const { allocations } of backend.billed()) {
    for (const { quantity, tags } of allocations) {
      const team = tags.team ?? 'none';
      teams[team] = (teams[team] ?? 0) + Number(quantity);
    }
  }
  return teams;
}

export const heard = (backend, type) => backend.published.filter((event) => event.type === type);
