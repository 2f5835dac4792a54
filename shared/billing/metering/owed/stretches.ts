import { type Amount, amountOf, total } from '../../../base/amount.ts';
import { compare, distinct } from '../../../base/collections.ts';
import { addMonths, DAY } from '../../../base/time.ts';
import type { AgreementTerms } from '../../subscriptions/account.ts';
import { nearestTerms } from '../../subscriptions/agreements.ts';
import type { ContractPeriod } from '../../subscriptions/contracts/contracts.ts';
import { contractNameOf } from '../../subscriptions/contracts/grants.ts';
import { type Subscription, termAt } from '../../subscriptions/subscription.ts';
import { LAST_HOUR } from '../../subscriptions/timeline.ts';
import type { Tenure } from './tenures.ts';
import type { Rules } from './usage.ts';

const SHORTEST_MONTH = 28 * DAY;

/** One entitlement of one contract, in billed units. */
export interface Allowance {
  readonly contract: string;
  readonly name: string;
  /** Undefined if it has lapsed, or is not a number. */
  readonly amount: Amount | undefined;
  /** When the contract's current month began. */
  readonly monthFrom: number;
  /** Used up under an earlier integration: in this term, and in this month of it. */
  readonly usedBefore?: { readonly term: Amount; readonly month?: Amount };
}

/** A part of a tenure in which nothing changes that a bill depends on. */
export interface Stretch {
  readonly tenure: Tenure;
  readonly from: number;
  readonly until: number;
  /** Usage `outside` the tenure was accepted before its true start or end was known. */
  readonly phase: 'in-force' | 'last-hour' | 'outside';
  readonly trial: boolean;
  /** Undefined if they cannot be read. Every dimension then counts as priced. */
  readonly terms?: AgreementTerms;
  /** The contract that ends first is at the front. */
  readonly allowances: readonly Allowance[] | 'unknown';
}

/** The rules of a dimension for which format 1 pinned none. */
export type UnpinnedRules = (dimension: string) => Rules | undefined;

/** They cover all time, oldest first. Months of a contract are told apart up to `horizon`. */
export function stretchesOf(
  tenure: Tenure,
  contracts: readonly ContractPeriod[],
  horizon: number,
  unpinnedRules: UnpinnedRules,
): Stretch[] {
  const { subscription, from, until, closesAt } = tenure;
  const { billFrom = 0 } = subscription;
  const opensAt = Math.max(from, billFrom);
  // A last hour counts in the hour in which the licence ended, and that may be an earlier integration's.
  const shutsAt = billFrom >= until ? until : Math.min(closesAt, until + LAST_HOUR);
  const changes = [
    ...[...subscription.terms, ...contracts].map((change) => change.from),
    ...subscription.purchases.flatMap(({ agreementId }) => subscription.agreements(agreementId).amendedAt),
    ...contracts.flatMap(({ grants, from: first }, index) =>
      grants === 'unknown'
        ? []
        : distinct(grants.map(({ since }) => since)).flatMap((since) =>
            anniversaries(since, first, Math.min(contracts[index + 1]?.from ?? Infinity, until, horizon)),
          ),
    ),
  ].filter((time) => time > from && time < until);
  const starts = distinct([0, opensAt, ...changes, until, shutsAt].filter(Number.isFinite)).sort(compare);

  return starts.map((start, index): Stretch => {
    // Just before the start and after the end, the nearest moment of the tenure counts.
    const time = Math.max(from, Math.min(start, until - 1));
    const term = termAt(subscription, time);
    const { grants = 'unknown' } = contracts.findLast((period) => period.from <= time) ?? contracts[0] ?? {};
    return {
      tenure,
      from: start,
      until: starts[index + 1] ?? Infinity,
      phase: start < opensAt || start >= shutsAt ? 'outside' : start >= until ? 'last-hour' : 'in-force',
      trial: term?.trial === true,
      terms: nearestTerms(subscription.agreements(term?.agreementId), time),
      allowances:
        grants === 'unknown'
          ? grants
          : grants.map(({ contract, since, name, amount }) => {
              const monthFrom = monthStartAt(since, time);
              const used = usedBeforeAdoption(subscription, contracts, contract, name, unpinnedRules);
              const isMonthOfAdoption =
                used && monthFrom === monthStartAt(since, alreadyCoveredAt(subscription));
              return {
                contract,
                name,
                amount: amount === undefined ? undefined : amountOf(amount),
                monthFrom,
                usedBefore: used && { term: used, month: isMonthOfAdoption ? used : undefined },
              };
            }),
    };
  });
}

export function isPriced({ terms }: Stretch, dimension: string): boolean {
  return terms?.pricedDimensions.includes(dimension) ?? true;
}

/** Those that a dimension draws on. Undefined if any of them is unknown. */
export function allowancesFor(
  { allowances }: Stretch,
  { overageOf }: Pick<Rules, 'overageOf'>,
): (Allowance & { readonly amount: Amount })[] | undefined {
  if (!overageOf) return [];
  if (allowances === 'unknown') return undefined;
  const named = allowances.filter(({ name }) => name === overageOf);
  return named.every(
    (allowance): allowance is Allowance & { amount: Amount } => allowance.amount !== undefined,
  )
    ? named
    : undefined;
}

/** The figure speaks of the time when it was given, or of the cut-over if that came first. */
function alreadyCoveredAt({ adoption, lives }: Subscription): number {
  const { at = 0, coveredAt = at, billFrom = 0 } = adoption ?? {};
  return Math.max(Math.min(coveredAt, billFrom), lives[0]?.from ?? 0);
}

/** It counts in one term only, which may be a trial. */
function usedBeforeAdoption(
  subscription: Subscription,
  contracts: readonly ContractPeriod[],
  contract: string,
  name: string,
  unpinnedRules: UnpinnedRules,
): Amount | undefined {
  const { alreadyCovered, coveredAs } = subscription.adoption ?? {};
  const start = alreadyCoveredAt(subscription);
  const { trial, purchase } = termAt(subscription, start) ?? {};
  if (!alreadyCovered || trial) return undefined;
  // The entitlement may become known, or be added by an amendment, only later, when another contract leads.
  const isOfTerm = (grant: { contract: string }, from: number): boolean =>
    termAt(subscription, Math.max(from, start))?.purchase === purchase ||
    (purchase !== undefined && grant.contract.startsWith(contractNameOf(subscription, purchase)));
  const [first] = contracts
    .filter((_, index) => (contracts[index + 1]?.from ?? Infinity) > start)
    .flatMap(({ from, grants }) =>
      grants === 'unknown' ? [] : grants.filter((grant) => grant.name === name && isOfTerm(grant, from)),
    );
  if (first?.contract !== contract) return undefined;
  return total(
    Object.entries(alreadyCovered).flatMap(([dimension, used]) => {
      const rules = coveredAs?.[dimension] ?? unpinnedRules(dimension);
      return rules?.overageOf === name ? amountOf(used).div(rules.per) : [];
    }),
  );
}

function monthStartAt(since: number, time: number): number {
  if (time >= since && time < since + SHORTEST_MONTH) return since;
  const [start, date] = [new Date(since), new Date(time)];
  const months =
    (date.getUTCFullYear() - start.getUTCFullYear()) * 12 + date.getUTCMonth() - start.getUTCMonth();
  return addMonths(since, addMonths(since, months) <= time ? months : months - 1);
}

function anniversaries(since: number, from: number, until: number): number[] {
  const times: number[] = [];
  for (let time = monthStartAt(since, until); time > from; time = monthStartAt(since, time - 1))
    times.push(time);
  return times;
}
