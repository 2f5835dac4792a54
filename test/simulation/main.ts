import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { range, runSeeds, totalsOf } from './run-seeds.ts';

const { values } = parseArgs({
  options: {
    scenario: { type: 'string', default: 'days' },
    seed: { type: 'string' },
    from: { type: 'string', default: '1' },
    count: { type: 'string', default: '10000' },
  },
});
const [first, count] = values.seed ? [Number(values.seed), 1] : [Number(values.from), Number(values.count)];
if (!Number.isInteger(first) || !Number.isInteger(count) || count < 1) {
  console.error('Give whole numbers: --seed N, or --from N --count N.');
  process.exit(2);
}

if (!['days', 'race'].includes(values.scenario)) {
  console.error('--scenario is days or race.');
  process.exit(2);
}

let done = 0;
function onResult({ seed, failure, stack }) {
  if (failure) console.error(`Seed ${seed}: ${failure}${count === 1 ? `\n${stack}` : ''}`);
  if (++done % 500 === 0) console.log(`${done} of ${count}`);
}

const threads = Math.min(availableParallelism(), count);
const shareOf = (thread) => range(first, count).filter((_, index) => index % threads === thread);
const results = (
  await Promise.all(
    range(0, threads).map((thread) => runSeeds(shareOf(thread), { scenario: values.scenario, onResult })),
  )
).flat();
const passed = results.filter(({ failure }) => !failure).length;
console.table(totalsOf(results));
console.log(`${passed} passed, ${count - passed} failed`);
process.exitCode = passed === count ? 0 : 1;
