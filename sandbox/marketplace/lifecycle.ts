import { HttpError } from '../service.ts';
import { type AgreementNews, LOCKOUT_DAYS, reachesManufacturer, TERMS_FINALIZED } from './agreement-news.ts';
import { Announcer } from './announcer.ts';
import type { Context } from './context.ts';
import { invalidInput } from './control-input.ts';
import { contractOf, startOf, type Terms, termsOf, trialOf } from './order-terms.ts';
import { type Amendment, type Change, listingFor, type Order, type Succession } from './orders.ts';
import type { Notice, Outbox } from './outbox.ts';
import { type Agreement, hasStarted, inTrial, type License } from './registry.ts';
import { DAY_MS, iso, MINUTE_MS } from './time.ts';
import type { Timer, Timers } from './timers.ts';

/** Licences live in an account of AWS's, not the buyer's. */
const LICENSE_PREFIX = 'arn:aws:license-manager::444455556666:license:l-';
/** The last reminder falls on the start of the lockout. */
const RENEWAL_REMINDER_DAYS = [180, 120, 90, 60, LOCKOUT_DAYS];

type Sale = Terms & Pick<Agreement, 'offerId' | 'trial' | 'resale' | 'bookedAt'>;

/** All that happens to an agreement, by the buyer's doing or with time. */
export class Lifecycle {
  readonly #context: Context;
  readonly #timers: Timers;
  readonly #announcer: Announcer;

