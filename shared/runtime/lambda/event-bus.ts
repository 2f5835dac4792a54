import { EventBridgeClient, PutEventsCommand } from '@aws-sdk/client-eventbridge';
import { EVENT_SOURCE } from '../../api/events.ts';
import { withTimeout } from '../../base/aws-client-options.ts';
import { chunks } from '../../base/collections.ts';
import type { EventBus } from '../../base/ports.ts';

/** Few enough that events with 200 entitlements each stay within a call's size. */
const EVENTS_PER_CALL = 5;

export function createEventBus(EventBusName: string, Source: string = EVENT_SOURCE): EventBus {
  const client = new EventBridgeClient(withTimeout(3000));
  return {
    async publish(events) {
      for (const batch of chunks(events, EVENTS_PER_CALL)) {
        const Entries = batch.map(({ type, detail }) => ({
          EventBusName,
          Source,
          DetailType: type,
          Detail: JSON.stringify(detail),
        }));
        const answer = await client.send(new PutEventsCommand({ Entries }));
        // Failures come inside a 200.
        const failed = answer.Entries?.find(({ ErrorCode }) => ErrorCode);
        if (failed || answer.FailedEntryCount)
          throw new Error(`EventBridge refused an event with ${failed?.ErrorCode}.`);
      }
    },
  };
}
