import { HttpError } from '../service.ts';
import type { Context } from './context.ts';
import { Notices } from './notices.ts';
import { type Amendment, type Change, listingFor, type Order, type Succession } from './orders.ts';
import type { Notice, Outbox } from './outbox.ts';
import { type Agreement, inTrial, type License, lastHourEndsAt } from './registry.ts';
import { DAY_MS, MINUTE_MS } from './time.ts';

const DEFAULT_TRIAL_DAYS = 14;
const DEFAULT_CONTRACT_DAYS = 365;
/** Licences live in an account of AWS's, not the buyer's. */
const LICENSE_PREFIX = 'arn:aws:license-manager::444455556666:license:l-';

export interface Timer {
  at: number;
  agreementId: string;
  does: 'convert' | 'expire' | 'close';
}

type Terms = Pick<Agreement, 'offerId' | 'termDays' | 'trial' | 'entitlements' | 'pricedDimensions'>;

/** All that happens to an agreement, by the buyer's doing or with time. */
export class Lifecycle {
  /** Soonest first. */
  readonly timers: Timer[];
  readonly #context: Context;
  readonly #outbox: Outbox;

  constructor(context: Context, outbox: Outbox, timers: Timer[]) {
    this.#context = context;
    this.#outbox = outbox;
    this.timers = timers;
  }

  find(agreementId: string): Agreement {
    const agreement = this.#context.registry.agreements.get(agreementId);
    if (agreement) return agreement;
    throw new HttpError(
      404,
      'not_found',
      `There is no agreement ${agreementId}. GET /sandbox/purchases lists them.`,
    );
  }

