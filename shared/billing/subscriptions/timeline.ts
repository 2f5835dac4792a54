import { HOUR, MINUTE } from '../../base/time.ts';
import type { PurchaseFact, PurchaseRef } from './account.ts';
import type { Agreements } from './agreements.ts';
import { type Step, stepsOf } from './steps.ts';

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
}

/** From this time on, this purchase is the one that counts. */
export interface Term extends PurchaseRef {
  readonly from: number;
  readonly trial: boolean;
}

export interface Timeline {
  /** Oldest first. Only the last can be open. */
  readonly lives: Life[];
  readonly terms: Term[];
}

/** A reference that leaves something out matches whatever stands there. */
export function refersTo(a: PurchaseRef, b: PurchaseRef): boolean {
  const agree = (x?: string, y?: string): boolean => x === undefined || y === undefined || x === y;
  return agree(a.licenseArn, b.licenseArn) && agree(a.agreementId, b.agreementId);
}

export function replay(facts: readonly PurchaseFact[], agreements: Agreements): Timeline {
  const replayed = new Replay(agreements);
  for (const step of stepsOf(facts, agreements)) replayed.take(step);
  return { lives: replayed.lives, terms: replayed.terms };
}

interface LivePurchase extends PurchaseRef {
  readonly confirmed: boolean;
  readonly trial: boolean;
}

class Replay {
  readonly lives: Life[] = [];
  terms: Term[] = [];
  private readonly agreements: Agreements;
  /** Oldest first. */
  private live: LivePurchase[] = [];
  private readonly endings: Step[] = [];
  private lastClosedAt = 0;
  /** Agreements whose licence has passed to a later one. */
  private readonly superseded = new Set<string | undefined>();

  constructor(agreements: Agreements) {
    this.agreements = agreements;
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
    if (this.superseded.has(step.agreementId) || this.endings.some((ending) => refersTo(ending, step)))
      return;
    const known = this.live.find((purchase) => refersTo(purchase, step));
    this.keep(known, { confirmed: false, trial: false, ...known, ...mergeRefs(step, known) }, step);
  }

  private adopt(step: Step): void {
    if (!this.endings.some((ending) => refersTo(ending, step))) this.grant(step);
  }

  private grant(step: Step): void {
    const { endedAt, terms } = this.agreements(step.agreementId);
    const wasRevoked =
      endedAt !== undefined && this.endings.some((ending) => ending.agreementId === step.agreementId);
    if (wasRevoked || this.superseded.has(step.agreementId)) return;

    const known = this.live.findLast((purchase) => refersTo(purchase, step));
    const isReplaced = (purchase: LivePurchase): boolean =>
      step.licenseArn !== undefined && purchase.licenseArn === step.licenseArn && !refersTo(purchase, step);
    const wasOpen = this.live.length > 0;
    // One that is only registered may be the later of the two, with its own grant still to come.
    for (const { agreementId, confirmed } of this.live.filter(isReplaced)) {
      if (confirmed) this.superseded.add(agreementId);
    }
    // SNS names no agreement, and its late word must not undo the conversion of the one that it means.
    const { convertedAt = Infinity } = this.agreements(mergeRefs(step, known).agreementId);
    const trial = (step.trial ?? (known?.trial || terms?.trialDays !== undefined)) && step.at < convertedAt;
    // Purchases rank by when AWS confirmed them, whenever the buyer came to register.
    if (known && !known.confirmed) this.live = [...this.live.filter((other) => other !== known), known];
    const life = this.keep(known, { ...mergeRefs(step, known), confirmed: true, trial }, step);
    this.live = this.live.filter((purchase) => !isReplaced(purchase));

    if (life.confirmedAt !== undefined) return;
    life.confirmedAt = step.at;
    // AWS's word also covers the time in which the purchase was only registered.
    if (wasOpen) this.terms = this.terms.filter((term) => term.from < life.from);
  }

  private convert(step: Step): void {
    this.live = this.live.map((purchase) =>
      refersTo(purchase, step) ? { ...purchase, trial: false } : purchase,
    );
  }

  private end(step: Step): void {
    this.endings.push(step);
    // The news of an end can come before any news of the beginning.
    if (this.lives.length === 0) {
      this.keep(undefined, { ...mergeRefs(step), confirmed: false, trial: false }, step);
      this.noteTerm(step.at);
    }
    const isOver = (purchase: LivePurchase): boolean => {
      // A failed attempt to subscribe says nothing about a purchase that went through.
      if (step.kind === 'failed') return !purchase.confirmed;
      const hasEnded = (this.agreements(purchase.agreementId).endedAt ?? Infinity) <= step.at;
      return refersTo(purchase, step) || (hasEnded && purchase.licenseArn === step.licenseArn);
    };
    this.live = this.live.filter((purchase) => !isOver(purchase));
    const life = this.lives.at(-1);
    if (!life || life.until !== undefined || this.live.length > 0) return;
    life.until = step.at;
    life.closesAt = step.kind === 'revoked' ? step.at + LAST_HOUR : step.at;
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

  /** Puts a purchase among the live ones, and sees to it that a life is open. */
  private keep(known: LivePurchase | undefined, purchase: LivePurchase, step: Step): Life {
    this.live = known ? this.live.with(this.live.indexOf(known), purchase) : [...this.live, purchase];
    const last = this.lives.at(-1);
    if (last && step.at < (last.closesAt ?? Infinity)) {
      if (last.until !== undefined)
        this.terms.push({ ...mergeRefs(purchase), from: step.at, trial: purchase.trial });
      last.until = last.closesAt = undefined;
      return last;
    }
    const agreedFrom = Math.min(this.agreements(purchase.agreementId).startsAt ?? step.at, step.at);
    const life = { from: Math.max(agreedFrom, last?.closesAt ?? 0) };
    this.lives.push(life);
    return life;
  }

  private noteTerm(at: number): void {
    const leading = this.live.findLast((purchase) => purchase.confirmed) ?? this.live.at(-1);
    const life = this.lives.at(-1);
    if (!leading || !life) return;
    const term = { ...mergeRefs(leading), trial: leading.trial };
    const last = this.terms.at(-1);
    if (!last || last.from < life.from) this.terms.push({ ...term, from: life.from });
    // A trial ends, but never begins in mid-purchase: late word of one holds from the start.
    else if (!refersTo(last, term) || (last.trial && !term.trial)) this.terms.push({ ...term, from: at });
    else this.terms.splice(-1, 1, { ...term, from: last.from });
  }
}

function mergeRefs(ref: PurchaseRef, known?: PurchaseRef): PurchaseRef {
  return {
    licenseArn: ref.licenseArn ?? known?.licenseArn,
    agreementId: ref.agreementId ?? known?.agreementId,
  };
}
