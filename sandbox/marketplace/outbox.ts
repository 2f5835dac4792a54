import type { BusEvent } from '../service.ts';
import type { Context } from './context.ts';
import { iso } from './time.ts';

export type Notice = { event: BusEvent } | { topicArn: string; message: string };

type Surroundings = Omit<Context, 'registry'>;

type EventContent = Pick<BusEvent, 'source' | 'detail-type' | 'resources'> & { detail: object };

/** Puts an event in EventBridge's envelope, which keeps whole seconds only. */
export function busEvent({ chance, world }: Surroundings, time: number, content: EventContent): Notice {
  return {
    event: {
      version: '0',
      id: chance.uuid(),
      account: world.accountId,
      time: `${iso(time).slice(0, 19)}Z`,
      region: 'us-east-1',
      ...content,
      detail: { requestId: chance.uuid(), ...content.detail },
    },
  };
}

/** Delivers AWS's notices as unreliably as the faults ask. */
export class Outbox {
  /** Waiting for the next tick, so that later notices overtake them. */
  readonly held: Notice[];
  readonly #context: Surroundings;

  constructor(context: Surroundings, held: Notice[]) {
    this.#context = context;
    this.held = held;
  }

  send(notices: readonly Notice[]): void {
    const { faults } = this.#context;
    for (const notice of notices) {
      if (faults.strikes('lostEvents')) continue;
      if (faults.strikes('shuffledEvents')) this.held.push(notice);
      else this.#deliver(notice);
      if (faults.strikes('repeatedEvents')) this.held.push(notice);
    }
  }

  release(): void {
    for (const notice of this.#context.chance.shuffled(this.held.splice(0))) this.#deliver(notice);
  }

  #deliver(notice: Notice): void {
    if ('event' in notice) this.#context.world.putEvent(notice.event);
    else this.#context.world.publish(notice.topicArn, notice.message);
  }
}
