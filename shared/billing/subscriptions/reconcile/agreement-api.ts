import {
  type AcceptedTerm,
  type AgreementViewSummary,
  DescribeAgreementCommand,
  GetAgreementTermsCommand,
  type MarketplaceAgreementClient,
  SearchAgreementsCommand,
} from '@aws-sdk/client-marketplace-agreement';
import { unlessNotFound } from '../../../base/aws-errors.ts';
import { distinct } from '../../../base/collections.ts';
import { createPacer } from '../../../base/pacing.ts';
import type { Clock } from '../../../base/ports.ts';
import { secondOf } from '../../../base/time.ts';
import type { WithFreeTrial } from './agreement-client.ts';
import type { AgreementApi, AgreementSummary } from './ports.ts';
import { termsOf } from './terms.ts';

const CALLS_PER_SECOND = 5;
const MAX_TERM_PAGES = 20;
/** A renewal comes before the end of what it renews, whichever pages they are on. */
const LIVE_FIRST = { sortBy: 'EndTime', sortOrder: 'DESCENDING' } as const;

export function agreementApi(client: Pick<MarketplaceAgreementClient, 'send'>, clock: Clock): AgreementApi {
  const [paceSearch, paceTerms] = [
    createPacer(clock, CALLS_PER_SECOND),
    createPacer(clock, CALLS_PER_SECOND),
  ];
  /** The terms give the trial's planned length. This is when it really turns paid. */
  const trialEndOf = async (agreementId: string): Promise<number | undefined> => {
    await paceTerms();
    const answer = await client.send(new DescribeAgreementCommand({ agreementId })).catch(unlessNotFound);
    const time = (answer as WithFreeTrial | undefined)?.freeTrialSummary?.trialEndTime;
    return time && secondOf(time.getTime());
  };
  return {
    async search(productId, nextToken) {
      const filters = Object.entries({
        PartyType: 'Proposer',
        AgreementType: 'PurchaseAgreement',
        ResourceIdentifier: productId,
      }).map(([name, value]) => ({ name, values: [value] }));
      await paceSearch();
      const page = await client.send(
        new SearchAgreementsCommand({
          catalog: 'AWSMarketplace',
          filters,
          sort: LIVE_FIRST,
          maxResults: 50,
          nextToken,
        }),
      );
      return {
        agreements: (page.agreementViewSummaries ?? []).flatMap(summaryOf),
        nextToken: page.nextToken || undefined,
      };
    },

    async terms(agreementId) {
      const terms: AcceptedTerm[] = [];
      let nextToken: string | undefined;
      for (let count = 0; count < MAX_TERM_PAGES; count++) {
        await paceTerms();
        const page = await client
          .send(new GetAgreementTermsCommand({ agreementId, maxResults: 50, nextToken }))
          .catch(unlessNotFound);
        if (!page) return 'not-found';
        terms.push(...(page.acceptedTerms ?? []));
        nextToken = page.nextToken;
        if (nextToken) continue;
        const hasTrial = terms.some(({ freeTrialPricingTerm }) => freeTrialPricingTerm);
        return { ...termsOf(terms), trialEndsAt: hasTrial ? await trialEndOf(agreementId) : undefined };
      }
      throw new Error(`GetAgreementTerms did not end within ${MAX_TERM_PAGES} pages.`);
    },
  };
}

function summaryOf(view: AgreementViewSummary): AgreementSummary[] {
  const { agreementId, status, acceptor, startTime = view.acceptanceTime, endTime, entitlements = [] } = view;
  if (!agreementId || !status || !acceptor?.accountId || !startTime) return [];
  return [
    {
      agreementId,
      accountId: acceptor.accountId,
      status,
      startsAt: secondOf(startTime.getTime()),
      endsAt: endTime && secondOf(endTime.getTime()),
      updatedAt: view.lastUpdateTime && secondOf(view.lastUpdateTime.getTime()),
      licenseArns: distinct(entitlements.map(({ licenseArn }) => licenseArn)),
    },
  ];
}
