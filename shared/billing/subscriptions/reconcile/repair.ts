import { distinct } from '../../../base/collections.ts';
import { MINUTE, SECOND, secondOf } from '../../../base/time.ts';
import type { Product } from '../../settings.ts';
import type { Account, AgreementFact, Holding, PurchaseFact, PurchaseRef } from '../account.ts';
import { CLOCK_SKEW, foldAgreements } from '../agreements.ts';
import { holdingFor, openHolding, withAgreementFact, withHolding, withPurchaseFact } from '../facts.ts';
import { conversionOf, namesPurchase } from '../steps.ts';
import { LAST_HOUR } from '../timeline.ts';
import type { AgreementSummary } from './ports.ts';

/** An event and the agreement itself can date one change a little apart. */
const SAME_HAPPENING = MINUTE;
const OVER = [
  'ARCHIVED',
  'CANCELLED',
  'EXPIRED',
  'RENEWED',
  'REPLACED',
  'ROLLED_BACK',
  'SUPERSEDED',
  'TERMINATED',
];

/**
 * Adds the facts that lost events would have brought. They are dated when the events would have been, so they
 * fall in line with those that did come, and never revive what a later event ended.
 */
export function repaired(
  account: Account,
  product: Product,
  summary: AgreementSummary,
  now: number,
): Account {
  const { agreementId, status, startsAt } = summary;
  const known = account.holdings
    .flatMap(({ facts }) => facts)
    .filter((fact) => fact.agreementId === agreementId);
  const licenseArn = distinct([...known.map((fact) => fact.licenseArn), ...summary.licenseArns])[0];
  const purchase = { licenseArn, agreementId };
  const isOver = OVER.includes(status);
  if (!isOver && status !== 'ACTIVE') return account;
  if (product.identity === 'license' && !licenseArn) return account;

  // An agreement that was cut short may still show the end that was planned.
  const { endsAt = now } = summary;
  const endedAt = secondOf(
    Math.min(
      foldAgreements(account.agreementFacts)(agreementId).endedAt ?? Infinity,
      endsAt <= now + CLOCK_SKEW ? endsAt : now,
    ),
  );
  const holding = holdingFor(account, product, purchase);
  if (isOver && known.length === 0 && !concerns(account, holding, endedAt)) return account;

  const missing: PurchaseFact[] = [];
  const lacks = (kind: PurchaseFact['kind']): boolean => !known.some((fact) => fact.kind === kind);
  if (lacks('granted')) missing.push({ kind: 'granted', at: startsAt, ...purchase, inferred: true });
  if (isOver && lacks('revoked') && isDeprovisioned(account, licenseArn, summary))
    missing.push({ kind: 'revoked', at: endedAt, ...purchase, inferred: true });

  if (!isOver) missing.push(...regrantAfterSns(holding, purchase, startsAt, now));

  const informed = withAgreementNews(account, summary, isOver ? endedAt : undefined, now);
  if (missing.length === 0) return informed;
  return withHolding(
    informed,
    missing.reduce(withPurchaseFact, openHolding(informed, product, purchase, now)),
  );
}

/**
 * An agreement that ended before anything was known of the buyer is history, not a lost event.
 * An adoption rests on the seller's word alone, though, and may be of a buyer who had left.
 */
function concerns(account: Account, holding: Holding | undefined, endedAt: number): boolean {
  const wasKnown = account.holdings.some(({ facts }) => facts.some(({ at }) => at <= endedAt));
  return wasKnown || holding?.facts.some(({ kind }) => kind === 'adopted') === true;
}

/**
 * SNS names no purchase, so a stray message can end the wrong one. If the agreement is still active well after
 * that last hour, it was granted all along.
 */
function regrantAfterSns(
  holding: Holding | undefined,
  purchase: PurchaseRef,
  startsAt: number,
  now: number,
): PurchaseFact[] {
  const facts = holding?.facts ?? [];
  const endings = facts.filter(
    (fact) => (fact.kind === 'revoked' || fact.kind === 'closed') && !namesPurchase(fact),
  );
  const at = Math.max(...endings.filter(({ inferred }) => !inferred).map((ending) => ending.at)) + SECOND;
  const isSettled = ({ kind, agreementId, at: since }: PurchaseFact): boolean =>
    agreementId === purchase.agreementId && (kind === 'revoked' || (kind === 'granted' && since >= at));
  if (at <= startsAt || now - at < 2 * LAST_HOUR || facts.some(isSettled)) return [];
  return [{ kind: 'granted', at, ...purchase, inferred: true }];
}

/**
 * A licence that went on to a later agreement was never deprovisioned. Until the successor of a renewed or
 * replaced agreement is known that cannot be told, and ending it meanwhile would write its usage off.
 */
function isDeprovisioned(
  account: Account,
  licenseArn: string | undefined,
  { agreementId, status, startsAt }: AgreementSummary,
): boolean {
  if (status !== 'RENEWED' && status !== 'REPLACED') return true;
  const agreements = foldAgreements(account.agreementFacts);
  const successors = account.holdings
    .flatMap(({ facts }) => facts)
    .filter((fact) => fact.kind === 'granted' && ![undefined, agreementId].includes(fact.agreementId))
    .filter(
      (fact) => fact.at >= startsAt || agreements(fact.agreementId).previousAgreementId === agreementId,
    );
  const isLater = (fact: PurchaseFact): boolean =>
    fact.at > startsAt || agreements(fact.agreementId).previousAgreementId === agreementId;
  const keepsLicense = (fact: PurchaseFact): boolean =>
    licenseArn !== undefined && fact.licenseArn === licenseArn;
  return successors.length > 0 && !successors.some((fact) => isLater(fact) && keepsLicense(fact));
}

function withAgreementNews(
  account: Account,
  summary: AgreementSummary,
  endedAt: number | undefined,
  now: number,
): Account {
  const { agreementId, status, startsAt, endsAt, updatedAt = 0 } = summary;
  const agreement = foldAgreements(account.agreementFacts)(agreementId);
  const news: AgreementFact[] = [];
  const isExtended = endedAt === undefined && endsAt !== undefined && endsAt !== agreement.endsAt;
  if (agreement.startsAt === undefined || isExtended)
    news.push({ kind: 'agreed', agreementId, at: secondOf(now), startsAt, endsAt });
  // The time of its last change dates an amendment whose event was lost.
  const heardAt = [startsAt, ...agreement.amendedAt, conversionOf(agreement, startsAt) ?? 0];
  if (endedAt === undefined && updatedAt > Math.max(...heardAt) + SAME_HAPPENING)
    news.push({ kind: 'agreed', agreementId, at: updatedAt, startsAt, endsAt, amended: true });
  if (
    endedAt !== undefined &&
    (agreement.endStatus === undefined || endedAt < (agreement.endedAt ?? 0) - LAST_HOUR)
  )
    news.push({ kind: 'ended', agreementId, at: endedAt, status });
  return news.reduce(withAgreementFact, account);
}
