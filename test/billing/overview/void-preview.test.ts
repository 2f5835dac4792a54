import { describe, expect, it } from 'vitest';
import { selling } from '../support.ts';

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
});
