import type { SummaryView } from '../../shared/api/records.ts';
import { compare, distinct, groupBy } from '../../shared/base/collections.ts';
import { type Decimal, sum, toDecimal, toMicros } from '../../shared/base/quantity.ts';
import { isoTime } from '../../shared/base/time.ts';

export const STATES = ['billed', 'pending', 'covered', 'unconfirmed', 'unbillable'] as const;
export const FIGURES = ['accepted', ...STATES] as const;
export type State = (typeof STATES)[number];

export type Figures = Readonly<Record<(typeof FIGURES)[number], Decimal>> & Pick<SummaryView, 'reasons'>;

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
}

export function boundsOf(month: string): { from: string; to: string } {
  const start = new Date(`${month}-01T00:00:00Z`);
  return {
    from: isoTime(start.getTime()),
    to: isoTime(Date.UTC(start.getUTCFullYear(), start.getUTCMonth() + 1)),
  };
}

export function reportLines(summary: readonly SummaryView[]): ReportLine[] {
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
  const total = (figure: (typeof FIGURES)[number]): Decimal => added(lines.map((line) => line[figure]));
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
    reasons: [...reasons.values()].flatMap((same) =>
      same[0] ? { ...same[0], quantity: added(same.map(({ quantity }) => quantity)) } : [],
    ),
  };
}
