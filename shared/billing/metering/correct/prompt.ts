import type { Queue } from '../../../base/ports.ts';
import type { BillingPorts } from '../../ports.ts';

export interface CorrectionPorts extends BillingPorts {
  readonly sealQueue: Queue<{ readonly subscriptionId: string }>;
}

/** Has a correction take effect at once. Its markers are stored, so after a failure here the next dispatch sees to it. */
export async function promptSeal(
  { sealQueue, log }: CorrectionPorts,
  subscriptionIds: readonly string[],
): Promise<void> {
  await sealQueue
    .send(subscriptionIds.map((subscriptionId) => ({ subscriptionId })))
    .catch((error: unknown) => {
      log.warn('A correction will wait for the schedule.', { subscriptionIds, error });
    });
}
