import { CANCELLATION_STEPS, type CancellationStep, lockoutStartOf } from './agreement-news.ts';
import type { Context } from './context.ts';
import type { Listing } from './listings.ts';
import { currencyOf, formatMoney, renewalValue } from './money.ts';
import { busEvent, type Notice } from './outbox.ts';
import { type Agreement, acceptedAt, contractsOf, hasContract, inTrial, type License } from './registry.ts';
import { DAY_MS, iso } from './time.ts';

const TOPIC_PREFIX = 'arn:aws:sns:us-east-1:287250355862:aws-mp';
const RESELLER = { accountId: '777788889999', name: 'Example Reseller' };
const RESALE_AUTHORIZATION = 'resaleauthz-examplereseller';
const NO_END = '9999-01-01T00:00:00Z';

type SnsAction = 'subscribe-success' | 'unsubscribe-pending' | 'unsubscribe-success' | 'entitlement-updated';

/** What AWS can say about one agreement at one moment. */
export class Notices {
  readonly #context: Context;
  readonly #agreement: Agreement;
  readonly #license: License;
  readonly #listing: Listing;
  readonly #time: number;

  constructor(context: Context, agreement: Agreement, time: number) {
    this.#context = context;
    this.#agreement = agreement;
    this.#license = context.registry.licenseOf(agreement);
    this.#listing = context.registry.listingOf(this.#license);
    this.#time = time;
  }

