import { compare, distinct } from '../../../base/collections.ts';
import { type Decimal, parseQuantity, toDecimal, toMicros } from '../../../base/quantity.ts';
import { SECOND } from '../../../base/time.ts';
import type { Entitlement } from '../account.ts';
import { termsAt, versionAt } from '../agreements.ts';
import { ECHO_WITHIN } from '../steps.ts';
import type { Subscription } from '../subscription.ts';
import type { Purchase } from '../timeline.ts';
import { changeBetween, changeNoticesOf, type Reading, readingsOf } from './readings.ts';

/** One entitlement of one contract. */
export interface Grant {
  /** Names the contract. What has been used of the entitlement is counted under this name. */
  readonly contract: string;
  /** When that contract's paid term began. Its months count from here. */
  readonly since: number;
  readonly name: string;
  /** In billed units. Undefined if it has lapsed, or is not a number. */
  readonly amount: Decimal | undefined;
  readonly expiresAt?: number;
}

export interface Granted {
  readonly grants: readonly Grant[];
  /** When this was first read from GetEntitlements. */
  readonly learntAt?: number;
}

/** What AWS says that one purchase grants, through its amendments. */
export class PurchaseGrants {
  readonly contract: Pick<Grant, 'contract' | 'since'>;
  /** The times at which the answer can differ from the moment before. */
  readonly changeTimes: readonly number[];
  private readonly subscription: Subscription;
  private readonly purchase: Purchase;
  private readonly amendedAt: readonly number[];
  private readonly versions: (Granted & { readonly change: readonly [number, number] })[] = [];
  /** AWS has reported a change at this time, and nothing has been read since. */
  private readonly outdatedAt: number;
  private readonly lastReadAt: number;

  constructor(subscription: Subscription, purchase: Purchase) {
    const { agreementId, from, until = Infinity } = purchase;
    const readings = readingsOf(subscription, purchase);
    const notices = changeNoticesOf(subscription);
    const noticeTimes = [
      ...notices.map(({ at }) => at),
      ...subscription.purchases.map((other) => other.from),
    ].sort(compare);
    this.subscription = subscription;
    this.purchase = purchase;
    this.amendedAt = subscription.agreements(agreementId).amendedAt;
    this.contract = {
      contract: contractNameOf(subscription, purchase),
      since: paidSince(subscription, purchase, readings),
    };
    for (const [index, reading] of readings.entries()) {
      const before = readings[index - 1];
      const change = before ? changeBetween(before, reading, noticeTimes, this.amendedAt) : ([0, 0] as const);
      this.versions.push({
        change,
        grants: this.grantsOf(reading, change[1]),
        learntAt: reading.firstReadAt,
      });
    }
    this.lastReadAt = readings.at(-1)?.lastReadAt ?? Infinity;
    // SNS reports the end of a purchase as a change of its entitlements too.
    const unread = notices.find(
      (notice) =>
        notice.at > this.lastReadAt &&
        (notice.agreementId ?? agreementId) === agreementId &&
        (notice.isAmendment || notice.at < until - ECHO_WITHIN),
    );
    this.outdatedAt = unread?.at ?? Infinity;
    this.changeTimes = distinct([
      from,
      purchase.convertedAt,
      purchase.until,
      purchase.until === undefined ? undefined : this.lastReadAt + 1,
      unread?.at,
      ...this.amendedAt,
      ...this.versions.flatMap(({ change, grants }) => [...change, ...grants.map(lapseOf)]),
    ]).filter(Number.isFinite);
  }

  /** Undefined if it cannot be known. That never counts as zero. */
  at(time: number): Granted | undefined {
    const agreement = this.subscription.agreements(this.purchase.agreementId);
    // Terms that held no contract then rule one out, even if word of the amendment that added it was lost.
    const hadNoContract = agreement.readings.some(
      ({ at, grants }) =>
        grants === null && at > time && versionAt(agreement, at) === versionAt(agreement, time),
    );
    if (hadNoContract) return { grants: [] };
    const [read, agreed] = [this.byEntitlements(time), this.byTerms(time)];
    // Word of an amendment after the last reading may have been lost. Then only terms that were read later show it.
    const isUnseen = time > this.lastReadAt && (termsAt(agreement, time)?.at ?? 0) > this.lastReadAt;
    if (!read || !agreed || !isUnseen) return read ?? agreed;
    const known = agreed.grants.filter(({ amount }) => amount !== undefined);
    return { ...read, grants: theGreater(read.grants, known) };
  }

