import { distinct } from '../../base/collections.ts';
import type { Account, Holding, PurchaseFact } from './account.ts';
import { type Agreement, type Agreements, isOverForGood, isResale } from './agreements.ts';

/**
 * A holding's facts, with those that the account's other news leaves no doubt of. A sale through a reseller
 * cannot be looked up, so this is all that makes up for one of its events being lost.
 */
export function withImpliedFacts(account: Account, holding: Holding, agreements: Agreements): PurchaseFact[] {
  const facts = [...holding.facts];
  const everyFact = account.holdings.flatMap((other) => other.facts);
  const everyAgreement = distinct(account.agreementFacts.map(({ agreementId }) => agreementId));
  const has = (kind: PurchaseFact['kind'], id: string): boolean =>
    facts.some((fact) => fact.kind === kind && fact.agreementId === id);

  // A Set visits what is added during the loop, so a whole chain of renewals is followed.
  const own = new Set(distinct(facts.map(({ agreementId }) => agreementId)));
  for (const agreementId of own) {
    const { licenseArn } = facts.find((fact) => fact.agreementId === agreementId && fact.licenseArn) ?? {};
    const agreement = agreements(agreementId);
    // A sign-up without a licence stays pending if the licence has opened another holding.
    const isOwn =
      licenseArn !== undefined || everyFact.every((it) => it.agreementId !== agreementId || !it.licenseArn);
    if (isOwn && isResale(agreement) && agreement.startsAt !== undefined && !has('granted', agreementId))
      facts.push({ kind: 'granted', at: agreement.startsAt, licenseArn, agreementId, inferred: true });

    const nextId =
      everyAgreement.find((id) => agreements(id).previousAgreementId === agreementId) ??
      [...own].find((id) => id !== agreementId && takesOver(agreements(id), agreement));
    const next = agreements(nextId);
    if (nextId === undefined || next.startsAt === undefined) continue;
    const nextLicense = everyFact.find((fact) => fact.agreementId === nextId && fact.licenseArn)?.licenseArn;
    if (licenseArn && nextLicense && nextLicense !== licenseArn) {
      facts.push({ kind: 'revoked', at: next.startsAt, licenseArn, agreementId, inferred: true });
    } else if (!nextLicense && isResale(next) && !own.has(nextId) && !has('revoked', agreementId)) {
      facts.push({ kind: 'granted', at: next.startsAt, licenseArn, agreementId: nextId, inferred: true });
      own.add(nextId);
    }
  }
  return facts;
}

/** For when the event that links them was lost: one was renewed or replaced just as the other began. */
function takesOver({ startsAt, previousAgreementId }: Agreement, earlier: Agreement): boolean {
  const { endedAt, endStatus } = earlier;
  const isSucceeded = endStatus !== undefined && !isOverForGood(earlier);
  return isSucceeded && !previousAgreementId && startsAt !== undefined && startsAt === endedAt;
}
