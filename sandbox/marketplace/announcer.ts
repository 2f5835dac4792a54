import { lockoutStartOf } from './agreement-news.ts';
import type { Context } from './context.ts';
import { Notices } from './notices.ts';
import type { Notice, Outbox } from './outbox.ts';
import { type Agreement, hasStarted, type License, lastHourEndsAt, wasProvisioned } from './registry.ts';
import { MINUTE_MS } from './time.ts';
import type { Timers } from './timers.ts';

/** Tells the seller what happened to an agreement: which notices AWS sends, and how much later. */
export class Announcer {
  readonly #context: Context;
  readonly #outbox: Outbox;
  readonly #timers: Timers;

  constructor(context: Context, outbox: Outbox, timers: Timers) {
    this.#context = context;
    this.#outbox = outbox;
    this.#timers = timers;
  }

  tell(agreement: Agreement, time: number, compose: (say: Notices) => Notice[]): void {
    this.#outbox.send(compose(new Notices(this.#context, agreement, time)));
  }

  started(agreement: Agreement, time: number, isNewOffer: boolean): void {
    this.tell(agreement, time, (say): Notice[] => [
      say.license('Updated'),
      ...(isNewOffer ? say.sns('subscribe-success') : []),
      ...say.sns('entitlement-updated'),
    ]);
  }

  amended(agreement: Agreement, time: number): void {
    this.tell(agreement, time, (say): Notice[] => [say.agreed('AMEND')]);
    if (hasStarted(agreement, time)) this.started(agreement, time, false);
  }

  /** Of a coming automatic renewal. Only the proposer hears of it. */
  reminded(agreement: Agreement, time: number): void {
    if (agreement.resale) return;
    this.tell(agreement, time, (say): Notice[] => [
      say.ending(),
      ...(time === lockoutStartOf(agreement) ? [say.renewalUpcoming()] : []),
    ]);
  }

  ended(agreement: Agreement, time: number): void {
    const { faults, registry } = this.#context;
    const { endedDelayMinutes, deprovisionDelayMinutes } = faults.settings;
    const license = registry.licenseOf(agreement);
    const endedDelay = agreement.status === 'EXPIRED' ? endedDelayMinutes : 0;
    this.#tellAfter(endedDelay, 'tell-ended', agreement, time);
    if (license.deprovisionedAt === undefined) return;
    this.#tellAfter(endedDelay + deprovisionDelayMinutes, 'tell-deprovisioned', agreement, time);
    if (license.successorArn !== undefined || !wasProvisioned(license, time)) return;
    this.tell(agreement, time, (say): Notice[] => [
      ...(this.#buyerStays(license, time) ? [] : say.sns('unsubscribe-pending')),
      ...say.sns('entitlement-updated'),
    ]);
    this.#timers.set('close', agreement.id, lastHourEndsAt(license));
  }

  tellEnd(what: 'tell-ended' | 'tell-deprovisioned', agreement: Agreement, time: number): void {
    this.tell(agreement, time, (say): Notice[] => [
      what === 'tell-ended' ? say.ended() : say.license('Deprovisioned'),
    ]);
  }

  closed(agreement: Agreement, time: number): void {
    if (this.#buyerStays(this.#context.registry.licenseOf(agreement), time)) return;
    this.tell(agreement, time, (say): Notice[] => say.sns('unsubscribe-success'));
  }

  #tellAfter(
    minutes: number,
    what: 'tell-ended' | 'tell-deprovisioned',
    agreement: Agreement,
    time: number,
  ): void {
    if (minutes === 0) this.tellEnd(what, agreement, time);
    else this.#timers.set(what, agreement.id, time + minutes * MINUTE_MS);
  }

  /** SNS speaks of buyers, not licences: it calls nobody gone who holds a licence that outlasts this one. */
  #buyerStays(license: License, time: number): boolean {
    return this.#context.registry
      .licensesOfAccount(license.productCode, license.accountId)
      .some(
        (other): boolean => wasProvisioned(other, time) && lastHourEndsAt(other) > lastHourEndsAt(license),
      );
  }
}
