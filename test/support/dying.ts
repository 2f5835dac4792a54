import { connectionReset } from './memory-aws.ts';

/**
 * Plays a history once to count its calls, and then once for each call. That one takes effect and loses its
 * reply, and none gets through after it, as when the process has died. Gives the number of calls.
 */
export async function dyingAtEveryCall(playWith) {
  let calls = 0;
  await playWith((_, proceed) => {
    calls++;
    return proceed();
  });
  for (let lastCall = 0; lastCall < calls; lastCall++) {
    let count = 0;
    await playWith(async (_, proceed) => {
      const index = count++;
      const answer = index <= lastCall && (await proceed());
      if (index >= lastCall) throw connectionReset();
      return answer;
    });
  }
  return calls;
}