  agreed(intent: 'NEW' | 'RENEW' | 'REPLACE' | 'AMEND'): Notice {
    const { status, previousAgreementId, autoRenew, resale } = this.#agreement;
    const amended = intent === 'AMEND';
    const tellsOfRenewal = amended && !resale;
    return this.#agreementEvent(amended ? 'Amended' : 'Created', {
      agreement: {
        ...this.#term(),
        intent,
        status,
        acceptanceTime: iso(acceptedAt(this.#agreement)),
        ...(amended && resale && { amendmentTime: iso(this.#time) }),
        ...(previousAgreementId && { previousAgreementId }),
        ...(tellsOfRenewal && { autoRenewalEnabled: autoRenew ?? false }),
      },
      ...(tellsOfRenewal && { renewalSummary: this.#optOut() }),
      ...(autoRenew && intent !== 'NEW' && { product: this.#product() }),
    });
  }

  ended(): Notice {
    const { id, status } = this.#agreement;
    return this.#agreementEvent('Ended', { agreement: { id, status } });
  }

  ending(): Notice {
    const { status, endTime = this.#time } = this.#agreement;
    const daysBeforeEndTime = Math.round((endTime - this.#time) / DAY_MS);
    return this.#agreementEvent('Ending', {
      agreement: { ...this.#term(), status, daysBeforeEndTime, autoRenewalEnabled: true },
      renewalSummary: this.#optOut(),
      product: this.#product(),
    });
  }

  termsFinalized(): Notice {
    const lockoutStart = lockoutStartOf(this.#agreement);
    return this.#renewalEvent('Terms Finalized', {
      termsFinalizedTime: iso(this.#time),
      lockoutReached: lockoutStart === undefined ? null : this.#time >= lockoutStart,
      lockoutStartTime: this.#optOut().lockoutStartTime,
    });
  }

  renewalUpcoming(): Notice {
    return this.#renewalEvent('Upcoming', { lockoutReached: true });
  }

  /** No request is kept, so each step is dated now. A manufacturer learns neither the agreement nor the buyer. */
  cancellationRequest(step: CancellationStep): Notice {
    const { id, offerId, resale } = this.#agreement;
    const { productId } = this.#listing;
    const request = {
      id: id.replace('agmt-', 'acr-'),
      reasonCode: 'INCORRECT_TERMS_ACCEPTED',
      statusCode: CANCELLATION_STEPS[step],
      createdAt: iso(this.#time),
      updatedAt: iso(this.#time),
    };
    if (resale) {
      return this.#bareEvent(`Agreement ${step} - Manufacturer`, [], {
        agreement: { productId, resaleAuthorizationId: RESALE_AUTHORIZATION },
        issuedAuthorization: this.#issuedAuthorization(),
        agreementCancellationRequest: request,
      });
    }
    return this.#bareEvent(`Agreement ${step} - Proposer`, [], {
      agreement: { id, acceptorId: this.#license.accountId, productId, offerId },
      agreementCancellationRequest: { ...request, reasonMessage: '', statusMessage: '' },
    });
  }

  adjustment(outcome: 'Completed' | 'Failed', detail: Record<string, unknown>): Notice {
    const detailType = `Purchase Agreement Billing Adjustment ${outcome} - Proposer`;
    return this.#bareEvent(detailType, [], detail);
  }

  license(change: 'Updated' | 'Deprovisioned'): Notice {
    return this.#event(`License ${change} - Manufacturer`, {
      license: { arn: this.#license.arn },
      product: { code: this.#listing.productCode, id: this.#listing.productId },
      offer: { id: this.#agreement.offerId },
      ...(inTrial(this.#agreement, this.#time) && { isFreeTrialTermPresent: 'true' }),
    });
  }

  /** AWS publishes no schema for this one, so it holds only what all the others do. */
  trialConverted(): Notice {
    return this.#event('Purchase Agreement Free Trial Converted - Manufacturer', {});
  }

  advisory(change: 'Issued' | 'Resolved'): Notice {
    return this.#event(`Purchase Agreement Advisory ${change} - Manufacturer`, {
      product: { id: this.#listing.productId },
      offer: { id: this.#agreement.offerId },
      advisory: { [change === 'Issued' ? 'issuedAt' : 'resolvedAt']: iso(this.#time) },
    });
  }

  /** Nothing, unless the product has the legacy topics. Only contracts have an entitlement topic. */
  sns(action: SnsAction): Notice[] {
    const { legacySns, productCode } = this.#listing;
    const topic = action === 'entitlement-updated' ? 'entitlement' : 'subscription';
    if (legacySns !== true && legacySns !== topic) return [];
    if (topic === 'entitlement' && !contractsOf(this.#agreement).some(hasContract)) return [];
    const message = {
      action,
      // The identifier can come padded, so here it always does.
      'customer-identifier': ` ${this.#license.customerIdentifier}`,
      'product-code': productCode,
      ...(action === 'subscribe-success' && {
        'offer-identifier': this.#agreement.offerId,
        isFreeTrialTermPresent: String(inTrial(this.#agreement, this.#time)),
      }),
    };
    return [
      { topicArn: `${TOPIC_PREFIX}-${topic}-notification-${productCode}`, message: JSON.stringify(message) },
    ];
  }

  #product(): { id: string; title: string } {
    return { id: this.#listing.productId, title: this.#listing.name };
  }

  #term(): Record<string, string> {
    const { id, startTime, endTime } = this.#agreement;
    return { id, startTime: iso(startTime), endTime: endTime === undefined ? NO_END : iso(endTime) };
  }

  #optOut(): { lockoutStartTime: string | null; disabledBy: null } {
    const start = lockoutStartOf(this.#agreement);
    return { lockoutStartTime: start === undefined ? null : iso(start), disabledBy: null };
  }

  #issuedAuthorization(): Record<string, unknown> {
    const { accountId } = this.#context.world;
    const resaleAuthorization = {
      id: RESALE_AUTHORIZATION,
      arn: `arn:aws:aws-marketplace:us-east-1:${accountId}:AWSMarketplace/ResaleAuthorization/${RESALE_AUTHORIZATION}`,
      name: 'Sales through Example Reseller',
      expirationDate: NO_END,
      issuer: { accountId, name: null },
      recipient: RESELLER,
    };
    return { resaleAuthorization };
  }

  #renewalEvent(stage: 'Terms Finalized' | 'Upcoming', summary: Record<string, unknown>): Notice {
    const currency = currencyOf(this.#agreement);
    const tcv = formatMoney(renewalValue(this.#agreement), currency);
    return this.#event(`Purchase Agreement Renewal ${stage} - Proposer`, {
      agreement: this.#term(),
      renewalSummary: { tcv, currency, ...summary },
      product: this.#product(),
    });
  }

  #agreementEvent(change: string, detail: Record<string, unknown>): Notice {
    const { offerId, resale } = this.#agreement;
    const common = { ...detail, offer: { id: offerId } };
    if (!resale) return this.#event(`Purchase Agreement ${change} - Proposer`, common);
    return this.#event(`Purchase Agreement ${change} - Manufacturer`, {
      ...common,
      product: this.#product(),
      issuedAuthorization: this.#issuedAuthorization(),
    });
  }

  #event(detailType: string, detail: Record<string, unknown>): Notice {
    const { id, resale } = this.#agreement;
    return this.#bareEvent(detailType, [`arn:aws:aws-marketplace::aws:agreement:${id}`], {
      acceptor: { accountId: this.#license.accountId },
      proposer: { accountId: resale ? RESELLER.accountId : this.#context.world.accountId },
      ...detail,
    });
  }

  #bareEvent(detailType: string, resources: string[], detail: Record<string, unknown>): Notice {
    return busEvent(this.#context, this.#time, {
      source: 'aws.agreement-marketplace',
      'detail-type': detailType,
      resources,
      detail: { catalog: 'AWSMarketplace', agreement: { id: this.#agreement.id }, ...detail },
    });
  }
}
