/** An agreement's terms, as GetAgreementTerms shows them. */
import type { Listing } from './listings.ts';
import { contractPrices, currencyOf, unitsOf, usagePrices } from './money.ts';
import { type Agreement, hasContract } from './registry.ts';

interface Rate {
  dimensionKey: string;
  price: string;
}

interface Grant {
  dimensionKey: string;
  maxQuantity?: number;
}

interface Instalment {
  chargeDate: number;
  chargeAmount: string;
}

interface PricedTerm {
  type: string;
  currencyCode: string;
}

/** Each has exactly one of these keys. */
export interface AcceptedTerm {
  legalTerm?: { type: string; documents: { type: string; version: string }[] };
  usageBasedPricingTerm?: PricedTerm & { rateCards: { rateCard: Rate[] }[] };
  freeTrialPricingTerm?: { type: string; duration: string; grants: Grant[] };
  configurableUpfrontPricingTerm?: PricedTerm & {
    rateCards: { selector: { type: string; value: string }; rateCard: Rate[] }[];
    configuration: { selectorValue: string; dimensions: { dimensionKey: string; dimensionValue: number }[] };
  };
  fixedUpfrontPricingTerm?: PricedTerm & { duration: string; price: string; grants: Grant[] };
  paymentScheduleTerm?: PricedTerm & { schedule: Instalment[] };
  validityTerm?: { type: string; agreementDuration: string };
  renewalTerm?: { type: string; configuration: { enableAutoRenew: boolean } };
}

export function acceptedTerms(agreement: Agreement, listing: Listing): AcceptedTerm[] {
  const { trial, termDays, instalments, fixedPrice, autoRenew } = agreement;
  const currencyCode = currencyOf(agreement);
  const rateCard = rateCardOf(usagePrices(agreement, listing));
  const terms: AcceptedTerm[] = [
    { legalTerm: { type: 'LegalTerm', documents: [{ type: 'StandardEula', version: '2022-07-14' }] } },
  ];
  if (rateCard.length > 0) {
    terms.push({
      usageBasedPricingTerm: { type: 'UsageBasedPricingTerm', currencyCode, rateCards: [{ rateCard }] },
    });
  }
  if (trial) {
    const grants = rateCard.map(({ dimensionKey }): Grant => ({ dimensionKey }));
    terms.push({
      freeTrialPricingTerm: { type: 'FreeTrialPricingTerm', duration: `P${trial.days}D`, grants },
    });
  }
  if (fixedPrice !== undefined) terms.push(fixedTerm(agreement, fixedPrice));
  else if (hasContract(agreement)) terms.push(configurableTerm(agreement));
  if (instalments) {
    const schedule = instalments.map(
      ({ at, amount }): Instalment => ({ chargeDate: at / 1000, chargeAmount: amount }),
    );
    terms.push({ paymentScheduleTerm: { type: 'PaymentScheduleTerm', currencyCode, schedule } });
  }
  if (termDays) terms.push({ validityTerm: { type: 'ValidityTerm', agreementDuration: `P${termDays}D` } });
  if (autoRenew)
    terms.push({ renewalTerm: { type: 'RenewalTerm', configuration: { enableAutoRenew: true } } });
  return terms;
}

function fixedTerm(agreement: Agreement, price: string): AcceptedTerm {
  return {
    fixedUpfrontPricingTerm: {
      type: 'FixedUpfrontPricingTerm',
      currencyCode: currencyOf(agreement),
      duration: durationOf(agreement),
      price,
      grants: Object.entries(agreement.entitlements).map(
        ([dimensionKey, value]): Grant => ({
          dimensionKey,
          ...(typeof value === 'number' && { maxQuantity: unitsOf(value) }),
        }),
      ),
    },
  };
}

function configurableTerm(agreement: Agreement): AcceptedTerm {
  const duration = durationOf(agreement);
  const rateCard = rateCardOf(contractPrices(agreement, agreement));
  return {
    configurableUpfrontPricingTerm: {
      type: 'ConfigurableUpfrontPricingTerm',
      currencyCode: currencyOf(agreement),
      rateCards: [{ selector: { type: 'Duration', value: duration }, rateCard }],
      configuration: {
        selectorValue: duration,
        dimensions: Object.entries(agreement.entitlements).map(
          ([dimensionKey, value]): { dimensionKey: string; dimensionValue: number } => ({
            dimensionKey,
            dimensionValue: unitsOf(value),
          }),
        ),
      },
    },
  };
}

function durationOf({ termDays }: Agreement): string {
  return termDays ? `P${termDays}D` : 'P12M';
}

function rateCardOf(prices: Record<string, string>): Rate[] {
  return Object.entries(prices).map(([dimensionKey, price]): Rate => ({ dimensionKey, price }));
}
