import { distinct } from '../../base/collections.ts';
import type { Account, Holding, PurchaseFact } from './account.ts';
import { type Agreements, CLOCK_SKEW } from './agreements.ts';
import { namesPurchase } from './steps.ts';

/** AWS's answer to a buyer's token can name no purchase. Which one the buyer came for is then a guess. */
export function isGuessedSignUp(fact: PurchaseFact): boolean {
  return fact.kind === 'registered' && !namesPurchase(fact);
}

/**
 * The earlier holding that this one's sign-up was really for. The guess goes wrong when the first word of a licence
 * is about a renewal that began after the sign-up.
 */
export function meantBySignUp(
  { holdings }: Account,
  holding: Holding,
  agreements: Agreements,
): Holding | undefined {
  const signUp = holding.facts.find(isGuessedSignUp);
  if (!signUp) return undefined;
  // A Set visits what is added during the loop, so this goes back to the agreement in force at the sign-up.
  const lineage = new Set(distinct(holding.facts.map(({ agreementId }) => agreementId)).slice(0, 1));
  for (const id of lineage) {
    const { startsAt = 0, previousAgreementId } = agreements(id);
    if (previousAgreementId && startsAt > signUp.at + CLOCK_SKEW) lineage.add(previousAgreementId);
  }
  const holderOf = (id: string): Holding | undefined =>
    [holding, ...holdings].find(({ facts }) => facts.some(({ agreementId }) => agreementId === id));
  const meant = distinct([...lineage].map(holderOf)).at(-1);
  return meant === holding ? undefined : meant;
}
