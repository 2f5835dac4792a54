import { distinct, sameData } from '../../base/collections.ts';
import { digest } from '../../base/digest.ts';
import { FORMAT } from '../../base/store/layout.ts';
import type { Product } from '../settings.ts';
import type { Account, AgreementFact, Holding, PurchaseFact, PurchaseRef } from './account.ts';
import { foldAgreements, versionAt } from './agreements.ts';
import { subscriptionsOf } from './subscription.ts';

export function emptyAccount(id: string): Account {
  return { id, agreementFacts: [], holdings: [], outbox: [] };
}

/**
 * The holding that a purchase belongs to. AWS keeps one slot per licence in `license` mode and one per buyer
 * otherwise, and two ledgers must never share a slot. A known licence stays where it is when the mode changes.
 */
export function holdingFor(account: Account, product: Product, purchase: PurchaseRef): Holding | undefined {
  const { licenseArn, agreementId } = purchase;
  const holdings = account.holdings.filter(({ productCode }) => productCode === product.productCode);
  const holder = holdings.find(({ facts }) =>
    facts.some((fact) =>
      licenseArn ? fact.licenseArn === licenseArn : agreementId && fact.agreementId === agreementId,
    ),
  );
  if (holder) return holder;
  if (product.identity !== 'license') return holdings.at(-1);
  if (!licenseArn && !agreementId)
    return likeliestFor(account, holdings) ?? awaitingLicense(holdings, purchase);
  return awaitingLicense(holdings, purchase);
}

/** One that was opened without a licence, unless for another agreement. */
function awaitingLicense(holdings: readonly Holding[], { agreementId }: PurchaseRef): Holding | undefined {
  const waiting = holdings.filter(({ facts }) => facts.every((fact) => !fact.licenseArn));
  const agreementsOf = ({ facts }: Holding): string[] => distinct(facts.map((fact) => fact.agreementId));
  return (
    waiting.find((holding) => agreementId && agreementsOf(holding).includes(agreementId)) ??
    waiting.find((holding) => !agreementId || agreementsOf(holding).length === 0)
  );
}

/** A buyer whose token names no purchase has most likely come for the newest one that nobody has claimed. */
function likeliestFor(account: Account, holdings: readonly Holding[]): Holding | undefined {
  const open = subscriptionsOf(account).filter(
    ({ id, lives }) => holdings.some((holding) => holding.id === id) && lives.at(-1)?.until === undefined,
  );
  const { id } = open.findLast(({ customer }) => customer === undefined) ?? open.at(-1) ?? {};
  return holdings.find((holding) => holding.id === id);
}

/** The id depends on the purchase alone, so whichever message comes first makes the same subscription. */
export function openHolding(account: Account, product: Product, purchase: PurchaseRef, now: number): Holding {
  const known = holdingFor(account, product, purchase);
  if (known) return known;
  const unnamed = account.holdings.length > 0 ? String(account.holdings.length) : '';
  const owner =
    product.identity === 'license' ? (purchase.licenseArn ?? purchase.agreementId ?? unnamed) : '';
  return {
    id: `sub_${digest([product.productCode, account.id, owner], 24)}`,
    productCode: product.productCode,
    createdAt: now,
    openedIn: FORMAT,
    facts: [],
    entitlementHistory: [],
    noticeCount: 0,
  };
}

export function withHolding(account: Account, holding: Holding): Account {
  const index = account.holdings.findIndex(({ id }) => id === holding.id);
  return {
    ...account,
    holdings: index < 0 ? [...account.holdings, holding] : account.holdings.with(index, holding),
  };
}

export function withPurchaseFact(holding: Holding, fact: PurchaseFact): Holding {
  // Of a buyer's many visits to one purchase only the first matters.
  const isVisit = fact.kind === 'registered' || fact.kind === 'adopted';
  const isRepeat = (known: PurchaseFact): boolean =>
    sameData(known, isVisit && known.at <= fact.at ? { ...fact, at: known.at } : fact);
  if (holding.facts.some(isRepeat)) return holding;
  const changesEntitlements = ['adopted', 'granted', 'entitlements-changed'].includes(fact.kind);
  return {
    ...holding,
    facts: [...holding.facts, fact],
    entitlementsStaleSince: changesEntitlements
      ? Math.min(holding.entitlementsStaleSince ?? Infinity, fact.at)
      : holding.entitlementsStaleSince,
  };
}

export function withAgreementFact(account: Account, fact: AgreementFact): Account {
  if (account.agreementFacts.some((known) => sameData(known, fact))) return account;
  // Terms are read again every day, and only the latest reading since the last amendment counts.
  const agreement = foldAgreements(account.agreementFacts)(fact.agreementId);
  const isOutdated = (known: AgreementFact): boolean =>
    (known.kind === 'terms' || known.kind === 'not-found') &&
    known.kind === fact.kind &&
    known.agreementId === fact.agreementId &&
    versionAt(agreement, known.at) === versionAt(agreement, fact.at) &&
    !isAmendedUnheard(known, fact);
  return {
    ...account,
    agreementFacts: [...account.agreementFacts.filter((known) => !isOutdated(known)), fact],
  };
}

/** The earlier reading is kept, since word of the amendment may yet come and date the difference. */
function isAmendedUnheard(earlier: AgreementFact, later: AgreementFact): boolean {
  if (earlier.kind !== 'terms' || later.kind !== 'terms') return false;
  return earlier.grants !== undefined && !sameData(earlier.grants, later.grants);
}
