import type { Adopting, SubscriptionQuery, SubscriptionView } from '../../api/subscriptions.ts';
import type { Quantity, Time } from './json.ts';
import type { Transport } from './transport.ts';

export interface SubscriptionFilter extends Partial<Omit<SubscriptionQuery, 'cursor'>> {}

export interface Adoption extends Omit<Adopting, 'billFrom' | 'alreadyCovered'> {
  /** The first hour that is billed here. */
  readonly billFrom: Time;
  /** By dimension, the event units of this term's entitlement that were used before `billFrom`. */
  readonly alreadyCovered?: Readonly<Record<string, Quantity>>;
}

export class Subscriptions {
  private readonly transport: Transport;

  constructor(transport: Transport) {
    this.transport = transport;
  }

  /** Oldest first. */
  list(query: SubscriptionFilter = {}): AsyncIterable<SubscriptionView> {
    return this.transport.list('listSubscriptions', { query: { ...query } });
  }

  get(id: string): Promise<SubscriptionView> {
    return this.transport.call('getSubscription', { id });
  }

  /** Ties a subscription to your own id for the buyer. `code` came to your `signupUrl` as `registration`. */
  claim(code: string, customer: string): Promise<SubscriptionView> {
    return this.transport.call('claimRegistration', { id: code, body: { customer } });
  }

  /** Takes over a buyer from an earlier integration. */
  adopt(request: Adoption): Promise<SubscriptionView> {
    return this.transport.call('adoptSubscription', { body: request });
  }
}
