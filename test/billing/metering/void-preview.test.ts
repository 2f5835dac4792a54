import { describe, expect, it } from 'vitest';
import { selling, settle, skip } from '../support.ts';

const RANGE = {
  customer: 'tenant',
  dimension: 'gb',
  from: Date.parse('2026-12-18'),
  to: Date.parse('2026-12-19'),
};

describe("a void's dry run", () => {
  it('names the same largest events, whichever of equal ones it finds first', async () => {
    const { backend, use } = await selling({ gb: {} });
    for (const id of 'hcfadgbe') await use(5, { id });
    const { largest } = await backend.void({ ...RANGE, dryRun: true });
    expect(largest.map(({ id }) => id)).toEqual([...'abcde']);
  });

  it('gives the time that keeps the void from events which came after it', async () => {
    const { backend, use } = await selling({ gb: {} });
    await use(5, { id: 'shown' });
    await skip(backend, 1);
    const { acceptedBy } = await backend.void({ ...RANGE, dryRun: true });
    expect(acceptedBy).toBe('2026-12-18T10:00:00Z');
    await use(7, { id: 'later' });

    const bound = { acceptedBy: Date.parse(acceptedBy) };
    expect(await backend.void({ ...RANGE, ...bound })).toMatchObject({ events: 1, quantity: '5' });
    await settle(backend);
    expect(await backend.records()).toMatchObject([{ status: 'billed', amount: '7' }]);
    await expect(backend.void({ events: [{ id: 'later' }], ...bound })).rejects.toThrow(
      'acceptedBy is for a range',
    );
  });
});
