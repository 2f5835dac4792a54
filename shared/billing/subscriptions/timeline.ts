import { HOUR, MINUTE } from '../../base/time.ts';
import type { Holding, PurchaseRef } from './account.ts';
import type { Agreements } from './agreements.ts';
import { conversionOf, ECHO_WITHIN, type Step, stepsOf } from './steps.ts';

/** How long AWS takes usage after a licence is deprovisioned. */
export const LAST_HOUR = HOUR;
/** SNS reports the end of the last hour about an hour after its start. */
const CLOSING_NEWS_WITHIN = LAST_HOUR + 30 * MINUTE;

/** An unbroken stretch of being subscribed. Subscribing again during the last hour continues it. */
export interface Life {
  from: number;
  /** When AWS first confirmed it. Until then it is pending. */
  confirmedAt?: number;
  /** When the last hour began. */
  until?: number;
  /** When AWS stops taking usage. */
  closesAt?: number;
  failed?: boolean;
  /** The times when the buyer left and subscribed again during the last hour. */
  breaks?: { readonly until: number; readonly closesAt: number; readonly resumedAt: number }[];
}

/** One agreement, from its start to its end. Several can run side by side. */
export interface Purchase {
  licenseArn?: string;
  agreementId?: string;
  from: number;
  until?: number;
  confirmed: boolean;
  trial: boolean;
  /** When it ceased to be a trial. */
  convertedAt?: number;
  /** For one that names no agreement: an agreement that starts after this time is another purchase. */
  knownSince: number;
}

/** From this time on, this purchase is the one that counts. */
export interface Term extends PurchaseRef {
  readonly from: number;
  readonly trial: boolean;
  readonly purchase: Purchase;
}

export interface Timeline {
  /** Oldest first. Only the last can be open. */
  readonly lives: Life[];
  readonly terms: Term[];
  readonly purchases: Purchase[];
}

/** A reference that leaves something out matches whatever stands there. */
function refersTo(a: PurchaseRef, b: PurchaseRef): boolean {
  const agree = (x?: string, y?: string): boolean => x === undefined || y === undefined || x === y;
  return agree(a.licenseArn, b.licenseArn) && agree(a.agreementId, b.agreementId);
}

export function replay(
  { facts, adoption }: Pick<Holding, 'facts' | 'adoption'>,
  agreements: Agreements,
): Timeline {
  const replayed = new Replay(agreements, adoption?.at);
  for (const step of stepsOf(facts, agreements)) replayed.take(step);
  const { lives, terms, purchases } = replayed;
  return { lives, terms, purchases };
}

class Replay {
  readonly lives: Life[] = [];
  terms: Term[] = [];
  readonly purchases: Purchase[] = [];
  private readonly agreements: Agreements;
  private readonly adoptedAt: number;
  /** Oldest first. */
  private live: Purchase[] = [];
  private readonly endings: Step[] = [];
  private lastClosedAt = 0;
  /** Agreements whose licence has passed to a later one. */
  private readonly superseded = new Set<string | undefined>();

  constructor(agreements: Agreements, adoptedAt = 0) {
    this.agreements = agreements;
    this.adoptedAt = adoptedAt;
  }

  take(step: Step): void {
    if (step.kind === 'registered') this.register(step);
    else if (step.kind === 'adopted') this.adopt(step);
    else if (step.kind === 'granted') this.grant(step);
    else if (step.kind === 'converted') this.convert(step);
    else if (step.kind === 'closed') this.close(step);
    else this.end(step);
    this.noteTerm(step.at);
  }

  /** A token outlives its purchase by up to four hours, so registering never revives one. */
  private register(step: Step): void {
    const hasEnded = this.endings.some((ending) => refersTo(ending, step));
    if (hasEnded || this.superseded.has(step.agreementId)) return;
    this.keep(
      this.live.find((purchase) => this.isMeant(purchase, step)),
      step,
    );
  }

  private adopt(step: Step): void {
    if (!this.endings.some((ending) => refersTo(ending, step))) this.grant(step);
  }

  private grant(step: Step): void {
    const { endedAt, terms } = this.agreements(step.agreementId);
    const wasRevoked =
      endedAt !== undefined && this.endings.some((ending) => ending.agreementId === step.agreementId);
    if (wasRevoked || this.superseded.has(step.agreementId)) return;

    const known = this.live.findLast((purchase) => this.isMeant(purchase, step));
    const replaced = this.live.filter(
      (purchase) =>
        !this.isMeant(purchase, step) &&
        (refersTo(purchase, step) ||
          (step.licenseArn !== undefined && purchase.licenseArn === step.licenseArn)),
    );
    // One that is only registered may be the later of the two, with its own grant still to come.
    for (const { agreementId, confirmed } of replaced) {
      if (confirmed && agreementId) this.superseded.add(agreementId);
    }
    // Purchases rank by when AWS confirmed them, whenever the buyer came to register.
    if (known && !known.confirmed) this.live = [...this.live.filter((other) => other !== known), known];
    const { life, purchase } = this.keep(known, step);
    // SNS names no agreement, and its late word must not undo the conversion of the one that it means.
    const convertedAt = conversionOf(this.agreements(purchase.agreementId), purchase.from) ?? Infinity;
    purchase.trial =
      (step.trial ?? (purchase.trial || terms?.trialDays !== undefined)) && step.at < convertedAt;
    purchase.confirmed = true;
    this.drop(replaced, purchase.from);

    if (life.confirmedAt !== undefined) return;
    life.confirmedAt = step.at;
    // AWS's word also covers the time in which the purchase was only registered.
    if (known || replaced.length > 0) this.terms = this.terms.filter((term) => term.from < life.from);
  }

