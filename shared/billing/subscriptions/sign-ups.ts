import { distinct } from '../../base/collections.ts';
import type { Account, Holding, PurchaseFact } from './account.ts';
import { type Agreements, CLOCK_SKEW } from './agreements.ts';

/** AWS's answer to a buyer's token can lack the licence. Which holding it belongs to is then a guess. */
function isGuessed({ kind, licenseArn }: PurchaseFact): boolean {
  return kind === 'registered' && licenseArn === undefined;
}

/**
 * The other holding that this one's sign-up was really for. The guess goes wrong when the first word of a licence is
 * about a renewal.
 */
export function meantBySignUp(
  { holdings }: Account,
  holding: Holding,
  agreements: Agreements,
): Holding | undefined {
  const [signUp] = holding.facts.filter(isGuessed);
  if (!signUp || holdings.length === 1) return undefined;
  const ids = distinct(holding.facts.map(({ agreementId }) => agreementId));
  // A Set visits what is added during the loop, so this goes back to the agreement in force at the sign-up.
  const lineage = new Set(signUp.agreementId ? [signUp.agreementId] : ids.slice(0, 1));
  for (const id of lineage) {
    const { startsAt = 0, previousAgreementId } = agreements(id);
    if (previousAgreementId && !signUp.agreementId && startsAt > signUp.at + CLOCK_SKEW)
      lineage.add(previousAgreementId);
  }
  const holderOf = (id: string): Holding | undefined =>
    holdings.find(({ facts }) => facts.some((fact) => fact.licenseArn && fact.agreementId === id));
  const meant = distinct([...lineage].map(holderOf)).at(-1);
  return meant === holding ? undefined : meant;
}

/** Its facts, less a sign-up that was for another. If nothing is left, it never ran. */
export function withoutSignUp({ facts, createdAt }: Holding): PurchaseFact[] {
  const rest = facts.filter((fact) => !isGuessed(fact));
  return rest.length > 0 ? rest : [{ kind: 'closed', at: createdAt }];
}
