import { quoted } from '../../../../base/input/schema.ts';
import type { Circumstances, DocumentKind, Problem } from '../../../pipeline/document.ts';
import { dayAt, lastDayOf, lengthOf } from '../calendar.ts';
import { Findings } from '../findings.ts';
import { tidied } from '../listing/fields.ts';
import { problemOf } from '../listing/values.ts';
import { LONGEST_TERM } from './dates.ts';
import { type PrivateOffer, privateOfferSchema } from './schema.ts';

/** The API's guide says 26, and the portal's 24. */
const MAX_BUYERS = 26;
const MAX_INSTALMENTS = 86;

export const privateOfferKind: DocumentKind = {
  name: 'PrivateOffer',
  setting: 'catalog',
  validate,
  entitiesOf(document) {
    // Without the product, which one file may give by name and another by id.
    const { name, id } = parsePrivateOffer(document);
    return [`private-offer:${name}`, ...(id ? [`catalog:${id}`] : [])];
  },
};

export function parsePrivateOffer(document: unknown): PrivateOffer {
  return privateOfferSchema.parse(tidied(document));
}

/** Only what holds on any day, since the file of an offer that has lapsed is still a true description of it. */
function validate(document: unknown, { now }: Circumstances): Problem[] {
  const { data: offer, error } = privateOfferSchema.safeParse(tidied(document));
  if (!offer) return error.issues.map(problemOf);
  const findings = new Findings();
  checkBuyers(findings, offer);
  checkTerm(findings, offer);
  checkPrices(findings, offer);
  checkInstalments(findings, offer);
  if (offer.expires < dayAt(now) && !offer.withdrawn) {
    findings.warn(['expires'], `${offer.expires} has passed, so no buyer can accept the offer.`);
  }
  return findings.problems;
}

function checkBuyers(findings: Findings, { buyers = [], replaces, renews }: PrivateOffer): void {
  if (buyers.length === 0 && !replaces) {
    findings.error(
      ['buyers'],
      "Name at least one buyer's account id. Without one, AWS makes the offer public.",
    );
  }
  if (buyers.length > MAX_BUYERS) {
    findings.error(
      ['buyers'],
      `This names ${buyers.length} accounts, and AWS takes ${MAX_BUYERS}. Split the offer.`,
    );
  }
  for (const [index, buyer] of buyers.entries()) {
    if (buyers.indexOf(buyer) < index)
      findings.error(['buyers', index], `${quoted(buyer)} comes twice. Give it once.`);
  }
  if (replaces && renews) {
    findings.error(
      ['renews'],
      'An offer replaces an agreement at once, or renews it at its end. Keep one of the two.',
    );
  }
}

function checkTerm(findings: Findings, { duration, starts, ends, replaces }: PrivateOffer): void {
  if (replaces) {
    if (!ends) findings.error(['ends'], 'A replacement needs the last day of the new agreement. Give it.');
    if (duration) findings.error(['duration'], 'A replacement runs until ends. Remove this.');
  } else if (duration && ends) {
    findings.error(['ends'], 'Give duration or ends, not both.');
  } else if (ends && !starts) {
    findings.error(
      ['ends'],
      'AWS takes an end only with starts or replaces. Add one, or give duration instead.',
    );
  } else if (!duration && !ends) {
    findings.error(['duration'], 'Say how long the agreement lasts, such as P12M.');
  }
  if (starts && ends && ends <= starts)
    findings.error(['ends'], `This is not after starts, ${starts}. Give a later day.`);
  const isTooLong = duration
    ? lengthOf(duration) > lengthOf(LONGEST_TERM)
    : starts && ends && ends > lastDayOf(starts, LONGEST_TERM);
  if (isTooLong)
    findings.error([duration ? 'duration' : 'ends'], 'AWS takes up to 12 years. Shorten the term.');
}

function checkPrices(findings: Findings, { discount, currency = 'USD' }: PrivateOffer): void {
  if (discount && currency !== 'USD') {
    findings.error(
      ['discount'],
      `The public prices are in USD, and nothing converts them. Name each price in ${currency}.`,
    );
  }
}

function checkInstalments(findings: Findings, { instalments, contract, replaces }: PrivateOffer): void {
  if (contract?.quantities && Object.keys(contract.quantities).length === 0) {
    findings.error(['contract', 'quantities'], 'This is empty. Give a quantity, or leave it out.');
  }
  if (!instalments) {
    if (replaces)
      findings.error(
        ['instalments'],
        'A replacement needs what is still to pay, even if that is one amount of 0. Give it.',
      );
    return;
  }
  if (!contract?.quantities) {
    findings.error(
      ['contract', 'quantities'],
      'Instalments pay for fixed quantities. Give them, by dimension.',
    );
  }
  if (instalments.length === 0 || instalments.length > MAX_INSTALMENTS) {
    findings.error(
      ['instalments'],
      `This has ${instalments.length} instalments. AWS takes 1 to ${MAX_INSTALMENTS}.`,
    );
  }
  for (const [index, { date }] of instalments.entries()) {
    if (instalments.findIndex((other) => other.date === date) === index) continue;
    findings.error(['instalments', index, 'date'], `Another instalment falls on ${date}. Merge the two.`);
  }
}
