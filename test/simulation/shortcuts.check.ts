import { expect, it } from 'vitest';
import { range, runSeeds } from './run-seeds.ts';
import { SHORTCUTS } from './shortcuts.ts';

it.each(Object.keys(SHORTCUTS))('catches %s', async (shortcut) => {
  const results = await runSeeds(range(SHORTCUTS[shortcut].firstSeed ?? 1, 800), {
    shortcut,
    stopAtFirst: true,
  });
  const { seed, failure, isVerdict } = results.at(-1);
  expect(failure).toContain(`--seed ${seed}`);
  expect(isVerdict, failure).toBe(true);
  // The same seed passes on the real code, so the shortcut is what broke it.
  expect((await runSeeds([seed]))[0].failure).toBeUndefined();
});
