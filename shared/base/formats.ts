/** Money and days as the console and a customer's history show them. */

export const LOCALE = 'en-US';
/** Day before month, so that no reader can mistake one for the other. */
export const DATE_LOCALE = 'en-GB';

/** Made on first use, since loading a date format would slow every cold start. */
let dayFormat: Intl.DateTimeFormat | undefined;

/** Intl reads the amount as an exact decimal. Without `maxPlaces`, it rounds to the currency's own places. */
export function currencyText(amount: string, currency: string, maxPlaces?: number): string {
  const format = new Intl.NumberFormat(LOCALE, {
    style: 'currency',
    currency,
    maximumFractionDigits: maxPlaces,
  });
  return format.format(amount as Intl.StringNumericLiteral);
}

/** The day in UTC, such as "9 Jan 2027". */
export function dateText(time: number): string {
  dayFormat ??= new Intl.DateTimeFormat(DATE_LOCALE, { dateStyle: 'medium', timeZone: 'UTC' });
  return dayFormat.format(time);
}
