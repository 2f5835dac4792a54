import type { HealthView, RedriveView, Redriving } from '../../api/health.ts';
import type { OverviewView } from '../../api/overview.ts';
import type { Time } from './json.ts';
import type { Transport } from './transport.ts';

export interface RedriveRequest extends Omit<Redriving, 'sentUntil'> {
  /** From the answer before, so that a message which has failed again is left alone. */
  readonly sentUntil?: Time;
}

/** The state of the deployment itself, and its repair. */
export class Operations {
  private readonly transport: Transport;

  constructor(transport: Transport) {
    this.transport = transport;
  }

  /** Two months' revenue, the customers, and what needs a person. While it is `updating`, a later call has newer figures. */
  overview(): Promise<OverviewView> {
    return this.transport.call('getOverview');
  }

  health(): Promise<HealthView> {
    return this.transport.call('getHealth');
  }

  /** Replays about 100 of one queue's dead letters. While the answer has `more`, call again with its `sentUntil`. */
  redrive(request: RedriveRequest): Promise<RedriveView> {
    return this.transport.call('redrive', { body: request });
  }
}
