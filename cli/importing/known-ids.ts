import pMap from 'p-map';
import type { StallkeeperClient } from '../../shared/sdk/client/index.ts';
import { READS_AT_ONCE } from '../support/gathering.ts';
import { DERIVED_ID } from './event-ids.ts';
import type { Send } from './requests.ts';

/** Of the first ids, and as many of the last. */
const SAMPLED = 10;

/** The deployment answers for a voided event as for any that it knows, so a sample of those is looked up. */
export class KnownIds {
  private readonly sample: string[] = [];

  watch(send: Send): Send {
    return async (events) => {
      const results = await send(events);
      for (const [index, { id }] of events.entries()) {
        const status = results[index]?.status;
        // A derived id that conflicts is another product's, and its row goes on to the next.
        if (status !== 'duplicate' && (status !== 'conflict' || DERIVED_ID.test(id))) continue;
        if (this.sample.push(id) > 2 * SAMPLED) this.sample.splice(SAMPLED, 1);
      }
      return results;
    };
  }

  /** False too for a caller who may only send usage. */
  async includeVoided({ usage }: StallkeeperClient): Promise<boolean> {
    const lookups = pMap(this.sample, (id) => usage.event(id), { concurrency: READS_AT_ONCE });
    return (await lookups.catch(() => [])).some(({ status }) => status === 'voided');
  }
}
