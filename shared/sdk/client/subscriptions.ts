import type { HistoryEntryView } from '../../api/history.ts';
import type { Adopting, Reassigning, SubscriptionQuery, SubscriptionView } from '../../api/subscriptions.ts';
import type { Quantity, Time } from './json.ts';
import type { Transport } from './transport.ts';

export interface SubscriptionFilter extends Partial<Omit<SubscriptionQuery, 'cursor'>> {}

export interface Adoption extends Omit<Adopting, 'billFrom' | 'alreadyCovered'> {
  /** The first hour that is billed here. */
  readonly billFrom: Time;
  /** By dimension, the event units of this term's entitlement that were used before `billFrom`. */
  readonly alreadyCovered?: Readonly<Record<string, Quantity>>;
}

export interface Statement {
  /** All that the contract grants, in billed units. Empty if there is no contract. */
  readonly entitlements: readonly { readonly dimension: string; readonly value: Quantity }[];
  readonly from: Time;
  readonly note: string;
}

export interface Conversion {
  /** When the trial turned paid. Null withdraws an earlier statement. */
  readonly from: Time | null;
  readonly note: string;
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

  /** What has happened to a customer's subscriptions, newest first. */
  history(customer: string): AsyncIterable<HistoryEntryView> {
    return this.transport.list('listHistory', { query: { customer } });
  }

  /** Ties a subscription to your own id for the buyer. `code` came to your `signupUrl` as `registration`. */
  claim(code: string, customer: string): Promise<SubscriptionView> {
    return this.transport.call('claimRegistration', { id: code, body: { customer } });
  }

  /** Takes over a buyer from an earlier integration. */
  adopt(request: Adoption): Promise<SubscriptionView> {
    return this.transport.call('adoptSubscription', { body: request });
  }

  /** Mends a wrong claim. The subscription's usage moves to that customer too. */
  reassign(id: string, request: Reassigning): Promise<SubscriptionView> {
    return this.transport.call('reassignSubscription', { id, body: request });
  }

  /** Says what a buyer's contract grants where AWS does not, so that held usage can be billed. */
  stateEntitlements(id: string, statement: Statement): Promise<SubscriptionView> {
    return this.transport.call('stateEntitlements', { id, body: statement });
  }

  /** Says when a free trial turned paid where AWS does not, so that later usage counts as paid. */
  stateConversion(id: string, conversion: Conversion): Promise<SubscriptionView> {
    return this.transport.call('stateConversion', { id, body: conversion });
  }
}
