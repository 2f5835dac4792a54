/** Figures and times as people read them. Every time is in UTC. */

import type { Money } from '../../api/money.ts';
import { placesOf } from '../../api/views.ts';
import { amountOf, isZero } from '../../base/amount.ts';
import { currencyText, DATE_LOCALE, dateText, LOCALE } from '../../base/formats.ts';
import { moneyOf } from '../../billing/metering/ledger/worth.ts';
import { isMonth, type Period } from './periods.ts';

const ALL_PLACES = 20;

const NUMBER = new Intl.NumberFormat(LOCALE, { maximumFractionDigits: ALL_PLACES });
const dates = (options: Intl.DateTimeFormatOptions): Intl.DateTimeFormat =>
  new Intl.DateTimeFormat(DATE_LOCALE, { ...options, timeZone: 'UTC' });
const MONTH = dates({ month: 'long', year: 'numeric' });
const MONTH_NAME = dates({ month: 'long' });

/** Intl reads a string as an exact decimal. */
export function numberText(decimal: string | number): string {
  return NUMBER.format(decimal as Intl.StringNumericLiteral);
}

export function counted(count: string | number, noun: string): string {
  return `${numberText(count)} ${noun}${String(count) === '1' ? '' : 's'}`;
}

export function amountText(amount: string, currency: string): string {
  return currencyText(amount, currency, ALL_PLACES);
}

/** To the cent, unless that would show something as nothing. */
export function rounded(amount: string, currency: string): string {
  const near = amountOf(amount).round(placesOf(currency));
  return isZero(near) ? amount : moneyOf(near);
}

export function worthText(worth: readonly Money[]): string {
  const texts = worth.map(({ amount, currency }) =>
    amount === null || currency === null ? 'an unknown amount' : `~${amountText(amount, currency)}`,
  );
  return texts.join(' and ') || 'nothing';
}

/** For a chart's axis only. */
export function roughText(value: number, currency?: string): string {
  const style = currency ? 'currency' : 'decimal';
  return new Intl.NumberFormat(LOCALE, {
    style,
    currency,
    notation: 'compact',
    maximumSignificantDigits: 3,
  }).format(value);
}

export function dayText(time: string): string {
  return dateText(Date.parse(time));
}

export function timeText(time: string): string {
  return `${dayText(time)}, ${time.slice(11, 16)}`;
}

export function periodText(period: Period): string {
  return isMonth(period) ? MONTH.format(Date.parse(period)) : dayText(period);
}

export function monthName(month: Period): string {
  return MONTH_NAME.format(Date.parse(month));
}

/** `not_sealed` and `INCORRECT_METERING` become "Not sealed" and "Incorrect metering". */
export function codeText(code: string): string {
  return code.charAt(0).toUpperCase() + code.slice(1).toLowerCase().replace(/[_-]/g, ' ');
}

/** `PrivateOffer` becomes "Private offer". */
export function kindText(kind: string): string {
  return codeText(kind.replace(/(?<=[a-z])(?=[A-Z])/g, ' '));
}

/** Writes out the ISO durations and dates in a text: P12M becomes "12 months", and 2027-01-09 "9 Jan 2027". */
export function timesInWords(text: string): string {
  return text
    .replace(/\bP(\d+)([MD])\b/g, (_, count, unit) => counted(count, unit === 'M' ? 'month' : 'day'))
    .replace(/\b\d{4}-\d\d-\d\d\b/g, dayText);
}

export function tagsText(tags: Readonly<Record<string, string>>): string {
  return Object.entries(tags)
    .map(([key, value]) => `${key}=${value}`)
    .join(', ');
}
