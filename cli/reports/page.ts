import { compare, distinct, groupBy } from '../../shared/base/collections.ts';
import { grouped } from '../../shared/base/figures.ts';
import { type Html, html } from '../../shared/base/html.ts';
import { toMicros } from '../../shared/base/quantity.ts';
import { boundsOf } from '../support/arguments.ts';
import { worthText } from '../support/money.ts';
import { billedUnits } from '../support/revenue.ts';
import { remarksOn } from '../support/summary-text.ts';
import { bar, customerChart, PATTERNS, swatch } from './chart.ts';
import { type Column, capitalised, each, figuresTable, NONE, name } from './markup.ts';
import { revenueSections } from './money.ts';
import {
  CORRECTIONS,
  FIGURES,
  type Figures,
  type MonthReport,
  type ReportLine,
  STATES,
  type State,
  totalOf,
} from './month.ts';
import { STYLE } from './style.ts';
import { type Point, trendChart } from './trend.ts';

const MAX_BARS = 12;
const MONTH_NAME = new Intl.DateTimeFormat('en-US', { month: 'long', year: 'numeric', timeZone: 'UTC' });
const ALWAYS_SHOWN: readonly State[] = ['billed', 'pending', 'unbillable'];
const MEANINGS: Readonly<Record<State, string>> = {
  billed: 'AWS took it, and the buyer pays for it.',
  pending: 'On its way to AWS, or held.',
  covered: 'A contract, a free trial or the included units cover it.',
  unconfirmed: 'It was sent, and no clear answer came. It is never sent again automatically.',
  unbillable: 'It is not billed, for the reason that is given.',
};

const CORRECTION_MEANINGS: Readonly<Record<(typeof CORRECTIONS)[number], string>> = {
  voided: 'An operator took its events back. It is left out of what is accepted.',
  credit: 'AWS took it, and it turned out not to be owed. Later usage is set against it.',
  refunded: 'A credit that was paid back.',
};

interface Dimension {
  readonly id: string;
  readonly product: string;
  readonly dimension: string;
  readonly lines: readonly ReportLine[];
  /** Billed units. */
  readonly days: readonly Point[];
}

