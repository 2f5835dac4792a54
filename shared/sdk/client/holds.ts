import type { HoldQuery, HoldView, Pausing, Releasing } from '../../api/holds.ts';
import type { Transport } from './transport.ts';

export interface HoldFilter extends Partial<Omit<HoldQuery, 'cursor'>> {}

/** Usage that waits before it is billed. */
export class Holds {
  private readonly transport: Transport;

  constructor(transport: Transport) {
    this.transport = transport;
  }

  /** The open ones, pauses first. */
  list(query: HoldFilter = {}): AsyncIterable<HoldView> {
    return this.transport.list('listHolds', { query: { ...query } });
  }

  /** Stops billing for one customer or, without one, for all. Usage is still accepted. */
  pause(request: Pausing): Promise<HoldView> {
    return this.transport.call('pauseBilling', { body: request });
  }

  /** Lets an hour above a limit be billed, or ends a pause. */
  release(id: string, request: Releasing): Promise<HoldView> {
    return this.transport.call('releaseHold', { id, body: request });
  }
}
