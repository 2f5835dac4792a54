import type { Money } from './money.ts';
import type { RecordView } from './records.ts';

/** From this share on, an entitlement counts as nearly used up. */
export const NEARLY_USED = 0.8;

/** A buyer whom nobody has claimed goes by their AWS account id. */
export function buyerOf({ customer, accountId }: { customer?: string | null; accountId: string }): string {
  return customer ?? accountId;
}

/** Whether the id of a hold is that of a pause. */
export function isPauseId(id: string): boolean {
  return /^pause_[\w-]{16}$/.test(id);
}

/** The time under which a record is listed. */
export function timeOfRecord({ hour, takes, sealedAt }: RecordView): string {
  return hour ?? takes[0]?.hour ?? sealedAt;
}

/** Only for sorting. There are no exchange rates here, so the largest amount stands for them all. */
export function faceValueOf(worth: readonly Money[]): number {
  return Math.max(0, ...worth.map(({ amount }) => Number(amount)));
}

/** How many decimal places a currency has. */
export function placesOf(currency: string): number {
  const format = new Intl.NumberFormat('en', { style: 'currency', currency });
  return format.resolvedOptions().maximumFractionDigits ?? 2;
}