  constructor(context: Context, outbox: Outbox, timers: Timers) {
    this.#context = context;
    this.#timers = timers;
    this.#announcer = new Announcer(context, outbox, timers);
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
    const listing = listingFor(registry, order.product);
    const now = world.now();
    const start = startOf(order, now);
    const terms = { ...termsOf(order, listing, start), trial: trialOf(order, start) };
    const visibleAt = start + faults.settings.activationDelayMinutes * MINUTE_MS;
    const license =
      this.#licenseTakenOver(order, listing.productCode, start) ??
      this.#grant(listing.productCode, order.accountId ?? chance.accountId(), start, visibleAt);
    const agreement = this.#agree(license, {
      ...terms,
      offerId: order.offerId ?? `offer-${chance.hex(13)}`,
      resale: order.resale,
      bookedAt: start > now ? now : undefined,
    });
    if (order.notify === false) return agreement;
    this.#announcer.tell(agreement, now, (say): Notice[] => [say.agreed('NEW')]);
    if (start > now) this.#timers.set('start', agreement.id, start);
    else this.#announcer.started(agreement, now, true);
    return agreement;
  }

  cancel(agreementId: string, change: Change): Agreement {
    const agreement = this.#endable(agreementId);
    this.#leave(agreement, 'CANCELLED', this.#context.world.now(), change);
    return agreement;
  }

  /** Ends an agreement and starts the one that follows it. */
  succeed(agreementId: string, intent: 'RENEW' | 'REPLACE', change: Succession): Agreement {
    const old = this.#endable(agreementId);
    const now = this.#context.world.now();
    if (hasStarted(old, now)) return this.#succeed(old, intent, now, change);
    throw new HttpError(409, 'not_started', `Agreement ${agreementId} starts at ${iso(old.startTime)}.`);
  }

  amend(agreementId: string, change: Amendment): Agreement {
    const agreement = this.#active(agreementId);
    const contract = contractOf(change.entitlements, change);
    const { entitlements, expiries, earlierContracts = [] } = agreement;
    const now = this.#context.world.now();
    agreement.earlierContracts = [...earlierContracts, { entitlements, expiries, until: now }];
    Object.assign(agreement, contract, { updatedAt: now });
    if (change.notify !== false) this.#announcer.amended(agreement, now);
    return agreement;
  }

  convert(agreementId: string, change: Change): Agreement {
    const agreement = this.#active(agreementId);
    const now = this.#context.world.now();
    if (!agreement.trial || !hasStarted(agreement, now) || !inTrial(agreement, now)) {
      throw new HttpError(409, 'not_in_trial', `Agreement ${agreementId} is not in a free trial.`);
    }
    agreement.trial.endsAt = now;
    this.#converted(agreement, now, change);
    return agreement;
  }

  advisory(agreementId: string, resolved: boolean): Agreement {
    const agreement = this.find(agreementId);
    this.#announcer.tell(agreement, this.#context.world.now(), (say): Notice[] => [
      say.advisory(resolved ? 'Resolved' : 'Issued'),
    ]);
    return agreement;
  }

  announce(agreementId: string, news: AgreementNews): Agreement {
    const agreement = this.#active(agreementId);
    if (news === TERMS_FINALIZED && !agreement.autoRenew) {
      throw new HttpError(409, 'no_renewal', `Agreement ${agreementId} does not renew by itself.`);
    }
    if (agreement.resale && !reachesManufacturer(news)) {
      throw new HttpError(
        409,
        'resold',
        `Agreement ${agreementId} is a reseller's sale, so only the reseller gets ${news}.`,
      );
    }
    this.#announcer.tell(agreement, this.#context.world.now(), (say): Notice[] => [
      news === TERMS_FINALIZED ? say.termsFinalized() : say.cancellationRequest(news),
    ]);
    return agreement;
  }

  /** Each thing happens at its own time, however far the clock has jumped. */
  catchUp(): void {
    const now = this.#context.world.now();
    for (let timer = this.#timers.takeDue(now); timer; timer = this.#timers.takeDue(now)) this.#run(timer);
  }

  #run({ does, agreementId, at }: Timer): void {
    const agreement = this.find(agreementId);
    if (does === 'close') this.#announcer.closed(agreement, at);
    else if (does === 'tell-ended' || does === 'tell-deprovisioned')
      this.#announcer.tellEnd(does, agreement, at);
    else if (agreement.status !== 'ACTIVE') return;
    else if (does === 'start') this.#announcer.started(agreement, at, true);
    else if (does === 'remind') this.#announcer.reminded(agreement, at);
    else if (does === 'expire' && agreement.autoRenew) this.#succeed(agreement, 'RENEW', at, {});
    else if (does === 'expire') this.#leave(agreement, 'EXPIRED', at, {});
    else if (agreement.trial?.endsAt === at) this.#converted(agreement, at, {});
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

  /** As at AWS, an agreement cannot end early while another is booked to take over its licence. */
  #endable(agreementId: string): Agreement {
    const agreement = this.#active(agreementId);
    const booked = this.#activeOn(agreement.licenseArn).at(-1) ?? agreement;
    if (booked === agreement) return agreement;
    throw new HttpError(
      409,
      'renewal_booked',
      `Agreement ${booked.id} is booked on the licence of ${agreementId}. Cancel that one first.`,
    );
  }

  #activeOn(licenseArn: string): Agreement[] {
    return this.#context.registry
      .agreementsOf(licenseArn)
      .filter(({ status }): boolean => status === 'ACTIVE');
  }

  #licenseTakenOver(
    { sameLicenseAs, accountId }: Order,
    productCode: string,
    start: number,
  ): License | undefined {
    if (sameLicenseAs === undefined) return undefined;
    const earlier = this.#endable(sameLicenseAs);
    const license = this.#context.registry.licenseOf(earlier);
    if (license.productCode !== productCode || license.accountId !== (accountId ?? license.accountId)) {
      throw invalidInput('sameLicenseAs must name an agreement of the same product and account.');
    }
    if (earlier.endTime === undefined || earlier.autoRenew) {
      throw invalidInput(
        'sameLicenseAs must name an agreement that has an end and does not renew by itself.',
      );
    }
    if (start >= earlier.endTime && start <= earlier.endTime + MINUTE_MS) return license;
    throw invalidInput(
      `With sameLicenseAs, startsAt must be ${iso(earlier.endTime)} or up to a minute later.`,
    );
  }

  #grant(productCode: string, accountId: string, startsAt: number, visibleAt: number): License {
    const { chance, registry } = this.#context;
    const [earlier] = registry.licensesOfAccount(productCode, accountId);
    const license = {
      arn: LICENSE_PREFIX + chance.hex(32),
      productCode,
      accountId,
      customerIdentifier: earlier?.customerIdentifier ?? `C${chance.hex(12)}`,
      startsAt,
      visibleAt,
    };
    registry.addLicense(license);
    return license;
  }

  #agree(license: License, sale: Sale, previous?: Agreement): Agreement {
    const { chance, registry } = this.#context;
    const { startTime, endTime, trial, autoRenew } = sale;
    const id = `agmt-${chance.hex(25)}`;
    const agreement: Agreement = {
      ...sale,
      id,
      licenseArn: license.arn,
      initialAgreementId: previous?.initialAgreementId ?? id,
      previousAgreementId: previous?.id,
      status: 'ACTIVE',
      updatedAt: sale.bookedAt ?? startTime,
    };
    registry.addAgreement(agreement);
    // Expiry comes first, so that a trial as long as its agreement does not convert.
    if (endTime !== undefined) this.#timers.set('expire', id, endTime);
    if (trial) this.#timers.set('convert', id, trial.endsAt);
    if (autoRenew && endTime !== undefined) {
      const reminders = RENEWAL_REMINDER_DAYS.map((days): number => endTime - days * DAY_MS);
      for (const at of reminders) if (at > startTime) this.#timers.set('remind', id, at);
    }
    return agreement;
  }

  #succeed(old: Agreement, intent: 'RENEW' | 'REPLACE', time: number, change: Succession): Agreement {
    const { chance, faults, registry } = this.#context;
    const oldLicense = registry.licenseOf(old);
    const { productCode, accountId } = oldLicense;
    const terms = termsOf(change, registry.listingOf(oldLicense), time, old);
    const sameLicense = change.sameLicense ?? faults.settings.renewalKeepsLicense;
    const license = sameLicense ? oldLicense : this.#grant(productCode, accountId, time, time);
    end(old, intent === 'RENEW' ? 'RENEWED' : 'REPLACED', time);
    if (!sameLicense) {
      oldLicense.deprovisionedAt = time;
      oldLicense.successorArn = license.arn;
    }
    const offerId = change.offerId ?? (intent === 'RENEW' ? old.offerId : `offer-${chance.hex(13)}`);
    const agreement = this.#agree(license, { ...terms, offerId, resale: old.resale }, old);
    if (change.notify === false) return agreement;
    this.#announcer.ended(old, time);
    this.#announcer.tell(agreement, time, (say): Notice[] => [say.agreed(intent)]);
    this.#announcer.started(agreement, time, intent === 'REPLACE');
    return agreement;
  }

  #converted(agreement: Agreement, time: number, change: Change): void {
    agreement.updatedAt = time;
    if (change.notify !== false)
      this.#announcer.tell(agreement, time, (say): Notice[] => [say.trialConverted()]);
  }

  /** A licence lasts while any agreement on it is in force or booked. */
  #leave(agreement: Agreement, status: 'CANCELLED' | 'EXPIRED', time: number, change: Change): void {
    end(agreement, status, time);
    if (this.#activeOn(agreement.licenseArn).length === 0) {
      this.#context.registry.licenseOf(agreement).deprovisionedAt = time;
    }
    if (change.notify !== false) this.#announcer.ended(agreement, time);
  }
}

function end(agreement: Agreement, status: Agreement['status'], time: number): void {
  agreement.status = status;
  agreement.endTime = time;
  agreement.updatedAt = time;
}
