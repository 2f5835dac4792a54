import { expect, it } from 'vitest';
import { range, runSeeds, totalsOf } from './run-seeds.ts';

/** A change to the order of calls changes what each seed plays. If a misfortune drops out, choose another start. */
const FIRST_SEED = 81;
const SEEDS = 30;
/** These come up in a few seeds of a hundred. `npm run simulate` prints how often. */
const RARE = ['conversions', 'lostConversions', 'lostAmendments', 'refundsOfCredit'];

it('keeps the promise on fixed seeds, through every kind of misfortune', async () => {
  const results = await runSeeds(range(FIRST_SEED, SEEDS));
  expect(results.flatMap(({ failure }) => failure ?? [])).toEqual([]);
  expect(results).toHaveLength(SEEDS);
  const missing = Object.entries(totalsOf(results)).flatMap(([name, count]) => (count === 0 ? name : []));
  expect(missing.filter((name) => !RARE.includes(name))).toEqual([]);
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
