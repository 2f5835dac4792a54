import type { Path } from '../../../pipeline/document.ts';
import { lengthOf } from '../calendar.ts';
import type { Findings } from '../findings.ts';
import { differenceText, type Money, moneyOf, moneyText } from './money.ts';
import { type Quote, scheduledTotal, type UnitPrice } from './prices.ts';
import type { PrivateOffer } from './schema.ts';

/** Only to catch a slipped decimal point or a forgotten conversion. The other currencies are near enough to 1. */
const ROUGHLY_A_DOLLAR: Readonly<Record<string, bigint>> = { JPY: 100n };

/** Shows an offer's prices beside the public ones, for the person who approves it. */
export class PriceReview {
  /** Whether any price is under a tenth of the public one. */
  hasLowPrice = false;
  private readonly findings: Findings;
  private readonly offer: PrivateOffer;
  private readonly currency: string;

  constructor(findings: Findings, offer: PrivateOffer) {
    this.findings = findings;
    this.offer = offer;
    this.currency = offer.currency ?? 'USD';
  }

  show(quote: Quote, term: string): void {
    for (const unit of quote.usage) this.showUnit(['usage', unit.key], unit, '');
    const basis = basisOf(quote, term);
    if (this.offer.contract?.quantities) {
      this.showFixedContract(quote, basis);
      return;
    }
    for (const unit of quote.contract) this.showUnit(['contract', 'prices', unit.key], unit, basis);
    const open =
      quote.contract.length > 0
        ? 'the quantities that the buyer chooses, at the prices above'
        : 'nothing committed, only usage';
    this.findings.differs('total contract value', undefined, open);
  }

  /** For a released offer whose instalments are to pay for another term. */
  showNewTerm(quote: Quote, term: string): void {
    this.showTotal(['duration'], quote, basisOf(quote, term));
  }

  private showUnit(path: Path, { price, publicPrice }: UnitPrice, basis: string): void {
    if (price === undefined) return;
    this.findings.differs(path.join('.'), undefined, this.compared(path, price, publicPrice, basis));
  }

  private showFixedContract(quote: Quote, basis: string): void {
    const { contract, computedTotal, prices } = quote;
    const { findings, offer, currency } = this;
    const total = scheduledTotal(prices.instalments);
    const addsUp = total === computedTotal;
    for (const { key, price, publicPrice } of contract) {
      const path = ['contract', 'quantities', key];
      // Instalments that were agreed as a lump sum give no dimension a price of its own.
      const each =
        addsUp && price !== undefined
          ? `at ${this.compared(path, price, publicPrice, basis)}`
          : `(${publicText(publicPrice, basis)})`;
      findings.differs(path.join('.'), undefined, `${prices.quantities[key]} ${each}`);
    }
    for (const { date, amount } of prices.instalments) {
      findings.differs(`instalments[${date}]`, undefined, moneyText(moneyOf(amount), currency));
    }
    if (prices.instalments.length === 0) return;
    this.showTotal(offer.instalments ? ['instalments'] : ['contract'], quote, basis);
    if (!addsUp) this.reportMismatch(total, computedTotal);
  }

  private showTotal(path: Path, { prices, publicTotal, knownPublicTotal }: Quote, basis: string): void {
    const { findings, offer } = this;
    const total = scheduledTotal(prices.instalments);
    const each = (offer.buyers?.length ?? 0) > 1 ? ' for each buyer' : '';
    findings.differs(
      'total contract value',
      undefined,
      this.compared(path, total, publicTotal, basis) + each,
    );
    if (publicTotal === undefined && knownPublicTotal) this.checkNotLow(path, total, knownPublicTotal);
  }

  private reportMismatch(total: Money, computed: Money | undefined): void {
    const { findings, offer, currency } = this;
    if (computed === undefined) {
      if (offer.contract?.prices)
        findings.error(
          ['contract', 'prices'],
          'Only some quantities have a price, so the instalments cannot be checked. Price all or none.',
        );
      return;
    }
    const sums = `The instalments add up to ${moneyText(total, currency)}, and the quantities cost ${moneyText(computed, currency)}`;
    if (offer.contract?.prices)
      findings.error(['instalments'], `${sums} at their prices. Correct one of the two.`);
    else if (offer.discount)
      findings.warn(['instalments'], `${sums} at the discount. The buyer pays the instalments.`);
  }

  private compared(path: Path, price: Money, publicPrice: Money | undefined, basis: string): string {
    const { findings, currency } = this;
    const shown = `${moneyText(price, currency)} (${publicText(publicPrice, basis)}`;
    if (publicPrice === undefined) return `${shown})`;
    this.checkNotLow(path, price, publicPrice);
    if (currency !== 'USD') {
      if (price > 10n * this.roughly(publicPrice))
        findings.warn(
          path,
          `This is over ten times the public ${moneyText(publicPrice, 'USD')}. Check the currency.`,
        );
      return `${shown})`;
    }
    if (price > publicPrice)
      findings.warn(path, `This is above the public ${moneyText(publicPrice, 'USD')}.`);
    return `${shown}, ${differenceText(price, publicPrice)})`;
  }

  private roughly(dollars: Money): Money {
    return dollars * (ROUGHLY_A_DOLLAR[this.currency] ?? 1n);
  }

  private checkNotLow(path: Path, price: Money, publicPrice: Money): void {
    const { findings, currency } = this;
    if (price * 10n >= this.roughly(publicPrice)) return;
    this.hasLowPrice = true;
    findings.warn(
      path,
      `${moneyText(price, currency)} is under a tenth of the public ${moneyText(publicPrice, 'USD')}.`,
    );
  }
}

function basisOf({ publicDuration }: Quote, term: string): string {
  return lengthOf(publicDuration ?? term) === lengthOf(term) ? '' : ` pro rata from ${publicDuration}`;
}

function publicText(price: Money | undefined, basis: string): string {
  return price === undefined ? 'no public price' : `public ${moneyText(price, 'USD')}${basis}`;
}
