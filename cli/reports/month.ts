import type { RevenueView } from '../../shared/api/money.ts';
import { compare, distinct, groupBy } from '../../shared/base/collections.ts';
import { type Decimal, sum, toDecimal, toMicros } from '../../shared/base/quantity.ts';
import { isoTime } from '../../shared/base/time.ts';
import { boundsOf } from '../support/arguments.ts';
import type { RevenueTotal } from '../support/revenue.ts';
import { distinctVoids, type SummaryLine } from '../support/summary.ts';
import { totalWorth } from '../support/summary-text.ts';

export const STATES = ['billed', 'pending', 'covered', 'unconfirmed', 'unbillable'] as const;
export const FIGURES = ['accepted', ...STATES] as const;
/** Not a part of what is accepted. */
export const CORRECTIONS = ['voided', 'credit', 'refunded'] as const;
export type State = (typeof STATES)[number];

type Figure = (typeof FIGURES)[number] | (typeof CORRECTIONS)[number];

export type Figures = Pick<SummaryLine, Figure | 'reasons' | 'worth' | 'voids' | 'mayHaveMoreVoids'>;

/** One customer's use of one dimension of one product, over all their subscriptions. */
export interface ReportLine extends Figures {
  /** The AWS account id, where no customer has claimed the subscription. */
  readonly customer: string;
  readonly accountIds: readonly string[];
  readonly product: string;
  readonly dimension: string;
}

export interface MonthReport {
  /** Such as 2026-12. */
  readonly month: string;
  readonly madeAt: string;
  /** Present when the report is for one customer. */
  readonly customer?: string;
  readonly items: readonly ReportLine[];
  readonly revenue: {
    readonly items: readonly RevenueView[];
    readonly totals: readonly RevenueTotal[];
    readonly monthBefore: readonly RevenueTotal[];
  };
}

export function monthBefore(month: string): string {
  return isoTime(Date.parse(boundsOf(month).from) - 1).slice(0, 7);
}

export function reportLines(summary: readonly SummaryLine[]): ReportLine[] {
  const groups = groupBy(summary, ({ customer, accountId, product, dimension }) =>
    JSON.stringify([customer ?? accountId, product, dimension]),
  );
  return [...groups]
    .sort(([a], [b]) => compare(a, b))
    .map(([key, group]) => {
      const [customer, product, dimension]: [string, string, string] = JSON.parse(key);
      const accountIds = distinct(group.map(({ accountId }) => accountId)).sort();
      return { customer, accountIds, product, dimension, ...totalOf(group) };
    });
}

/** Only for lines of one dimension, since each has a unit of its own. */
export function totalOf(lines: readonly Figures[]): Figures {
  const added = (quantities: readonly Decimal[]): Decimal => toDecimal(sum(quantities.map(toMicros)));
  const total = (figure: Figure): Decimal => added(lines.map((line) => line[figure]));
  const reasons = groupBy(
    lines.flatMap((line) => line.reasons),
    ({ state, reason }) => `${state} ${reason}`,
  );
  return {
    accepted: total('accepted'),
    billed: total('billed'),
    pending: total('pending'),
    covered: total('covered'),
    unconfirmed: total('unconfirmed'),
    unbillable: total('unbillable'),
    voided: total('voided'),
    credit: total('credit'),
    refunded: total('refunded'),
    worth: totalWorth(lines),
    voids: distinctVoids(lines.flatMap(({ voids }) => voids)),
    mayHaveMoreVoids: lines.some(({ mayHaveMoreVoids }) => mayHaveMoreVoids),
    reasons: [...reasons.values()].flatMap((same) =>
      same[0] ? { ...same[0], quantity: added(same.map(({ quantity }) => quantity)) } : [],
    ),
  };
}
