import { once } from 'node:events';
import { Worker } from 'node:worker_threads';

export const range = (first, count) => Array.from({ length: count }, (_, index) => first + index);

/** Runs seeds in a thread of their own, where a shortcut can be put into the source. */
export async function runSeeds(seeds, { scenario, shortcut, stopAtFirst = false, onResult } = {}) {
  const worker = new Worker(new URL('./worker.ts', import.meta.url), {
    workerData: { seeds, scenario, shortcut, stopAtFirst },
    resourceLimits: { maxYoungGenerationSizeMb: 192 },
  });
  const results = [];
  worker.on('message', (result) => {
    results.push(result);
    onResult?.(result);
  });
  await once(worker, 'exit');
  return results;
}

export function totalsOf(results) {
  const totals = {};
  for (const [name, count] of results.flatMap(({ counts = {} }) => Object.entries(counts))) {
    totals[name] = (totals[name] ?? 0) + count;
  }
  return totals;
}
