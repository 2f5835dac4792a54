import type { RevenueView } from '../../shared/api/money.ts';
import { buyerOf } from '../../shared/api/views.ts';
import { grouped } from '../../shared/base/figures.ts';
import { type Html, html } from '../../shared/base/html.ts';
import { ESTIMATE_NOTE, estimateText } from '../support/money.ts';
import { AMOUNTS, addRevenue, type RevenueTotal } from '../support/revenue.ts';
import { type Column, each, figuresTable, NONE } from './markup.ts';
import type { MonthReport } from './month.ts';
import { trendChart } from './trend.ts';

type AmountName = (typeof AMOUNTS)[number];

const MAX_OPEN_ROWS = 12;
const HEADINGS: Readonly<Record<AmountName, string>> = {
  usage: 'Usage',
  contracts: 'Contract charges',
  pending: 'Not billed yet',
  credit: 'Credits',
  refunded: 'Refunded',
};

/** A section for each currency, since they are never added together, and one for what has no known price. */
export function revenueSections(report: MonthReport): Html {
  const { totals } = report.revenue;
  return html`${each(totals, (total) => revenueSection(report, total))}${
    totals.some(({ currency }) => currency !== null) &&
    html`<p class="soft">${ESTIMATE_NOTE} Credits and refunds are already taken off the usage.</p>`
  }`;
}

function amountOf(line: RevenueTotal, amount: AmountName): string {
  return grouped(estimateText(line[amount], line.currency));
}

function revenueSection({ month, revenue }: MonthReport, total: RevenueTotal): Html {
  const { currency } = total;
  const rows = revenue.items.filter((row) => row.currency === currency);
  if (currency === null) {
    return html`<section><h2>Revenue that is unknown</h2>
<p>These have no known price, and are in no total. That is so for a reseller's sale, and until an agreement's terms have been read.</p>
${byCustomer(rows, ['usage', 'contracts'], 'an unknown currency')}</section>`;
  }
  const before = revenue.monthBefore.find((each) => each.currency === currency);
  const shown = AMOUNTS.filter(
    (amount) => total[amount] !== '0' || (before?.[amount] ?? '0') !== '0' || amount === 'usage',
  );
  const days = addRevenue(rows, ({ day }) => [day]).map((line) => ({
    day: line.rows[0].day,
    value: Number(line.usage),
    text: amountOf(line, 'usage'),
  }));
  return html`<section><h2>Estimated revenue <small>in ${currency}</small></h2>
<dl class="totals money">${each(
    shown,
    (amount) =>
      html`<div><dt>${HEADINGS[amount]}</dt><dd>${amountOf(total, amount)}</dd>${
        before && html`<dd class="soft">${amountOf(before, amount)} the month before</dd>`
      }</div>`,
  )}</dl>
${trendChart(`Billed usage by day, in ${currency}`, month, days)}
${byCustomer(rows, shown, currency)}</section>
`;
}

function byCustomer(rows: readonly RevenueView[], amounts: readonly AmountName[], currency: string): Html {
  const lines = addRevenue(rows, (row) => [buyerOf(row)]);
  const columns = amounts.map(
    (amount): Column<RevenueTotal> => [
      HEADINGS[amount],
      (line) => (line[amount] === '0' ? NONE : amountOf(line, amount)),
    ],
  );
  const table = figuresTable(
    `Revenue in ${currency}, by customer`,
    lines,
    (line) => buyerOf(line.rows[0]),
    columns,
  );
  return html`<details${lines.length <= MAX_OPEN_ROWS && html` open`}><summary>By customer</summary>${table}</details>`;
}
