import { type Html, html } from '../../shared/base/html.ts';
import { DAY, isoTime } from '../../shared/base/time.ts';
import { boundsOf } from '../support/arguments.ts';
import { each } from './markup.ts';

const LABELLED_DAYS = [1, 8, 15, 22, 28];
/** In percent, so that a quiet day is not mistaken for an idle one. */
const LOWEST = 1.5;

export interface Point {
  /** Such as 2026-12-18. */
  readonly day: string;
  /** Only for the height of its column. */
  readonly value: number;
  /** The exact figure. */
  readonly text: string;
}

/** A column for each day of the month. Nothing if all are empty. */
export function trendChart(caption: string, month: string, points: readonly Point[]): Html | false {
  const used = points.filter(({ value }) => value > 0);
  const [highest] = [...used].sort((a, b) => b.value - a.value);
  if (!highest) return false;
  const { from, to } = boundsOf(month);
  const days = Array.from({ length: (Date.parse(to) - Date.parse(from)) / DAY }, (_, index) =>
    isoTime(Date.parse(from) + index * DAY).slice(0, 10),
  );
  const said = ({ day, text }: Point): string => `${day}: ${text}`;
  const column = (day: string, index: number): Html => {
    const point = used.find((each) => each.day === day);
    const height = point && Math.max(LOWEST, (100 * point.value) / highest.value).toFixed(2);
    return html`<div>${point && html`<i style="height: ${height}%" title="${said(point)}"></i>`}${
      LABELLED_DAYS.includes(index + 1) && html`<span>${String(index + 1)}</span>`
    }</div>`;
  };
  return html`<figure><figcaption>${caption} <small>The highest is ${highest.text}, on day ${String(Number(highest.day.slice(-2)))}.</small></figcaption><div class="trend" role="img" aria-label="${used.map(said).join(', ')}">${each(days, column)}</div></figure>`;
}
