import { expect, it } from 'vitest';
import { createPacer } from '../../shared/base/pacing.ts';

/** The time of each of 101 calls at 10 a second, on a clock whose timers fire that late. */
async function callTimes(latenessOf) {
  let [now, timers] = [0, 0];
  const sleep = async (milliseconds) => {
    await new Promise(setImmediate);
    now += milliseconds + latenessOf(timers++);
  };
  const pace = createPacer({ now: () => now, sleep }, 10);
  const times = [];
  while (times.length <= 100) times.push(await pace().then(() => now));
  return times;
}

it('makes up for a call that was held up', async () => {
  expect((await callTimes((timer) => (timer === 0 ? 150 : 0))).at(-1)).toBe(10_200);
});

it('loses a late timer once a second, and not once a call', async () => {
  expect((await callTimes(() => 2)).at(-1)).toBe(10_200 + 10 * 2);
});

it('keeps under the quota after a long stall', async () => {
  const times = await callTimes((timer) => (timer === 20 ? 5000 : 0));
  expect(Math.min(...times.slice(10).map((time, index) => time - times[index]))).toBeGreaterThan(1000);
});

it("counts the time that has really passed while a sandbox's clock stands still", async () => {
  let [elapsed, slept] = [0, 0];
  const sleep = async (milliseconds) => {
    slept += milliseconds;
  };
  const pace = createPacer({ now: () => 0, elapsed: () => elapsed, sleep }, 1);
  await pace();
  elapsed = 1000;
  await pace();
  expect(slept).toBe(20);
});
