import { compare, distinct, sameData } from '../../../base/collections.ts';
import { MINUTE } from '../../../base/time.ts';
import type { Entitlement, PurchaseRef } from '../account.ts';
import { CLOCK_SKEW } from '../agreements.ts';
import { type Subscription, termAt } from '../subscription.ts';
import type { Purchase } from '../timeline.ts';

/** For this long after a change, AWS may still answer with nothing or with the old entitlements. */
export const SETTLING_TIME = 15 * MINUTE;

/** AWS's word that entitlements may have changed at that time. */
export interface ChangeNotice extends PurchaseRef {
  readonly at: number;
  readonly isAmendment?: boolean;
}

/** One answer of GetEntitlements about one purchase, for as long as AWS kept giving it. */
export interface Reading {
  readonly firstReadAt: number;
  readonly lastReadAt: number;
  readonly rows: readonly Entitlement[];
}

export function changeNoticesOf({ facts, purchases, agreements }: Subscription): ChangeNotice[] {
  const amendments = distinct(purchases.map(({ agreementId }) => agreementId)).flatMap((agreementId) =>
    agreements(agreementId).amendedAt.map((at) => ({ at, agreementId, isAmendment: true })),
  );
  const reports = facts.filter(
    ({ kind, inferred }) => !inferred && (kind === 'granted' || kind === 'entitlements-changed'),
  );
  return [...amendments, ...reports].sort((a, b) => a.at - b.at);
}

/** What AWS answered while the purchase ran, oldest first. */
export function readingsOf(subscription: Subscription, purchase: Purchase): Reading[] {
  const { from, until = Infinity, licenseArn } = purchase;
  const { amendedAt } = subscription.agreements(purchase.agreementId);
  const readings: Reading[] = [];
  const during = allReadings(subscription).filter(
    ({ firstReadAt, lastReadAt }) => lastReadAt >= from && firstReadAt < until,
  );
  for (const reading of during) {
    const isLeading = termAt(subscription, Math.max(reading.firstReadAt, from))?.purchase === purchase;
    const rows = reading.rows
      .filter((row) => (row.licenseArn && licenseArn ? row.licenseArn === licenseArn : isLeading))
      .map(({ dimension, value, expiresAt }) => ({ dimension, value, expiresAt }))
      .sort((a, b) => compare(a.dimension, b.dimension) || compare(a.expiresAt ?? 0, b.expiresAt ?? 0));
    // An empty answer says nothing if a full one follows it.
    if (readings.at(-1)?.rows.length === 0) readings.pop();
    const last = readings.at(-1);
    if (last && sameData(last.rows, rows) && !hidesAVersion(amendedAt, last.lastReadAt, reading.firstReadAt))
      readings.splice(-1, 1, { ...last, lastReadAt: reading.lastReadAt });
    else readings.push({ ...reading, rows });
  }
  return readings;
}

/** With two amendments between them, two answers that are the same say nothing of the time in between. */
export function hidesAVersion(amendedAt: readonly number[], readAt: number, readAgainAt: number): boolean {
  return amendedAt.filter((time) => time > readAt && time <= readAgainAt).length > 1;
}

function allReadings(subscription: Subscription): Reading[] {
  const { entitlementHistory: history, entitlementsStaleSince: staleSince = Infinity } = subscription;
  const notices = changeNoticesOf(subscription);
  const readings = history.map(({ at, firstReadAt = at, lastReadAt, entitlements: rows }, index): Reading => {
    // Format 1 read again after each notice, and stored nothing if the answer was the same.
    const before = notices.filter((notice) => notice.at < (history[index + 1]?.at ?? staleSince));
    return {
      firstReadAt,
      lastReadAt: lastReadAt ?? Math.max(at, ...before.map((notice) => notice.at)),
      rows,
    };
  });
  const amendedAt = notices.filter(({ isAmendment }) => isAmendment).map(({ at }) => at);
  const changeTimes = [...amendedAt, ...subscription.purchases.map(({ from }) => from)];

  // By AWS's clock, an answer that first came just before a change may have come after it.
  return readings.flatMap((reading, index) => {
    const { firstReadAt, lastReadAt } = reading;
    const next = readings[index + 1];
    const isJustAfter = (time: number): boolean => time > firstReadAt && time <= firstReadAt + CLOCK_SKEW;
    // Only another answer about the changed contract shows that this one was not about it.
    const isFollowed = (time: number): boolean =>
      Boolean(next?.rows.length) &&
      !changeTimes.some((later) => later > time && later <= (next?.firstReadAt ?? 0) + CLOCK_SKEW);
    const isInDoubt = changeTimes.some((time) => isJustAfter(time) && time > lastReadAt && !isFollowed(time));
    const outlasted = changeTimes.filter(
      (time) =>
        isJustAfter(time) && time <= lastReadAt && time + SETTLING_TIME < (next?.firstReadAt ?? Infinity),
    );
    return isInDoubt ? [] : { ...reading, firstReadAt: Math.max(firstReadAt, ...outlasted) };
  });
}

/** The earliest and the latest time at which one reading can have given way to the next. */
export function changeBetween(
  before: Reading,
  after: Reading,
  noticeTimes: readonly number[],
  amendedAt: readonly number[],
): [number, number] {
  const [lastSeen, firstSeen] = [before.lastReadAt, after.firstReadAt];
  const within = (from: number, until: number): number[] =>
    noticeTimes.filter((time) => time > Math.max(from, before.firstReadAt) && time <= until);
  const expiries = distinct(before.rows.map(({ expiresAt }) => expiresAt));
  const likeliest = [
    amendedAt.filter((time) => time > lastSeen && time <= firstSeen),
    within(lastSeen, firstSeen),
    within(firstSeen, firstSeen + CLOCK_SKEW).slice(0, 1),
    within(lastSeen - SETTLING_TIME, lastSeen).slice(-1),
    expiries.filter((time) => time > lastSeen && time <= firstSeen),
  ].find((times) => times.length > 0);
  const times = likeliest ?? [lastSeen, firstSeen];
  return [Math.min(...times), Math.max(...times)];
}
