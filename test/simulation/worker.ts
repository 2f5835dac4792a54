import { registerHooks } from 'node:module';
import { parentPort, workerData } from 'node:worker_threads';
import { SHORTCUTS, withShortcut } from './shortcuts.ts';

const { seeds, scenario, shortcut, stopAtFirst } = workerData;

registerHooks({
  load(url, context, next) {
    const loaded = next(url, context);
    if (!shortcut || !url.endsWith(SHORTCUTS[shortcut].file)) return loaded;
    return { ...loaded, source: withShortcut(String(loaded.source), SHORTCUTS[shortcut]) };
  },
});

// Most errors are injected faults, whose stacks cost time and tell nothing.
if (seeds.length > 1) Error.stackTraceLimit = 0;

const { simulate } = await import('./simulate.ts');
for (const seed of seeds) {
  const result = await simulate(seed, scenario).then(
    (counts) => ({ seed, counts }),
    ({ message, cause }) => ({
      seed,
      failure: message,
      isVerdict: cause.name === 'AssertionError',
      stack: cause.stack,
    }),
  );
  parentPort.postMessage(result);
  if (result.failure && stopAtFirst) break;
}