  purchase(order: Order): Agreement {
    const { chance, faults, registry, world } = this.#context;
    const listing = listingFor(registry, order);
    const now = world.now();
    const entitlements = { ...order.entitlements };
    const trialDays = order.trialDays ?? (order.freeTrial ? DEFAULT_TRIAL_DAYS : undefined);
    const visibleAt = now + faults.settings.activationDelayMinutes * MINUTE_MS;
    const license = this.#grant(listing.productCode, order.accountId ?? chance.accountId(), visibleAt);
    const agreement = this.#agree(license, {
      offerId: `offer-${chance.hex(13)}`,
      termDays: order.termDays ?? (Object.keys(entitlements).length > 0 ? DEFAULT_CONTRACT_DAYS : undefined),
      trial: trialDays === undefined ? undefined : { days: trialDays, endsAt: now + trialDays * DAY_MS },
      entitlements,
      pricedDimensions: order.pricedDimensions,
    });
    this.#tell(order, agreement, now, (say): Notice[] => [
      say.agreed('NEW'),
      say.license('Updated'),
      ...say.sns('subscribe-success'),
      ...say.sns('entitlement-updated'),
    ]);
    return agreement;
  }

  cancel(agreementId: string, change: Change): Agreement {
    const agreement = this.#active(agreementId);
    this.#leave(agreement, 'CANCELLED', this.#context.world.now(), change);
    return agreement;
  }

  /** Ends an agreement and starts the one that follows it. */
  succeed(agreementId: string, intent: 'RENEW' | 'REPLACE', change: Succession): Agreement {
    const { chance, faults, registry, world } = this.#context;
    const old = this.#active(agreementId);
    const now = world.now();
    const oldLicense = registry.licenseOf(old);
    const sameLicense = change.sameLicense ?? faults.settings.renewalKeepsLicense;
    const license = sameLicense ? oldLicense : this.#grant(oldLicense.productCode, oldLicense.accountId, now);
    end(old, intent === 'RENEW' ? 'RENEWED' : 'REPLACED', now);
    if (!sameLicense) {
      oldLicense.deprovisionedAt = now;
      oldLicense.successorArn = license.arn;
    }
    const terms = {
      offerId: intent === 'RENEW' ? old.offerId : `offer-${chance.hex(13)}`,
      termDays: old.termDays,
      entitlements: { ...(change.entitlements ?? old.entitlements) },
      pricedDimensions: old.pricedDimensions,
    };
    const agreement = this.#agree(license, terms, old);
    this.#tell(change, old, now, (say): Notice[] =>
      sameLicense ? [say.ended()] : [say.ended(), say.license('Deprovisioned')],
    );
    this.#tell(change, agreement, now, (say): Notice[] => [
      say.agreed(intent),
      say.license('Updated'),
      ...(intent === 'REPLACE' ? say.sns('subscribe-success') : []),
      ...say.sns('entitlement-updated'),
    ]);
    return agreement;
  }

  amend(agreementId: string, change: Amendment): Agreement {
    const agreement = this.#active(agreementId);
    agreement.entitlements = { ...change.entitlements };
    agreement.updatedAt = this.#context.world.now();
    this.#tell(change, agreement, agreement.updatedAt, (say): Notice[] => [
      say.agreed('AMEND'),
      say.license('Updated'),
      ...say.sns('entitlement-updated'),
    ]);
    return agreement;
  }

  convert(agreementId: string, change: Change): Agreement {
    const agreement = this.#active(agreementId);
    const now = this.#context.world.now();
    if (!agreement.trial || !inTrial(agreement, now)) {
      throw new HttpError(409, 'not_in_trial', `Agreement ${agreementId} is not in a free trial.`);
    }
    agreement.trial.endsAt = now;
    this.#converted(agreement, now, change);
    return agreement;
  }

  advisory(agreementId: string, resolved: boolean): Agreement {
    const agreement = this.find(agreementId);
    this.#tell({}, agreement, this.#context.world.now(), (say): Notice[] => [
      say.advisory(resolved ? 'Resolved' : 'Issued'),
    ]);
    return agreement;
  }

  /** Each thing happens at its own time, however far the clock has jumped. */
  catchUp(): void {
    const now = this.#context.world.now();
    for (let timer = this.timers[0]; timer && timer.at <= now; timer = this.timers[0]) {
      this.timers.shift();
      const agreement = this.find(timer.agreementId);
      if (timer.does === 'close') this.#close(agreement, timer.at);
      else if (agreement.status !== 'ACTIVE') continue;
      else if (timer.does === 'expire') this.#leave(agreement, 'EXPIRED', timer.at, {});
      else if (agreement.trial?.endsAt === timer.at) this.#converted(agreement, timer.at, {});
    }
  }

  #active(agreementId: string): Agreement {
    const agreement = this.find(agreementId);
    if (agreement.status === 'ACTIVE') return agreement;
    throw new HttpError(
      409,
      'agreement_ended',
      `Agreement ${agreementId} has ended: it is ${agreement.status}.`,
    );
  }

  #grant(productCode: string, accountId: string, visibleAt: number): License {
    const { chance, registry, world } = this.#context;
    const [earlier] = registry.licensesOfAccount(productCode, accountId);
    const license = {
      arn: LICENSE_PREFIX + chance.hex(32),
      productCode,
      accountId,
      customerIdentifier: earlier?.customerIdentifier ?? `C${chance.hex(12)}`,
      startsAt: world.now(),
      visibleAt,
    };
    registry.addLicense(license);
    return license;
  }

  #agree(license: License, terms: Terms, previous?: Agreement): Agreement {
    const { chance, registry, world } = this.#context;
    const now = world.now();
    const id = `agmt-${chance.hex(25)}`;
    const agreement: Agreement = {
      ...terms,
      id,
      licenseArn: license.arn,
      initialAgreementId: previous?.initialAgreementId ?? id,
      previousAgreementId: previous?.id,
      status: 'ACTIVE',
      startTime: now,
      endTime: terms.termDays === undefined ? undefined : now + terms.termDays * DAY_MS,
      updatedAt: now,
    };
    registry.addAgreement(agreement);
    // Expiry comes first, so that a trial as long as its agreement does not convert.
    if (agreement.endTime !== undefined)
      this.#schedule({ at: agreement.endTime, agreementId: id, does: 'expire' });
    if (agreement.trial) this.#schedule({ at: agreement.trial.endsAt, agreementId: id, does: 'convert' });
    return agreement;
  }

  #converted(agreement: Agreement, time: number, change: Change): void {
    agreement.updatedAt = time;
    this.#tell(change, agreement, time, (say): Notice[] => [say.trialConverted()]);
  }

  #leave(agreement: Agreement, status: 'CANCELLED' | 'EXPIRED', time: number, change: Change): void {
    const license = this.#context.registry.licenseOf(agreement);
    end(agreement, status, time);
    license.deprovisionedAt = time;
    this.#tell(change, agreement, time, (say): Notice[] => [
      say.ended(),
      say.license('Deprovisioned'),
      ...(this.#buyerStays(license) ? [] : say.sns('unsubscribe-pending')),
      ...say.sns('entitlement-updated'),
    ]);
    if (change.notify === false) return;
    this.#schedule({ at: lastHourEndsAt(license), agreementId: agreement.id, does: 'close' });
  }

  #close(agreement: Agreement, time: number): void {
    if (this.#buyerStays(this.#context.registry.licenseOf(agreement))) return;
    this.#tell({}, agreement, time, (say): Notice[] => say.sns('unsubscribe-success'));
  }

  /** SNS speaks of buyers, not licences: it calls nobody gone who holds a licence that outlasts this one. */
  #buyerStays(license: License): boolean {
    return this.#context.registry
      .licensesOfAccount(license.productCode, license.accountId)
      .some((other): boolean => lastHourEndsAt(other) > lastHourEndsAt(license));
  }

  #schedule(timer: Timer): void {
    this.timers.splice(this.timers.findLastIndex(({ at }): boolean => at <= timer.at) + 1, 0, timer);
  }

  #tell(change: Change, agreement: Agreement, time: number, compose: (say: Notices) => Notice[]): void {
    if (change.notify !== false) this.#outbox.send(compose(new Notices(this.#context, agreement, time)));
  }
}

function end(agreement: Agreement, status: Agreement['status'], time: number): void {
  agreement.status = status;
  agreement.endTime = time;
  agreement.updatedAt = time;
}
