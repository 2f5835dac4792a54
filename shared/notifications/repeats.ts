import type { StallkeeperEvent } from '../api/events.ts';
import { digest } from '../base/digest.ts';
import type { Log } from '../base/ports.ts';
import { change, type StorePorts } from '../base/store/change.ts';
import { DAY } from '../base/time.ts';

const REMEMBERED_FOR = 2 * DAY;

/** EventBridge gives each copy an `id` of its own, which stays with it through retries and redrives. */
export type BusEvent = StallkeeperEvent & { readonly id?: string };

/**
 * Two runs that handle one buyer's news at the same time can both announce it, and a person would read of two sales.
 * The first copy to come here is the one that is delivered, however often it has to be tried.
 */
export async function isRepeat(ports: StorePorts & { readonly log: Log }, event: BusEvent): Promise<boolean> {
  const { id: copy } = event;
  if (copy === undefined) return false;
  const key = { pk: `notified#${digest([event['detail-type'], event.detail.id])}`, sk: 'notified' };
  const expiresAt = ports.clock.now() + REMEMBERED_FOR;
  try {
    const first = await change<{ copy: string }>(ports, key, (known) =>
      known ? undefined : { data: { copy }, expiresAt },
    );
    return first?.data.copy !== copy;
  } catch (error) {
    ports.log.warn('An event could not be checked for a repeat, so it is delivered.', { error });
    return false;
  }
}
