import { compare, sameData } from '../../base/collections.ts';
import { MINUTE } from '../../base/time.ts';
import type { AgreementFact, StatedConversion } from './account.ts';

export type TermsReading = Extract<AgreementFact, { kind: 'terms' }>;

/** How far our clock may be behind AWS's. */
export const CLOCK_SKEW = 2 * MINUTE;
/** After these an agreement has a successor, which may keep its licence. */
const SUCCEEDED = ['RENEWED', 'REPLACED', 'SUPERSEDED'];

/** What is known of one agreement. */
export interface Agreement {
  startsAt?: number;
  /** When it is due to end. */
  endsAt?: number;
  endedAt?: number;
  /** AWS's word for how it ended. */
  endStatus?: string;
  previousAgreementId?: string;
  /** By AWS's event. */
  convertedAt?: number;
  /** The latest statement. */
  statedConversion?: StatedConversion;
  advisory?: boolean;
  /** A reseller made the sale, so only its events tell of it. */
  resale?: boolean;
  /** When the Agreement API last said that it does not know it. */
  notFoundAt?: number;
  readonly amendedAt: number[];
  /** The latest reading. */
  terms?: TermsReading;
  /** Oldest first, and at most one between two amendments. */
  readings: TermsReading[];
}

export type Agreements = (agreementId: string | undefined) => Agreement;

/** Whether it has ended with no renewal or replacement to follow. */
export function isOverForGood({ endStatus }: Agreement): boolean {
  return endStatus !== undefined && endStatus !== 'ACTIVE' && !SUCCEEDED.includes(endStatus);
}

export function isResale({ resale, notFoundAt, terms }: Agreement): boolean {
  return resale === true || (notFoundAt !== undefined && terms === undefined);
}

/** How many amendments had been made by then. Terms hold for one such version only. */
export function versionAt({ amendedAt }: Agreement, time: number): number {
  return amendedAt.filter((at) => at <= time).length;
}

export function termsAt(agreement: Agreement, time: number): TermsReading | undefined {
  return agreement.readings.findLast(({ at }) => versionAt(agreement, at) === versionAt(agreement, time));
}

/** For prices, the nearest reading is a better guess than none. */
export function nearestTerms(agreement: Agreement, time: number): TermsReading | undefined {
  return termsAt(agreement, time) ?? agreement.readings.find(({ at }) => at > time) ?? agreement.terms;
}

/** Ties are broken by content, so that the order of arrival never shows. */
export function byTimeThenContent<Fact extends { at: number }>(a: Fact, b: Fact): number {
  const content = (fact: Fact): string => JSON.stringify(fact, Object.keys(fact).sort());
  return a.at - b.at || compare(content(a), content(b));
}

export function foldAgreements(facts: readonly AgreementFact[]): Agreements {
  const agreements = new Map<string | undefined, Agreement>();
  for (const fact of facts.toSorted(byTimeThenContent)) {
    const agreement = agreements.get(fact.agreementId) ?? unknownAgreement();
    agreements.set(fact.agreementId, agreement);
    agreement.resale ||= fact.resale;
    switch (fact.kind) {
      case 'agreed':
        agreement.startsAt = fact.startsAt ?? agreement.startsAt;
        agreement.endsAt = fact.endsAt;
        agreement.previousAgreementId ??= fact.previousAgreementId;
        if (fact.amended) agreement.amendedAt.push(fact.at);
        break;
      case 'ended':
        agreement.endedAt ??= fact.at;
        agreement.endStatus ??= fact.status;
        break;
      case 'converted':
        agreement.convertedAt ??= fact.at;
        break;
      case 'conversion-stated':
        agreement.statedConversion = fact;
        break;
      case 'terms':
        agreement.terms = fact;
        agreement.readings.push(fact);
        break;
      case 'not-found':
        agreement.notFoundAt = fact.at;
        break;
      default:
        agreement.advisory = fact.kind === 'advisory-issued';
    }
  }
  for (const agreement of agreements.values())
    agreement.readings = agreement.readings.filter((it) => isSure(agreement, it));
  return (agreementId) => agreements.get(agreementId) ?? unknownAgreement();
}

/** Terms that were read just before an amendment may be the amended ones, unless those are known to differ. */
function isSure(agreement: Agreement, reading: TermsReading): boolean {
  const amendedAt = agreement.amendedAt.find((at) => at > reading.at && at <= reading.at + CLOCK_SKEW);
  if (amendedAt === undefined) return true;
  const amended = termsAt(agreement, amendedAt);
  return amended !== undefined && !sameData(amended.grants, reading.grants);
}

function unknownAgreement(): Agreement {
  return { amendedAt: [], readings: [] };
}
