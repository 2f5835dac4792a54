import { MAX_EVENTS } from '../../../shared/api/usage.ts';
import { distinct, inChunks, memoized } from '../../../shared/base/collections.ts';
import { ApiError, type StallkeeperClient } from '../../../shared/sdk/client/index.ts';
import { eventIdsOf, type IsTakenByAnother } from '../../importing/event-ids.ts';
import type { NamedFile } from '../../importing/named-files.ts';
import { isBad } from '../../importing/row.ts';
import type { Selection } from './void-effect.ts';

/** The ids that an import of these files gave its events, a request's worth at a time. */
export async function* idsInFiles(
  client: StallkeeperClient,
  files: readonly NamedFile[],
): AsyncGenerator<Selection> {
  async function* ids(): AsyncGenerator<string> {
    for (const file of files) {
      for await (const rows of eventIdsOf(file, ownerCheck(client))) {
        // A bad row was never sent.
        for (const row of rows) if (!isBad(row)) yield row.id;
      }
    }
  }
  for await (const some of inChunks(ids(), MAX_EVENTS))
    yield { events: distinct(some).map((id) => ({ id })) };
}

function ownerCheck({ usage, subscriptions }: StallkeeperClient): IsTakenByAnother {
  const subscriptionOf = memoized((id) => subscriptions.get(id));
  return async ({ id, product, subscription }) => {
    const stored = await usage.event(id).catch((error: unknown) => {
      if (error instanceof ApiError && error.code === 'event_not_found') return undefined;
      throw error;
    });
    if (!stored) return false;
    if (subscription) return subscription !== stored.subscription;
    const owner = await subscriptionOf(stored.subscription);
    return product !== owner.product && product !== owner.productCode;
  };
}
