import fc from 'fast-check';
import { expect, it, onTestFinished, vi } from 'vitest';
import { ApiError } from '../../../shared/sdk/client/index.ts';
import { UsageRecorder } from '../../../shared/sdk/client/recorder/recorder.ts';
import { thrown, use } from './support.ts';

const steps = fc.array(fc.constantFrom('record', 'record', 'record-bad', 'flush', 1, 300, 40_000), {
  size: 'medium',
});
const fates = fc.array(fc.constantFrom('answer', 'slow', 'lost', 'hang', 'half', 'forbidden', 'too_large'));

function destinationOf(script, arrived) {
  return async (events) => {
    const fate = script.shift();
    if (fate === 'forbidden' || fate === 'too_large') throw new ApiError(400, fate, '');
    for (const event of events) if (event.customer === 'tenant') arrived.add(JSON.stringify(event));
    if (fate === 'slow' || fate === 'hang')
      await new Promise((resolve) => fate === 'slow' && setTimeout(resolve, 200));
    return events.map(({ customer }, index) => {
      if (fate === 'lost' || (fate === 'half' && index % 2 === 0))
        return new ApiError(503, 'unavailable', '');
      return customer === 'tenant' ? 'taken' : { code: 'unknown_customer', message: '' };
    });
  };
}

it('accounts for every event, under one id, whatever fails and whenever it is flushed', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => vi.useRealTimers());
  const property = fc.asyncProperty(steps, fates, async (plan, script) => {
    const [arrived, reported, recorded, flushes] = [new Set(), [], [], []];
    const recorder = new UsageRecorder(destinationOf([...script], arrived), {
      maxBufferedEvents: 6,
      onRejected: ({ event }) => reported.push(JSON.stringify(event)),
      onError() {},
    });
    const missing = (events, error) => {
      const known = [...arrived, ...reported, ...(error?.unsent ?? []).map((event) => JSON.stringify(event))];
      return events.filter((event) => !known.includes(event));
    };
    for (const step of plan) {
      if (typeof step === 'number') await vi.advanceTimersByTimeAsync(step);
      else if (step === 'flush') {
        const before = [...recorded];
        flushes.push(thrown(recorder.flush({ timeout: 500 })).then((error) => missing(before, error)));
      } else if (recorder.pending < 6) {
        recorded.push(JSON.stringify(recorder.record(use(step === 'record' ? {} : { customer: 'nobody' }))));
      }
    }
    flushes.push(thrown(recorder.close({ timeout: 500 })).then((error) => missing(recorded, error)));
    await vi.runAllTimersAsync();
    expect((await Promise.all(flushes)).flat()).toEqual([]);
    expect(recorded).toEqual(expect.arrayContaining([...arrived]));
    expect(new Set(reported).size).toBe(reported.length);
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});
