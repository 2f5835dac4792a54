import { quoted } from '../../../../base/input/schema.ts';
import { addDays, type Day, dayAt } from '../calendar.ts';
import type { Findings } from '../findings.ts';
import type { AcceptedTerms, Agreement } from '../service/api.ts';
import { moneyText } from './money.ts';
import { scheduledTotal } from './prices.ts';
import type { Product } from './product.ts';
import { type PrivateOffer, renewedAgreement } from './schema.ts';

/** The agreement that an offer replaces or renews. */
export type Predecessor = Agreement & AcceptedTerms;

export function checkPredecessor(
  findings: Findings,
  offer: PrivateOffer,
  product: Product,
  agreement: Predecessor | undefined,
  now: number,
): void {
  const id = offer.replaces ?? renewedAgreement(offer);
  const path = [offer.replaces ? 'replaces' : 'renews'];
  if (id === undefined) return;
  if (!agreement) {
    findings.error(
      path,
      `AWS shows you no agreement ${quoted(id)}. "stallkeeper subscriptions ID" shows a buyer's agreement.`,
    );
    return;
  }
  if (!agreement.productIds.includes(product.id)) {
    findings.error(path, `${id} is for ${agreement.productIds.join(', ')}, not ${product.id}. Check both.`);
  }
  checkCurrency(findings, offer, agreement);
  if (offer.replaces) checkReplacement(findings, offer, product, agreement, now);
  else checkRenewal(findings, offer, agreement, dayAt(now));
}

/** AWS lets the currency change, and converts nothing. So a file that changes it must say so. */
function checkCurrency(findings: Findings, offer: PrivateOffer, { id, currency }: Predecessor): void {
  if (currency === undefined || currency === (offer.currency ?? 'USD')) return;
  if (offer.currency) {
    findings.warn(
      ['currency'],
      `${id} is in ${currency}, and this offer in ${offer.currency}. Check that you have converted every amount.`,
    );
  } else {
    findings.error(
      ['currency'],
      `${id} is in ${currency}, and an offer without a currency is in USD. Give currency: ${currency}, or USD to change it.`,
    );
  }
}

function checkReplacement(
  findings: Findings,
  { buyers = [], starts, expires }: PrivateOffer,
  product: Product,
  agreement: Predecessor,
  now: number,
): void {
  const { id, status, buyer, startsAt = now, charges, currency = 'USD', hasUsage, hasContract } = agreement;
  if (product.type !== 'saas' || product.model !== 'Contract' || !hasContract) {
    findings.error(['replaces'], 'AWS replaces only SaaS contracts. Make an ordinary offer instead.');
  } else if (hasUsage !== product.metered.length > 0) {
    findings.error(
      ['replaces'],
      `AWS lets a replacement neither add nor drop usage pricing, and ${id} has ${hasUsage ? 'some' : 'none'}.`,
    );
  }
  if (status !== 'ACTIVE')
    findings.error(['replaces'], `${id} is ${status}, and only an active one can be replaced. Use renews.`);
  if (buyers.some((account) => account !== buyer)) {
    findings.error(
      ['buyers'],
      `A replacement goes to the buyer of ${id} alone, who is ${buyer}. Check both.`,
    );
  }
  const bookedStart = startsAt > now ? dayAt(startsAt) : undefined;
  if (starts !== bookedStart) {
    findings.error(
      ['starts'],
      bookedStart
        ? `${id} has not started, so its replacement must start with it. Give starts: ${bookedStart}.`
        : `${id} has started, so its replacement starts when it is accepted. Remove this, or use renews.`,
    );
  }
  const pending = charges.filter(({ at }) => at > now);
  if (pending.length === 0) return;
  findings.warn(
    ['replaces'],
    `Acceptance cancels what ${id} has not invoiced yet, which is ${moneyText(scheduledTotal(pending), currency)}. Add what is still owed to these instalments.`,
  );
  const [racing] = pending
    .map(({ at }) => dayAt(at))
    .filter((day) => day <= expires)
    .sort();
  if (!racing) return;
  findings.warn(
    ['expires'],
    `${id} invoices an instalment on ${racing}. If you carry it over, a buyer who accepts from that day on pays it twice. Give an earlier day.`,
  );
}

function checkRenewal(
  findings: Findings,
  { buyers = [], starts }: PrivateOffer,
  { id, buyer, status, endsAt }: Predecessor,
  today: Day,
): void {
  if (!buyers.includes(buyer))
    findings.error(['buyers'], `The buyer of ${id} is ${buyer}. Name that account.`);
  // An agreement without an end has one in the year 9999.
  const last = endsAt === undefined ? undefined : dayAt(endsAt - 1);
  if (status !== 'ACTIVE' || !last || last < today || last.startsWith('9999')) return;
  const next = addDays(last, 1);
  if (starts === next) return;
  const mend = `To follow on, give starts: ${next}.`;
  if (starts && starts < next) {
    findings.error(['starts'], `${id} runs until ${last}, and the buyer cannot book an overlap. ${mend}`);
  } else {
    findings.warn(
      ['starts'],
      `${id} runs until ${last}, and this offer ${starts ? 'leaves a gap' : 'can start sooner'}. ${mend}`,
    );
  }
}
