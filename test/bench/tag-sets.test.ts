import { expect, it } from 'vitest';
import { addWeight } from '../../shared/base/allocations.ts';
import { sum } from '../../shared/base/quantity.ts';

it('holds a bounded number of tag sets, and keeps the total and the large ones exact', () => {
  const weights = new Map();
  for (let event = 0; event < 50_000; event++) {
    addWeight(weights, { team: `once-${event}` }, 1n);
    if (event % 100 === 0) addWeight(weights, { team: 'often' }, 1n);
  }
  expect(weights.size).toBeLessThanOrEqual(20_000);
  expect(sum(weights.values())).toBe(50_500n);
  expect(weights.get('{"team":"often"}')).toBe(500n);
});
