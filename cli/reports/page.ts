import { compare, distinct, groupBy } from '../../shared/base/collections.ts';
import { type Html, html } from '../../shared/base/html.ts';
import { toMicros } from '../../shared/base/quantity.ts';
import { bar, customerChart, PATTERNS, swatch } from './chart.ts';
import { capitalised, each, grouped, name } from './markup.ts';
import {
  boundsOf,
  FIGURES,
  type Figures,
  type MonthReport,
  type ReportLine,
  STATES,
  type State,
  totalOf,
} from './month.ts';
import { STYLE } from './style.ts';

const MAX_BARS = 12;
const MONTH_NAME = new Intl.DateTimeFormat('en-US', { month: 'long', year: 'numeric', timeZone: 'UTC' });
const ALWAYS_SHOWN: readonly State[] = ['billed', 'pending', 'unbillable'];
const MEANINGS: Readonly<Record<State, string>> = {
  billed: 'AWS took it.',
  pending: 'On its way to AWS.',
  covered: 'A contract or a free trial covers it.',
  unconfirmed: 'It was sent, and no clear answer came. It is never sent again automatically.',
  unbillable: 'It will not be billed unless you resolve its record.',
};

interface Dimension {
  readonly id: string;
  readonly product: string;
  readonly dimension: string;
  readonly lines: readonly ReportLine[];
}

/** One page with no script, which loads nothing. */
export function reportPage({ month, madeAt, customer, items }: MonthReport): string {
  const { from, to } = boundsOf(month);
  const title = `Usage in ${MONTH_NAME.format(new Date(from))}`;
  const dimensions = dimensionsIn(items);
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
<p class="soft">For ${who}, as of ${madeAt.slice(0, 10)} ${madeAt.slice(11, 16)} UTC. ${madeAt < to && 'The month is not over. '}Figures are in event units, by the hour in which the usage happened.</p>
${dimensions.length > 1 && contents(dimensions)}
${each(dimensions, dimensionSection)}
${items.length === 0 ? html`<section><h2>No usage</h2><p>No usage was recorded in this month.</p></section>` : meanings()}
</main>
</body>
</html>
`.markup;
}

function customers(count: number): string {
  return `${grouped(String(count))} customer${count === 1 ? '' : 's'}`;
}

function dimensionsIn(items: readonly ReportLine[]): Dimension[] {
  return [...groupBy(items, ({ product, dimension }) => JSON.stringify([product, dimension]))]
    .sort(([a], [b]) => compare(a, b))
    .map(([key, lines], index) => {
      const [product, dimension]: [string, string] = JSON.parse(key);
      return { id: `dimension-${index + 1}`, product, dimension, lines };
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

function dimensionSection(section: Dimension): Html {
  const { id, product, dimension, lines } = section;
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
  )}</dl>
${bar('In all', total, Number(total.accepted))}
${lines.length > 1 && customerChart(caption, largest(lines, 'accepted'))}
${unbillable.length > 0 && customerChart('The most unbillable usage, on a scale of its own', unbillable)}
${total.reasons.length > 0 && reasons(total)}
<details${!isLong && html` open`}><summary>Figures for ${customers(lines.length)}</summary>${table(section)}</details>
</section>
`;
}

function reasons(total: Figures): Html {
  return html`<h3>Why some is not billed</h3><ul>${each(
    total.reasons,
    ({ state, quantity, explanation }) =>
      html`<li><strong>${grouped(quantity)} ${state}.</strong> ${explanation}</li>`,
  )}</ul>`;
}

function table({ product, dimension, lines }: Dimension): Html {
  const row = (line: ReportLine): Html =>
    html`<tr><th scope="row">${name(line.customer)}</th><td>${line.accountIds.join(', ')}</td>${each(
      FIGURES,
      (figure) => html`<td class="number">${grouped(line[figure])}</td>`,
    )}</tr>\n`;
  return html`<div class="scroll" tabindex="0" role="group" aria-label="${dimension} of ${product}, by customer"><table>
<thead><tr><th scope="col">Customer</th><th scope="col">AWS account</th>${each(
    FIGURES,
    (figure) => html`<th scope="col" class="number">${capitalised(figure)}</th>`,
  )}</tr></thead>
<tbody>${each(lines, row)}</tbody></table></div>`;
}

function meanings(): Html {
  return html`<section><h2>What the states mean</h2><dl class="meanings">${each(
    STATES,
    (state) => html`<dt>${swatch(state)}${capitalised(state)}</dt><dd>${MEANINGS[state]}</dd>`,
  )}</dl></section>`;
}