  /** An adoption or an SNS message may name no agreement. One that began later is then its renewal. */
  private isMeant(purchase: Purchase, step: Step): boolean {
    if (!refersTo(purchase, step)) return false;
    if (purchase.agreementId !== undefined || !purchase.confirmed) return true;
    const { startsAt = 0, previousAgreementId } = this.agreements(step.agreementId);
    return previousAgreementId
      ? startsAt < purchase.knownSince
      : startsAt <= purchase.knownSince + ECHO_WITHIN;
  }

  private convert(step: Step): void {
    for (const purchase of this.live.filter((each) => each.trial && refersTo(each, step)))
      Object.assign(purchase, { trial: false, convertedAt: step.at });
  }

  private end(step: Step): void {
    this.endings.push(step);
    // The news of an end can come before any news of the beginning.
    if (this.lives.length === 0) {
      this.keep(undefined, step);
      this.noteTerm(step.at);
    }
    const over = this.live.filter((purchase) => {
      // A failed attempt to subscribe says nothing about a purchase that went through.
      if (step.kind === 'failed') return !purchase.confirmed;
      const hasEnded = (this.agreements(purchase.agreementId).endedAt ?? Infinity) <= step.at;
      return refersTo(purchase, step) || (hasEnded && purchase.licenseArn === step.licenseArn);
    });
    const { startsAt = 0, endsAt = Infinity } = this.agreements(over.at(-1)?.agreementId ?? step.agreementId);
    // Word of an expiry comes some minutes after the agreement's own end.
    const until = endsAt <= step.at && step.at - endsAt <= LAST_HOUR ? endsAt : step.at;
    this.drop(over, until);
    const life = this.lives.at(-1);
    if (!life || life.until !== undefined || this.live.length > 0) return;
    life.until = Math.max(until, life.from);
    // An offer that was booked ahead and cancelled has no last hour.
    life.closesAt = step.kind === 'revoked' && startsAt <= step.at ? step.at + LAST_HOUR : step.at;
    life.failed = step.kind === 'failed';
  }

  private close(step: Step): void {
    const life = this.lives.at(-1);
    const isAwaited = ({ kind, at }: Step): boolean =>
      step.at - at <= CLOSING_NEWS_WITHIN || (kind === 'revoked' && at > this.lastClosedAt);
    if (life?.closesAt !== undefined) life.closesAt = Math.min(life.closesAt, step.at);
    // However late it comes, it closes the purchase that was ending and not one made since.
    else if (!this.endings.some(isAwaited)) this.end(step);
    this.lastClosedAt = step.at;
  }

  private drop(over: readonly Purchase[], until: number): void {
    for (const purchase of over) purchase.until = Math.max(until, purchase.from);
    this.live = this.live.filter((purchase) => !over.includes(purchase));
  }

  /** Puts a purchase among the live ones, and sees to it that a life is open. */
  private keep(known: Purchase | undefined, step: Step): { life: Life; purchase: Purchase } {
    const refs = mergeRefs(step, known);
    const agreedFrom = Math.min(this.agreements(refs.agreementId).startsAt ?? step.at, step.at);
    const life = this.openLife(agreedFrom, step.at);
    if (known) return { life, purchase: Object.assign(known, refs) };
    const purchase = {
      ...refs,
      from: Math.max(agreedFrom, life.breaks?.at(-1)?.resumedAt ?? life.from),
      confirmed: false,
      trial: false,
      knownSince: step.kind === 'adopted' ? Math.max(step.at, this.adoptedAt) : step.at,
    };
    this.live.push(purchase);
    this.purchases.push(purchase);
    return { life, purchase };
  }

  private openLife(agreedFrom: number, at: number): Life {
    const last = this.lives.at(-1);
    const { until = Infinity, closesAt = Infinity, breaks = [] } = last ?? {};
    // It may have begun in the last hour, however late the word of it comes.
    const followsOn = !last?.failed && agreedFrom >= until && agreedFrom < closesAt;
    if (!last || (at >= closesAt && !followsOn)) {
      const life = { from: Math.max(agreedFrom, last?.closesAt ?? 0) };
      this.lives.push(life);
      return life;
    }
    if (closesAt < Infinity)
      last.breaks = [...breaks, { until, closesAt, resumedAt: Math.max(agreedFrom, until) }];
    last.until = last.closesAt = undefined;
    return last;
  }

  private noteTerm(at: number): void {
    const purchase = this.live.findLast(({ confirmed }) => confirmed) ?? this.live.at(-1);
    const life = this.lives.at(-1);
    if (!purchase || !life) return;
    const term = { ...mergeRefs(purchase), trial: purchase.trial, purchase };
    const last = this.terms.at(-1);
    if (!last || last.from < life.from) {
      purchase.from = life.from;
      this.terms.push({ ...term, from: life.from });
    } else if (last.purchase !== purchase) {
      const isNew = this.terms.every((earlier) => earlier.purchase !== purchase);
      this.terms.push({
        ...term,
        from: Math.max(isNew ? purchase.from : (last.purchase.until ?? at), last.from),
      });
    }
    // A trial ends, but never begins in mid-purchase: late word of one holds from the start.
    else if (last.trial && !term.trial) this.terms.push({ ...term, from: at });
    else this.terms.splice(-1, 1, { ...term, from: last.from });
  }
}

function mergeRefs(ref: PurchaseRef, known?: PurchaseRef): PurchaseRef {
  return {
    licenseArn: ref.licenseArn ?? known?.licenseArn,
    agreementId: ref.agreementId ?? known?.agreementId,
  };
}
