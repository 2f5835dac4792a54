import { inChunks } from '../../../base/collections.ts';
import type { Queue, TimeLeft } from '../../../base/ports.ts';
import { readLanes } from '../../../base/store/reading.ts';
import { SECOND } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import { MARKER_LANES, subscriptionIdOf, URGENT_LANE } from '../ledger/markers.ts';
import type { SealRequest } from './seal.ts';

const TIME_TO_STOP = 15 * SECOND;

export interface DispatchPorts extends BillingPorts {
  readonly sealQueue: Queue<SealRequest>;
}

/** Asks for a seal of each subscription that has a marker due. Whatever is missed is still due next time. */
export async function dispatch(ports: DispatchPorts, timeLeft: TimeLeft): Promise<void> {
  let count = 0;
  for await (const requests of inChunks(dueSubscriptions(ports), 100)) {
    await ports.sealQueue.send(requests);
    count += requests.length;
    if (timeLeft() < TIME_TO_STOP) break;
  }
  ports.metrics.count('SubscriptionsDispatched', count);
}

async function* dueSubscriptions({ table, clock }: BillingPorts): AsyncGenerator<SealRequest> {
  const dueBy = clock.now();
  const seen = new Set<string>();
  for (const lanes of [[URGENT_LANE], MARKER_LANES]) {
    for await (const marker of readLanes(table, lanes, { dueBy })) {
      const subscriptionId = subscriptionIdOf(marker);
      if (!seen.has(subscriptionId)) yield { subscriptionId };
      seen.add(subscriptionId);
    }
  }
}
