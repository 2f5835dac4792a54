import type { Path } from '../../../pipeline/document.ts';
import { type Day, daysBetween, durationOf, lastDayOf, partsOf } from '../calendar.ts';
import type { Findings } from '../findings.ts';
import type { Json } from '../listing/fields.ts';
import type { Instalment, PrivateOffer } from './schema.ts';

const LATEST_START = 'P36M';
export const LONGEST_TERM = 'P144M';

type Dated = Pick<PrivateOffer, 'expires' | 'duration' | 'starts' | 'ends'>;

/** The agreement's last day, where it does not depend on when the buyer accepts. */
export function endOf({ starts, ends, duration }: Dated): Day | undefined {
  return ends ?? (starts && duration ? lastDayOf(starts, duration) : undefined);
}

/** How long the agreement lasts, if it is accepted today. */
export function termOf({ starts, ends, duration }: Dated, today: Day): string {
  const first = starts ?? today;
  return duration ?? (ends && ends > first ? durationOf(first, ends) : 'P1D');
}

/** `isPrepaidHourly` is for an AMI or a container whose hours can be bought ahead. */
export function validityOf(offer: Dated, today: Day, isPrepaidHourly: boolean): Json {
  const AgreementEndDate = endOf(offer);
  if (AgreementEndDate) {
    // Every product that takes a start takes it with an end. Not all take it with a duration.
    return { ...(offer.starts && { AgreementStartDate: offer.starts }), AgreementEndDate };
  }
  if (!isPrepaidHourly) return { AgreementDuration: offer.duration };
  // A buyer who accepts today can buy more until the offer expires, and the agreement must outlast that too.
  const days = daysBetween(today, offer.expires) + partsOf(offer.duration ?? '').days + 1;
  return { AgreementDuration: `P${days}D` };
}

/** What AWS asks of the expiry, whether the offer is new or is being extended. */
export function checkExpiry(findings: Findings, offer: Dated, instalments: readonly Instalment[]): void {
  const { expires, starts } = offer;
  const end = endOf(offer);
  if (starts && expires >= starts) {
    findings.error(
      ['expires'],
      `The offer must expire before the agreement starts on ${starts}. Give an earlier day.`,
    );
  } else if (end && expires >= end) {
    findings.error(
      ['expires'],
      `The offer must expire before the agreement ends on ${end}. Give an earlier day.`,
    );
  }
  const second = instalments[1]?.date;
  if (second && second <= expires) {
    findings.error(
      ['expires'],
      `Only one instalment may fall on or before this day, and the second is on ${second}. Give an earlier day, or a later schedule in a new offer.`,
    );
  }
}

export function checkNewDates(
  findings: Findings,
  offer: PrivateOffer,
  instalments: readonly Instalment[],
  today: Day,
): void {
  if (offer.expires < today)
    findings.error(['expires'], `A new offer cannot expire in the past. Give ${today} or a later day.`);
  if (offer.starts && offer.starts <= today) {
    findings.error(
      ['starts'],
      'This is not in the future. Give a later day, or leave it out to start on acceptance.',
    );
  } else checkExpiry(findings, offer, instalments);
  if (offer.starts && offer.starts > lastDayOf(today, LATEST_START)) {
    findings.error(['starts'], 'AWS takes a start within three years. Give an earlier day.');
  }
  if (offer.ends && !offer.starts && offer.ends > lastDayOf(today, LONGEST_TERM)) {
    findings.error(['ends'], 'AWS takes an end within 12 years. Give an earlier day.');
  }
  for (const { date } of offer.instalments ?? []) {
    if (date < today)
      findings.error(pathOf(offer, date), `${date} has passed. Give ${today} or a later day.`);
  }
  checkLastCharge(findings, offer, instalments, today);
}

export function checkLastCharge(
  findings: Findings,
  offer: PrivateOffer,
  instalments: readonly Instalment[],
  today: Day,
): void {
  const last = instalments.at(-1)?.date;
  const fixedEnd = endOf(offer);
  const end = fixedEnd ?? lastDayOf(today, termOf(offer, today));
  if (!last || (fixedEnd ? last < end : last <= end)) return;
  const when = fixedEnd ? `ends on ${end}` : `would end on ${end} if it were accepted today`;
  const mend = offer.instalments ? '' : ' Give instalments with an earlier day, or a longer term.';
  findings.error(
    pathOf(offer, last),
    `The payment on ${last} must come before the end of the agreement, which ${when}.${mend}`,
  );
}

function pathOf({ instalments }: PrivateOffer, date: Day): Path {
  return instalments ? ['instalments', instalments.findIndex((it) => it.date === date), 'date'] : ['expires'];
}