  private byEntitlements(time: number): Granted | undefined {
    const index = this.versions.findLastIndex(({ change }) => change[0] <= time);
    const [before, version] = [this.versions[index - 1], this.versions[index]];
    if (!version || time >= this.outdatedAt) return undefined;
    const knownFrom = before ? version.change[1] : (version.learntAt ?? 0);
    const isUnsure = time < knownFrom;
    // What held between two amendments, or before one, was never seen.
    const unseenAfter = before ? this.amendedAt.some((at) => at >= version.change[0] && at <= time) : true;
    if (isUnsure && unseenAfter && this.amendedAt.some((at) => at > time && at <= knownFrom))
      return undefined;
    const grants = before && isUnsure ? theGreater(before.grants, version.grants) : version.grants;
    return grants.length > 0 ? { grants: inForce(grants, time), learntAt: version.learntAt } : undefined;
  }

  /** The terms say whether there is a contract. They also stand in for entitlements that can no longer be read. */
  private byTerms(time: number): Granted | undefined {
    const agreement = this.subscription.agreements(this.purchase.agreementId);
    const { grants } = termsAt(agreement, time) ?? {};
    if (grants === null) return { grants: [] };
    const isPast = this.purchase.until !== undefined || versionAt(agreement, time) < this.amendedAt.length;
    if (!grants || !isPast) return undefined;
    return {
      grants: Object.entries(grants).map(([name, value]) => ({
        ...this.contract,
        name,
        amount: unitsOf(value),
      })),
    };
  }

  /** An amendment goes on counting what was used. A contract with another expiry, and no amendment, starts afresh. */
  private grantsOf({ rows, firstReadAt }: Reading, changedAt: number): Grant[] {
    const earlier = this.versions.at(-1)?.grants ?? [];
    const grants = rows.map(({ dimension: name, value, expiresAt }): Grant => {
      const namesakes = earlier.filter((grant) => grant.name === name);
      const isAlone =
        rows.filter(({ dimension }) => dimension === name).length === 1 && namesakes.length <= 1;
      const isAmended = (grant: Grant): boolean =>
        isAlone &&
        this.purchase.agreementId !== undefined &&
        (this.amendedAt.includes(changedAt) || lapseOf(grant) > firstReadAt);
      const continued = namesakes.find((grant) => grant.expiresAt === expiresAt) ?? namesakes.find(isAmended);
      const afresh = {
        contract: `${this.contract.contract} ${expiresAt}`,
        since: changedAt || this.contract.since,
      };
      const { contract, since } = continued ?? (isAlone && namesakes.length === 0 ? this.contract : afresh);
      return { contract, since, name, amount: unitsOf(value), expiresAt };
    });
    // AWS may stop listing an entitlement that has lapsed. That is not a contract without it.
    const lapsed = earlier.filter(
      (grant) => lapseOf(grant) <= firstReadAt && rows.every(({ dimension }) => dimension !== grant.name),
    );
    return rows.length > 0 ? [...grants, ...lapsed] : [];
  }
}

/** The name of each contract under this purchase starts so. */
export function contractNameOf({ id }: Subscription, { agreementId, from }: Purchase): string {
  return `${id} ${agreementId ?? from}`;
}

/** For an adopted contract whose start is unknown, the expiry falls on the same day of the month. */
function paidSince(subscription: Subscription, purchase: Purchase, readings: readonly Reading[]): number {
  const terms = subscription.terms.filter((term) => term.purchase === purchase);
  const converted = terms[0]?.trial ? terms.find(({ trial }) => !trial) : undefined;
  const isAdopted = purchase.knownSince === subscription.adoption?.at;
  const guess = (isAdopted ? readings[0]?.rows[0]?.expiresAt : undefined) ?? purchase.from;
  return converted?.from ?? subscription.agreements(purchase.agreementId).startsAt ?? guess;
}

/** A contract that ends at 23:59:59.999 leaves no gap before one that starts at midnight. */
function lapseOf({ expiresAt = Infinity }: Grant): number {
  return expiresAt + SECOND;
}

function inForce(grants: readonly Grant[], time: number): Grant[] {
  const live = grants.filter((grant) => time < lapseOf(grant));
  const lapsed = grants.filter((grant) => live.every(({ name }) => name !== grant.name));
  return [...live, ...lapsed.map((grant) => ({ ...grant, amount: undefined }))];
}

/** While the time of a change is unknown, the buyer has the better of the two. */
function theGreater(before: readonly Grant[], after: readonly Grant[]): Grant[] {
  const named = (grants: readonly Grant[], wanted: string): Grant[] =>
    grants.filter(({ name }) => name === wanted);
  const total = (grants: readonly Grant[]): bigint =>
    grants.reduce((sum, { amount = '0' }) => sum + toMicros(amount), 0n);
  return distinct([...before, ...after].map(({ name }) => name)).flatMap((name) =>
    total(named(after, name)) > total(named(before, name)) ? named(after, name) : named(before, name),
  );
}

function unitsOf(value: Entitlement['value']): Decimal | undefined {
  const parsed = parseQuantity(typeof value === 'number' ? value.toFixed(6) : value);
  return typeof parsed === 'bigint' ? toDecimal(parsed) : undefined;
}
