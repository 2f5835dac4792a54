import { sameData } from '../../base/collections.ts';
import { digest } from '../../base/digest.ts';
import type { Product } from '../settings.ts';
import type { Account, AgreementFact, Holding, PurchaseFact, PurchaseRef } from './account.ts';

export function emptyAccount(id: string): Account {
  return { id, agreementFacts: [], holdings: [], outbox: [] };
}

/**
 * The holding that a purchase belongs to. AWS keeps one slot per licence in `license` mode and one per buyer
 * otherwise, and two ledgers must never share a slot. A known licence stays where it is when the mode changes.
 */
export function holdingFor(
  account: Account,
  product: Product,
  { licenseArn }: PurchaseRef,
): Holding | undefined {
  const holdings = account.holdings.filter(({ productCode }) => productCode === product.productCode);
  const holder =
    licenseArn && holdings.find(({ facts }) => facts.some((fact) => fact.licenseArn === licenseArn));
  if (holder) return holder;
  if (product.identity !== 'license' || !licenseArn) return holdings.at(-1);
  return holdings.find(({ facts }) => facts.every((fact) => !fact.licenseArn));
}

/** The id depends on the purchase alone, so whichever message comes first makes the same subscription. */
export function openHolding(account: Account, product: Product, purchase: PurchaseRef, now: number): Holding {
  const owner = (product.identity === 'license' && purchase.licenseArn) || '';
  return (
    holdingFor(account, product, purchase) ?? {
      id: `sub_${digest([product.productCode, account.id, owner], 24)}`,
      productCode: product.productCode,
      createdAt: now,
      facts: [],
      entitlementHistory: [],
      noticeCount: 0,
    }
  );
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
  // Terms are read again every day, and only the latest reading counts.
  const isOutdated = (known: AgreementFact): boolean =>
    fact.kind === 'terms' && known.kind === 'terms' && known.agreementId === fact.agreementId;
  return {
    ...account,
    agreementFacts: [...account.agreementFacts.filter((known) => !isOutdated(known)), fact],
  };
}
