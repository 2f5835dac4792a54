/** What was in force at a moment of a buyer's history at AWS. Times are epoch milliseconds. */
import { Fraction } from './fraction.ts';

export const HOUR = 3_600_000;
const EARLY_START = 5 * 60_000;

export type Identity = 'license' | 'account' | 'customer-identifier';

export interface Contract {
  from: number;
  entitlements: Record<string, number | boolean | string>;
  expiries?: Record<string, number>;
}

interface Agreement {
  id: string;
  previousAgreementId?: string;
  startsAt: number;
  endsAt?: number;
  trialEndsAt?: number;
  pricedDimensions?: string[];
  /** As accepted, and then after each amendment. */
  contracts: Contract[];
}

export interface License {
  arn: string;
  accountId: string;
  startsAt: number;
  endsAt?: number;
  agreements: Agreement[];
}

/** A licence and its successors, by their starts. Where AWS bills the account, all that run without a break. */
export type Chain = License[];

interface Term {
  id: string;
  agreement: Agreement;
  startsAt: number;
  isTrial: boolean;
}

/** Where usage of one moment belongs. */
export interface Place {
  chain: Chain;
  license: License;
  /** The moment itself or, in the last hour, the licence's end. */
  at: number;
  isLastHour: boolean;
  /** The term that decides trial and price. */
  term: Term;
  /** The paid terms whose contracts can cover it, the one that ends first at the front. */
  paidTerms: Term[];
}

export const endOf = ({ endsAt }: { endsAt?: number }): number => endsAt ?? Number.MAX_SAFE_INTEGER;
const everStarted = (it: License | Agreement): boolean => it.startsAt <= endOf(it);

export function chainsOf(licenses: License[], identity: Identity): Chain[] {
  const started = licenses.filter(everStarted).sort((a, b) => a.startsAt - b.startsAt);
  const linked = (earlier: License, later: License): boolean =>
    earlier.agreements.some(({ id }) => id === later.agreements[0].previousAgreementId);
  const chains: Chain[] = [];
  for (const license of started) {
    const own = chains.filter(([first]) => first.accountId === license.accountId);
    const gap = (chain: Chain): number => license.startsAt - Math.max(...chain.map(endOf));
    const follows = (chain: Chain): boolean =>
      gap(chain) >= -EARLY_START &&
      gap(chain) <= HOUR &&
      !started.some((other) => linked(chain.at(-1), other));
    const chain =
      identity === 'license'
        ? (own.find((it) => linked(it.at(-1), license)) ??
          own.filter(follows).sort((a, b) => Math.abs(gap(a)) - Math.abs(gap(b)))[0])
        : own.find((it) => gap(it) <= HOUR);
    if (chain) chain.push(license);
    else chains.push([license]);
  }
  return chains;
}

/** Nothing if the time lies outside every licence and its last hour. */
export function placeOf(chains: Chain[], identity: Identity, time: number): Place | undefined {
  const begun = chains
    .flat()
    .filter(({ startsAt }) => startsAt <= time)
    .sort((a, b) => a.startsAt - b.startsAt);
  const live = begun.filter((it) => time < endOf(it));
  const license = live.at(-1) ?? begun.sort((a, b) => endOf(a) - endOf(b)).at(-1);
  if (!license || time - endOf(license) > HOUR) return undefined;

  const at = Math.min(time, endOf(license));
  const chain = chains.find((it) => it.includes(license));
  const beside = chain.filter(
    (it) => it.startsAt <= at && (live.includes(it) || (!live.length && endOf(it) === at)),
  );
  const paidTerms = (identity === 'license' ? [license] : beside)
    .map((it) => termOf(it, at))
    .filter(({ isTrial }) => !isTrial)
    .sort((a, b) => endOf(a.agreement) - endOf(b.agreement));
  return { chain, license, at, isLastHour: live.length === 0, term: termOf(license, at), paidTerms };
}

function termOf(license: License, at: number): Term {
  const agreement = license.agreements.filter(everStarted).findLast(({ startsAt }) => startsAt <= at);
  const { id, startsAt, trialEndsAt } = agreement;
  const isTrial = trialEndsAt !== undefined && (at < trialEndsAt || trialEndsAt >= endOf(agreement));
  return { id, agreement, isTrial, startsAt: isTrial ? startsAt : (trialEndsAt ?? startsAt) };
}

/** What a term grants of an entitlement: nothing if it lists none, and `unknown` if it has lapsed. */
export function grantOf({ agreement }: Term, name: string, at: number): Fraction | 'unknown' | undefined {
  const contract = agreement.contracts.findLast(({ from }) => from <= at);
  const value = contract?.entitlements[name];
  if (value === undefined) return undefined;
  const expiry = contract.expiries?.[name] ?? Infinity;
  const hasLapsed = expiry <= at && expiry < endOf(agreement);
  return hasLapsed || typeof value !== 'number' ? 'unknown' : Fraction.of(value);
}

/** Every moment at which something in force may change. */
export function changesIn(chain: Chain): number[] {
  return chain
    .flatMap(({ endsAt, agreements }) => [
      endsAt,
      ...agreements.flatMap(({ startsAt, trialEndsAt, contracts }) => [
        startsAt,
        trialEndsAt,
        ...contracts.flatMap(({ from, expiries = {} }) => [from, ...Object.values(expiries)]),
      ]),
    ])
    .filter((time) => time !== undefined);
}

/** How many monthly anniversaries of a start have come. That of the 31st falls on a shorter month's last day. */
export function monthsSince(start: number, at: number): number {
  const [from, to] = [new Date(start), new Date(at)];
  const [year, month] = [to.getUTCFullYear(), to.getUTCMonth()];
  const lastDay = new Date(Date.UTC(year, month + 1, 0)).getUTCDate();
  const anniversary = new Date(start).setUTCFullYear(year, month, Math.min(from.getUTCDate(), lastDay));
  return (year - from.getUTCFullYear()) * 12 + month - from.getUTCMonth() - (at < anniversary ? 1 : 0);
}
