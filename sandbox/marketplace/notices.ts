import type { Context } from './context.ts';
import type { Listing } from './listings.ts';
import { busEvent, type Notice } from './outbox.ts';
import { type Agreement, acceptedAt, contractsOf, hasContract, inTrial, type License } from './registry.ts';
import { DAY_MS, iso } from './time.ts';

const TOPIC_PREFIX = 'arn:aws:sns:us-east-1:287250355862:aws-mp';
const RESELLER = { accountId: '777788889999', name: 'Example Reseller' };
const RESALE_AUTHORIZATION = 'resaleauthz-examplereseller';
const NO_END = '9999-01-01T00:00:00Z';
const NO_LOCKOUT = { lockoutStartTime: null, disabledBy: null };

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
    const { id, status, startTime, endTime, previousAgreementId, autoRenew, resale } = this.#agreement;
    const amended = intent === 'AMEND';
    const tellsOfRenewal = amended && !resale;
    return this.#agreementEvent(amended ? 'Amended' : 'Created', {
      agreement: {
        id,
        intent,
        status,
        acceptanceTime: iso(acceptedAt(this.#agreement)),
        ...(amended && resale && { amendmentTime: iso(this.#time) }),
        startTime: iso(startTime),
        endTime: endTime === undefined ? NO_END : iso(endTime),
        ...(previousAgreementId && { previousAgreementId }),
        ...(tellsOfRenewal && { autoRenewalEnabled: autoRenew ?? false }),
      },
      ...(tellsOfRenewal && { renewalSummary: NO_LOCKOUT }),
      ...(autoRenew && intent !== 'NEW' && { product: this.#product() }),
    });
  }

  ended(): Notice {
    const { id, status } = this.#agreement;
    return this.#agreementEvent('Ended', { agreement: { id, status } });
  }

  /** Of a coming automatic renewal. Only the proposer hears of it. */
  ending(): Notice[] {
    const { id, status, startTime, endTime, resale } = this.#agreement;
    if (resale || endTime === undefined) return [];
    const agreement = {
      id,
      startTime: iso(startTime),
      endTime: iso(endTime),
      status,
      daysBeforeEndTime: Math.round((endTime - this.#time) / DAY_MS),
      autoRenewalEnabled: true,
    };
    return [
      this.#agreementEvent('Ending', { agreement, renewalSummary: NO_LOCKOUT, product: this.#product() }),
    ];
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

  #agreementEvent(change: string, detail: Record<string, unknown>): Notice {
    const { offerId, resale } = this.#agreement;
    const common = { ...detail, offer: { id: offerId } };
    if (!resale) return this.#event(`Purchase Agreement ${change} - Proposer`, common);
    const { accountId } = this.#context.world;
    const resaleAuthorization = {
      id: RESALE_AUTHORIZATION,
      arn: `arn:aws:aws-marketplace:us-east-1:${accountId}:AWSMarketplace/ResaleAuthorization/${RESALE_AUTHORIZATION}`,
      name: 'Sales through Example Reseller',
      expirationDate: NO_END,
      issuer: { accountId, name: null },
      recipient: RESELLER,
    };
    return this.#event(`Purchase Agreement ${change} - Manufacturer`, {
      ...common,
      product: this.#product(),
      issuedAuthorization: { resaleAuthorization },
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