/** One page with no script, which loads nothing. */
export function reportPage(report: MonthReport): string {
  const { month, madeAt, customer, items } = report;
  const { from, to } = boundsOf(month);
  const title = `Usage in ${MONTH_NAME.format(new Date(from))}`;
  const dimensions = dimensionsIn(report);
  const who =
    customer === undefined ? customers(distinct(items.map((line) => line.customer)).length) : name(customer);
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${{ markup: STYLE }}</style>
</head>
<body>
<main>
${PATTERNS}
<h1>${title}</h1>
<p class="soft">For ${who}, as of ${madeAt.slice(0, 10)} ${madeAt.slice(11, 16)} UTC. ${madeAt < to && 'The month is not over. '}Usage is in event units, by the hour in which it happened.</p>
${dimensions.length > 1 && contents(dimensions)}
${revenueSections(report)}
${each(dimensions, (section) => dimensionSection(section, month))}
${items.length === 0 ? html`<section><h2>No usage</h2><p>No usage was recorded in this month.</p></section>` : meanings()}
</main>
</body>
</html>
`.markup;
}

function customers(count: number): string {
  return `${grouped(String(count))} customer${count === 1 ? '' : 's'}`;
}

function dimensionsIn({ items, revenue }: MonthReport): Dimension[] {
  return [...groupBy(items, ({ product, dimension }) => JSON.stringify([product, dimension]))]
    .sort(([a], [b]) => compare(a, b))
    .map(([key, lines], index) => {
      const [product, dimension]: [string, string] = JSON.parse(key);
      const rows = revenue.items.filter((row) => row.product === product && row.dimension === dimension);
      const days = [...groupBy(rows, ({ day }) => day)]
        .sort(([a], [b]) => compare(a, b))
        .map(([day, some]) => {
          const units = billedUnits(some);
          return { day, value: Number(units), text: grouped(units) };
        });
      return { id: `dimension-${index + 1}`, product, dimension, lines, days };
    });
}

function contents(dimensions: readonly Dimension[]): Html {
  return html`<nav aria-label="Dimensions"><ul>${each(
    dimensions,
    ({ id, product, dimension }) =>
      html`<li><a href="#${id}">${name(dimension)} of ${name(product)}</a></li>`,
  )}</ul></nav>`;
}

function largest(lines: readonly ReportLine[], figure: State | 'accepted'): ReportLine[] {
  return lines
    .filter((line) => toMicros(line[figure]) > 0n)
    .sort((a, b) => compare(toMicros(b[figure]), toMicros(a[figure])))
    .slice(0, MAX_BARS);
}

function onlyUnbillable(line: ReportLine): ReportLine {
  return { ...line, accepted: line.unbillable, billed: '0', pending: '0', covered: '0', unconfirmed: '0' };
}

function dimensionSection(section: Dimension, month: string): Html {
  const { id, product, dimension, lines, days } = section;
  const total = totalOf(lines);
  const isLong = lines.length > MAX_BARS;
  const states = STATES.filter((state) => ALWAYS_SHOWN.includes(state) || total[state] !== '0');
  const caption = isLong ? `The ${MAX_BARS} largest of ${customers(lines.length)}` : 'By customer';
  const unbillable = isLong ? largest(lines, 'unbillable').map(onlyUnbillable) : [];
  return html`<section id="${id}">
<h2>${name(dimension)} <small>of ${name(product)}</small></h2>
<dl class="totals"><div><dt>Accepted</dt><dd>${grouped(total.accepted)}</dd></div>${each(
    states,
    (state) =>
      html`<div><dt>${swatch(state)}${capitalised(state)}</dt><dd>${grouped(total[state])}</dd></div>`,
  )}${each(
    CORRECTIONS.filter((state) => total[state] !== '0'),
    (state) => html`<div><dt>${capitalised(state)}</dt><dd>${grouped(total[state])}</dd></div>`,
  )}</dl>
${total.accepted !== '0' && bar('In all', total, Number(total.accepted))}
${trendChart('Billed units by day', month, days)}
${lines.length > 1 && customerChart(caption, largest(lines, 'accepted'))}
${unbillable.length > 0 && customerChart('The most unbillable usage, on a scale of its own', unbillable)}
${reasons(total)}
<details${!isLong && html` open`}><summary>Figures for ${customers(lines.length)}</summary>${table(section, total)}</details>
</section>
`;
}

function reasons(total: Figures): Html | false {
  const remarks = remarksOn(total);
  return (
    remarks.length > 0 &&
    html`<h3>Why some is not billed</h3><ul>${each(
      remarks,
      ({ state, quantity, explanation }) =>
        html`<li><strong>${grouped(quantity)} ${state}.</strong> ${explanation}</li>`,
    )}</ul>`
  );
}

function table({ product, dimension, lines }: Dimension, total: Figures): Html {
  const figures = [...FIGURES, ...CORRECTIONS].filter(
    (figure) => figure === 'accepted' || total[figure] !== '0',
  );
  return figuresTable(`${dimension} of ${product}, by customer`, lines, ({ customer }) => customer, [
    ['AWS account', ({ accountIds }) => accountIds.join(', ')],
    ...figures.map((figure): Column<ReportLine> => [capitalised(figure), (line) => grouped(line[figure])]),
    ['Billed worth', ({ worth }) => grouped(worthText(worth.billed)) || NONE],
  ]);
}

function meanings(): Html {
  return html`<section><h2>What the states mean</h2><dl class="meanings">${each(
    STATES,
    (state) => html`<dt>${swatch(state)}${capitalised(state)}</dt><dd>${MEANINGS[state]}</dd>`,
  )}${each(CORRECTIONS, (state) => html`<dt>${capitalised(state)}</dt><dd>${CORRECTION_MEANINGS[state]}</dd>`)}</dl></section>`;
}
