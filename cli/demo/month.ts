import { startSandbox, type TestSandbox } from '../../sandbox/testing.ts';
import { addMonths, DAY, HOUR, isoTime, MINUTE, monthOf } from '../../shared/base/time.ts';
import type { UsageEvent } from '../../shared/sdk/client/index.ts';
import { CONFIG } from './seller.ts';
import { Stage } from './stage.ts';
import { scenesOf, TODAY } from './story.ts';
import { usageOf } from './usage.ts';

/** The hour of the day in which the customers' usage is dated. */
const BUSY_HOUR = 17 * HOUR;
const WEEK = 7 * DAY;
const OFFICE_OPENS = 9 * HOUR;
/** Last month is there to compare with. Its usage comes in batches, which saves time. */
const BILLING_OF_LAST_MONTH = 10 * DAY;

/** A sandbox whose clock stands at the start of the month before the latest 18th. `playMonths` brings it to that day. */
export function startDemoSandbox({
  now = Date.now(),
  data,
}: {
  now?: number;
  data?: string;
} = {}): Promise<TestSandbox> {
  const month = monthOf(now - TODAY * DAY);
  return startSandbox({ config: CONFIG, data, now: new Date(addMonths(month, -1)) });
}

/** Plays last month and the first 18 days of this one, and leaves something in each state that needs a person. */
export async function playMonths(
  sandbox: TestSandbox,
  onProgress: (day: string) => void = () => {},
): Promise<void> {
  const start = (await sandbox.now()).getTime();
  const stage = new Stage(sandbox, start);
  const month = addMonths(start, 1);
  const scenes = scenesOf(stage, start, month);
  const unreported: UsageEvent[] = [];
  for (let day = start; day < month + TODAY * DAY; day += DAY) {
    const today = scenes.filter(({ on }) => on === day);
    for (const { morning } of today.filter((scene) => scene.morning)) {
      await stage.skipTo(Math.max(stage.now, day + OFFICE_OPENS));
      await morning?.();
    }
    const hour = day + BUSY_HOUR;
    const timestamp = new Date(hour + 30 * MINUTE);
    unreported.push(
      ...[...stage.active.keys()].flatMap((customer) => usageOf(customer, hour, start)),
      ...today.flatMap(({ usage = [] }) => usage.map((event) => ({ ...event, timestamp }))),
    );
    if (day < month && (month - DAY - day) % BILLING_OF_LAST_MONTH !== 0) continue;

    if (day < month || (day - month) % WEEK === 0) onProgress(isoTime(day).slice(0, 10));
    await stage.skipTo(hour + HOUR + 5 * MINUTE);
    await stage.report(unreported.splice(0));
    await stage.bill();
    for (const { evening } of today) await evening?.();
  }
}
