import { grouped } from '../../shared/base/figures.ts';
import { type Html, html } from '../../shared/base/html.ts';
import { each, name } from './markup.ts';
import { type Figures, type ReportLine, STATES, type State } from './month.ts';

/** In percent. A little unbillable usage beside much that was billed must still show. */
const THINNEST = 0.6;
/** Each state has a texture as well as a colour, for print and for colour-blind readers. */
const TEXTURES: Readonly<Record<State, string>> = {
  billed: '',
  pending: 'M-1 1l2-2M0 8l8-8M7 9l2-2',
  covered: 'M3 4h2',
  unconfirmed: 'M4 0v8',
  unbillable: 'M0 0l8 8M0 8l8-8',
};

export const PATTERNS: Html = html`<svg class="patterns" aria-hidden="true"><defs>${each(
  STATES,
  (state) =>
    html`<pattern id="${state}" width="8" height="8" patternUnits="userSpaceOnUse"><rect width="8" height="8" fill="var(--${state})"/><path d="${TEXTURES[state]}"/></pattern>`,
)}</defs></svg>`;

export function swatch(state: State): Html {
  return html`<svg class="swatch" aria-hidden="true"><rect width="16" height="16" rx="3" fill="url(#${state})"/></svg>`;
}

/** A stacked bar, on a scale whose full width is `full`. */
export function bar(label: string, figures: Figures, full: number): Html {
  const states = STATES.filter((state) => Number(figures[state]) > 0);
  const widths = states.map((state) => Math.max(THINNEST, (100 * Number(figures[state])) / full));
  const before = (index: number): number => widths.slice(0, index).reduce((a, b) => a + b, 0);
  const percent = (width = 0): string =>
    `${((100 * width) / Math.max(100, before(widths.length))).toFixed(2)}%`;
  const said = (state: State): string => `${grouped(figures[state])} ${state}`;
  return html`<svg class="bar" role="img" aria-label="${label}: ${states.map(said).join(', ')}">${each(
    states,
    (state, index) =>
      html`<rect x="${percent(before(index))}" width="${percent(widths[index])}" height="100%" fill="url(#${state})"><title>${said(state)}</title></rect>`,
  )}</svg>`;
}

/** The labels are HTML, so that they wrap and keep their size on a narrow screen. */
export function customerChart(caption: string, lines: readonly ReportLine[]): Html {
  const full = Math.max(...lines.map(({ accepted }) => Number(accepted)));
  return html`<figure><figcaption>${caption}</figcaption><div class="chart">${each(
    lines,
    (line) =>
      html`${name(line.customer)}${bar(line.customer, line, full)}<span class="number">${grouped(line.accepted)}</span>`,
  )}</div></figure>`;
}
