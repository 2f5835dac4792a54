import { expect, it } from 'vitest';
import { range, runSeeds } from './run-seeds.ts';
import { FIRST_SEEDS, SHORTCUTS } from './shortcuts.ts';

it.each(Object.keys(SHORTCUTS))('catches %s', async (shortcut) => {
  const { scenario } = SHORTCUTS[shortcut];
  const results = await runSeeds(range(FIRST_SEEDS[shortcut] ?? 1, 2000), {
    scenario,
    shortcut,
    stopAtFirst: true,
  });
  const { seed, failure, isVerdict } = results.at(-1);
  expect(failure).toContain(`--seed ${seed}`);
  expect(isVerdict, failure).toBe(true);
  // The same seed passes on the real code, so the shortcut is what broke it.
  expect((await runSeeds([seed], { scenario }))[0].failure).toBeUndefined();
});
