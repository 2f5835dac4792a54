import type { StallkeeperEvent } from '../api/events.ts';
import { isObject } from '../base/input/json.ts';
import type { Log, Queue } from '../base/ports.ts';
import type { StorePorts } from '../base/store/change.ts';
import { MINUTE, SECOND } from '../base/time.ts';
import { type Receiver, wants } from './receivers.ts';
import { isRepeat } from './repeats.ts';

/** A renewal also ends a licence. People are told after this wait, by when the news of a successor has come. */
const WAIT_FOR_A_RENEWAL = 5 * MINUTE;

/** One event on its way to one receiver. */
export interface Delivery {
  readonly receiver: string;
  readonly event: StallkeeperEvent;
}

export interface FanOutPorts extends StorePorts {
  readonly receivers: readonly Receiver[];
  readonly queueOf: (receiver: Receiver) => Queue<Delivery>;
  readonly log: Log;
}

/** Puts an event from the bus, or a dead letter that was redriven, into the queue of each receiver that it is for. */
export async function fanOut(ports: FanOutPorts, message: unknown): Promise<void> {
  const { receivers, queueOf, log } = ports;
  const { receiver: named, event } =
    isObject(message) && 'receiver' in message ? message : { event: message };
  if (!isEvent(event)) throw new Error('The message holds no event with a detail-type and a detail.id.');
  const wanting = receivers.filter((receiver) => wants(receiver, event['detail-type']));
  if (named === undefined && wanting.length > 0 && (await isRepeat(ports, event))) return;
  const chosen = typeof named === 'string' ? addresseesOf(named, receivers, wanting) : wanting;
  if (named !== undefined && chosen.length === 0)
    log.warn('A dead letter was dropped, since its receiver is no longer configured.', {
      event: event.detail.id,
    });

  const delayFor = ({ kind }: Receiver): number | undefined =>
    kind !== 'webhook' && event['detail-type'] === 'Subscription Ending'
      ? WAIT_FOR_A_RENEWAL / SECOND
      : undefined;
  await Promise.all(
    chosen.map((receiver) => queueOf(receiver).send([{ receiver: receiver.id, event }], delayFor(receiver))),
  );
}

/** A webhook whose URL was mended has another id, so its dead letters go to all webhooks that want them. */
function addresseesOf(id: string, all: readonly Receiver[], wanting: readonly Receiver[]): Receiver[] {
  const own = all.filter((receiver) => receiver.id === id);
  return own.length > 0 ? own : wanting.filter(({ kind }) => kind === 'webhook' && id.startsWith(kind));
}

function isEvent(value: unknown): value is StallkeeperEvent {
  return (
    isObject(value) &&
    typeof value['detail-type'] === 'string' &&
    isObject(value.detail) &&
    typeof value.detail.id === 'string'
  );
}
