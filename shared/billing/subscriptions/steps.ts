import { compare, distinct } from '../../base/collections.ts';
import { DAY, MINUTE } from '../../base/time.ts';
import type { PurchaseFact } from './account.ts';
import {
  type Agreement,
  type Agreements,
  byTimeThenContent,
  CLOCK_SKEW,
  isOverForGood,
} from './agreements.ts';

/** How far apart SNS and EventBridge may date the same happening. */
export const ECHO_WITHIN: number = 5 * MINUTE;
const MAX_GENERATIONS = 100;

export interface Step extends Omit<PurchaseFact, 'kind'> {
  readonly kind: PurchaseFact['kind'] | 'converted';
}

/** At the same instant an ending wins over a beginning, so a tie never revives a purchase. */
const STEP_ORDER: readonly Step['kind'][] = [
  'registered',
  'adopted',
  'granted',
  'converted',
  'revoked',
  'closed',
  'failed',
];

/** The facts that count, in the order in which they happened. */
export function stepsOf(facts: readonly PurchaseFact[], agreements: Agreements): Step[] {
  const steps = facts
    .filter((fact) => fact.kind !== 'entitlements-changed' && !facts.some((other) => overrules(other, fact)))
    .map((fact): Step => {
      const opens = fact.kind === 'registered' || fact.kind === 'adopted' || fact.kind === 'granted';
      return opens ? { ...fact, at: openingOf(fact, facts, agreements) } : fact;
    });
  for (const agreementId of distinct(facts.map((fact) => fact.agreementId))) {
    const agreement = agreements(agreementId);
    const firstHeardAt = Math.min(
      ...facts.filter((fact) => fact.agreementId === agreementId).map(({ at }) => at),
    );
    const [grant] = steps
      .filter((step) => step.kind === 'granted' && step.agreementId === agreementId)
      .sort(byTimeThenContent);
    // The first word of its licence came with an amendment, so the one at its start was lost.
    if (
      grant &&
      agreement.startsAt !== undefined &&
      agreement.amendedAt.some((at) => at <= grant.at + ECHO_WITHIN)
    )
      steps.push({ ...grant, at: agreement.startsAt, trial: grant.trial || undefined });
    const convertedAt = conversionOf(agreement, firstHeardAt);
    if (convertedAt !== undefined) steps.push({ kind: 'converted', at: convertedAt, agreementId });
    // `License Deprovisioned` can be lost, or come only when AWS has stopped taking usage.
    if (agreement.endedAt !== undefined && isOverForGood(agreement))
      steps.push({ kind: 'revoked', at: agreement.endedAt, agreementId });
  }
  const endOf = (step: Step): number => agreements(step.agreementId).endedAt ?? Infinity;
  return steps.sort(
    (a, b) =>
      a.at - b.at ||
      STEP_ORDER.indexOf(a.kind) - STEP_ORDER.indexOf(b.kind) ||
      compare(endOf(a), endOf(b)) ||
      generationOf(a, agreements) - generationOf(b, agreements) ||
      byTimeThenContent(a, b),
  );
}

/**
 * An agreement can be accepted long before it starts. A registration can come before the purchase that it is later
 * taken for: just before by our clock or, if it names no licence, at any time, since it may have meant an older one.
 */
function openingOf(fact: PurchaseFact, facts: readonly PurchaseFact[], agreements: Agreements): number {
  const { kind, at, agreementId, licenseArn } = fact;
  if (agreementId !== undefined || kind !== 'registered')
    return Math.max(at, agreements(agreementId).startsAt ?? 0);
  const startsOf = (some: readonly PurchaseFact[]): number[] =>
    some
      .map((other) => agreements(other.agreementId))
      .map(({ startsAt = 0, previousAgreementId }) => (previousAgreementId ? 0 : startsAt));
  const confirmed = startsOf(facts.filter((other) => other.kind === 'granted' || other.kind === 'adopted'));
  const first = licenseArn === undefined && confirmed.length > 0 ? Math.min(...confirmed) : 0;
  return Math.max(at, first, ...startsOf(facts).filter((start) => start <= at + CLOCK_SKEW));
}

/** When its trial turned paid: by AWS's word, by an operator's statement, or else at the trial's end. */
export function conversionOf(agreement: Agreement, firstHeardAt: number): number | undefined {
  const {
    startsAt = firstHeardAt,
    endsAt = Infinity,
    endedAt = Infinity,
    terms,
    statedConversion,
  } = agreement;
  if (agreement.convertedAt !== undefined) return agreement.convertedAt;
  const { trialDays = Infinity, trialEndsAt = startsAt + trialDays * DAY } = terms ?? {};
  if (statedConversion?.convertedAt !== undefined && earlyTrialEndOf(agreement) === undefined)
    return Math.min(statedConversion.convertedAt, trialEndsAt);
  const charges = Boolean(terms?.pricedDimensions.length || terms?.grants);
  return charges && trialEndsAt < Math.min(endsAt, endedAt) ? trialEndsAt : undefined;
}

/** The end that AWS gives, if it is earlier than the planned one. It is then the true time of the conversion. */
export function earlyTrialEndOf({ startsAt = 0, terms }: Agreement): number | undefined {
  const { trialDays = 0, trialEndsAt = Infinity } = terms ?? {};
  return trialEndsAt < startsAt + trialDays * DAY - ECHO_WITHIN ? trialEndsAt : undefined;
}

/** Whether both tell of one happening, and the first knows it better. */
function overrules(better: PurchaseFact, fact: PurchaseFact): boolean {
  if (better.kind !== fact.kind || (fact.kind !== 'granted' && fact.kind !== 'revoked')) return false;
  // SNS names no purchase, so its echo of an event would also hit the buyer's other ones.
  if (!namesPurchase(fact)) {
    const knowsAsMuch = !(better.inferred && fact.trial);
    return namesPurchase(better) && knowsAsMuch && Math.abs(better.at - fact.at) <= ECHO_WITHIN;
  }
  const isSameEnding = fact.kind === 'revoked' && better.agreementId === fact.agreementId;
  return isSameEnding && fact.inferred === true && !better.inferred && better.at - fact.at <= ECHO_WITHIN;
}

export function namesPurchase({ licenseArn, agreementId }: PurchaseFact): boolean {
  return licenseArn !== undefined || agreementId !== undefined;
}

/** How many renewals and replacements led to the step's agreement. */
function generationOf({ agreementId }: Step, agreements: Agreements): number {
  let generation = 0;
  let previous = agreements(agreementId).previousAgreementId;
  for (; previous !== undefined && generation < MAX_GENERATIONS; generation++) {
    previous = agreements(previous).previousAgreementId;
  }
  return generation;
}
