import {
  type AcceptedTerm,
  type AgreementViewSummary,
  DescribeAgreementCommand,
  GetAgreementTermsCommand,
  MarketplaceAgreementClient,
  SearchAgreementsCommand,
} from '@aws-sdk/client-marketplace-agreement';
import { withTimeout } from '../../../../base/aws-client-options.ts';
import { collect } from '../../../../base/collections.ts';
import { allPages } from '../../../../base/pages.ts';
import type { Clock } from '../../../../base/ports.ts';
import { found, granted, pacedCalls } from './adapter-calls.ts';
import type { AcceptedTerms, Agreement, AgreementReader } from './api.ts';

export function createAgreementClient(): MarketplaceAgreementClient {
  return new MarketplaceAgreementClient({ ...withTimeout(6000), region: 'us-east-1' });
}

export function createAgreementReader(
  client: Pick<MarketplaceAgreementClient, 'send'>,
  clock: Clock,
): AgreementReader {
  const call = pacedCalls(clock);
  return {
    async describe(agreementId) {
      const command = new DescribeAgreementCommand({ agreementId });
      const answer = found(await call('DescribeAgreement', () => client.send(command)));
      return answer && agreementOf({ ...answer, agreementId });
    },

    madeFrom(OfferId) {
      const filters = Object.entries({
        PartyType: 'Proposer',
        AgreementType: 'PurchaseAgreement',
        OfferId,
      }).map(([name, value]) => ({ name, values: [value] }));
      const agreements = allPages(async (nextToken) => {
        const command = new SearchAgreementsCommand({ catalog: 'AWSMarketplace', filters, nextToken });
        const page = granted(await call('SearchAgreements', () => client.send(command)));
        return { items: (page.agreementViewSummaries ?? []).map(agreementOf), token: page.nextToken };
      });
      return collect(agreements);
    },

    async terms(agreementId) {
      const terms = allPages(async (nextToken) => {
        const command = new GetAgreementTermsCommand({ agreementId, nextToken });
        const page = granted(await call('GetAgreementTerms', () => client.send(command)));
        return { items: page.acceptedTerms ?? [], token: page.nextToken };
      });
      return termsOf(await collect(terms));
    },
  };
}

function agreementOf(view: AgreementViewSummary): Agreement {
  return {
    id: view.agreementId ?? '',
    status: view.status ?? 'UNKNOWN',
    buyer: view.acceptor?.accountId ?? '',
    productIds: (view.proposalSummary?.resources ?? []).flatMap(({ id }) => id ?? []),
    startsAt: view.startTime?.getTime(),
    endsAt: view.endTime?.getTime(),
  };
}

function termsOf(terms: readonly AcceptedTerm[]): AcceptedTerms {
  const configurable = terms.find(
    (term) => term.configurableUpfrontPricingTerm,
  )?.configurableUpfrontPricingTerm;
  const { selectorValue, dimensions = [] } = configurable?.configuration ?? {};
  const { rateCard = [] } = configurable?.rateCards?.find((it) => it.selector?.value === selectorValue) ?? {};
  const priced = terms.map(
    (term) =>
      term.configurableUpfrontPricingTerm ??
      term.fixedUpfrontPricingTerm ??
      term.paymentScheduleTerm ??
      term.usageBasedPricingTerm ??
      term.recurringPaymentTerm,
  );
  return {
    currency: priced.find((term) => term?.currencyCode)?.currencyCode,
    hasUsage: terms.some((term) => term.usageBasedPricingTerm),
    hasContract: terms.some((term) => term.configurableUpfrontPricingTerm ?? term.fixedUpfrontPricingTerm),
    chosen: dimensions.map(({ dimensionKey, dimensionValue = 0 }) => ({
      quantity: dimensionValue,
      price: rateCard.find((rate) => rate.dimensionKey === dimensionKey)?.price,
    })),
    charges: terms
      .flatMap((term) => term.paymentScheduleTerm?.schedule ?? [])
      .map(({ chargeDate, chargeAmount = '0' }) => ({
        at: chargeDate?.getTime() ?? 0,
        amount: chargeAmount,
      })),
  };
}
