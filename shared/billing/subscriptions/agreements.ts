import { compare } from '../../base/collections.ts';
import type { AgreementFact } from './account.ts';

/** What is known of one agreement. */
interface Agreement {
  startsAt?: number;
  /** When it is due to end. */
  endsAt?: number;
  endedAt?: number;
  previousAgreementId?: string;
  convertedAt?: number;
  advisory?: boolean;
  terms?: Extract<AgreementFact, { kind: 'terms' }>;
}

export type Agreements = (agreementId: string | undefined) => Agreement;

/** Ties are broken by content, so that the order of arrival never shows. */
export function byTimeThenContent<Fact extends { at: number }>(a: Fact, b: Fact): number {
  const content = (fact: Fact): string => JSON.stringify(fact, Object.keys(fact).sort());
  return a.at - b.at || compare(content(a), content(b));
}

export function foldAgreements(facts: readonly AgreementFact[]): Agreements {
  const agreements = new Map<string | undefined, Agreement>();
  for (const fact of facts.toSorted(byTimeThenContent)) {
    const agreement = agreements.get(fact.agreementId) ?? {};
    agreements.set(fact.agreementId, agreement);
    switch (fact.kind) {
      case 'agreed':
        agreement.startsAt = fact.startsAt ?? agreement.startsAt;
        agreement.endsAt = fact.endsAt;
        agreement.previousAgreementId ??= fact.previousAgreementId;
        break;
      case 'ended':
        agreement.endedAt ??= fact.at;
        break;
      case 'converted':
        agreement.convertedAt ??= fact.at;
        break;
      case 'terms':
        agreement.terms = fact;
        break;
      default:
        agreement.advisory = fact.kind === 'advisory-issued';
    }
  }
  return (agreementId) => agreements.get(agreementId) ?? {};
}
