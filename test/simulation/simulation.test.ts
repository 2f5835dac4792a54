import { expect, it } from 'vitest';
import { range, runSeeds, totalsOf } from './run-seeds.ts';

const SEEDS = 40;

it('keeps the promise on fixed seeds, through every kind of misfortune', async () => {
  const results = await runSeeds(range(1, SEEDS));
  expect(results.flatMap(({ failure }) => failure ?? [])).toEqual([]);
  expect(results).toHaveLength(SEEDS);
  for (const [name, count] of Object.entries(totalsOf(results))) expect(count, name).toBeGreaterThan(0);
});

it('replays a seed exactly', async () => {
  const [first, second, again] = await runSeeds([7, 8, 7]);
  expect(again).toEqual(first);
  expect(second.counts).not.toEqual(first.counts);
});

it('keeps it when events, voids and seals race for one hour', async () => {
  const results = await runSeeds(range(1, 100), { scenario: 'race' });
  expect(results.flatMap(({ failure }) => failure ?? [])).toEqual([]);
  expect(totalsOf(results)).toMatchObject({ exactBills: 100 });
});
