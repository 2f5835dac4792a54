import {
  BatchCreateBillingAdjustmentRequestCommand,
  GetBillingAdjustmentRequestCommand,
  ListBillingAdjustmentRequestsCommand,
  MarketplaceAgreementClient,
} from '@aws-sdk/client-marketplace-agreement';
import { withTimeout } from '../../base/aws-client-options.ts';
import { createPacer } from '../../base/pacing.ts';
import { allPages } from '../../base/pages.ts';
import type { Clock } from '../../base/ports.ts';
import { HOUR } from '../../base/time.ts';
import { type Refund, referenceOf } from './refund.ts';

const CREATES_PER_SECOND = 2;
const READS_PER_SECOND = 5;
const PAGE_LIMIT = { name: 'ListBillingAdjustmentRequests', maxPages: 100 };
/** After these, the same request may go through later. */
const PASSING = ['ThrottlingException', 'ExpiredTokenException', 'InvalidSignatureException'];

/** What one call came to. Only after an `unknown` one can there be a refund that we have not heard of. */
type Submission =
  | { readonly outcome: 'taken'; readonly adjustmentId: string }
  | { readonly outcome: 'refused' | 'deferred' | 'unknown'; readonly error: string };

/** AWS calls a refund a billing adjustment. */
export interface AdjustmentApi {
  submit(refund: Refund): Promise<Submission>;
  /** The id of the adjustment that bears the refund's reference. */
  find(refund: Refund): Promise<string | undefined>;
  read(refund: Refund, adjustmentId: string): Promise<{ status?: string; statusMessage?: string }>;
}

/** It makes no retries of its own, since the last answer would hide an earlier call that went through. */
export function createAdjustmentClient(): MarketplaceAgreementClient {
  return new MarketplaceAgreementClient({ ...withTimeout(10_000), maxAttempts: 1 });
}

export function adjustmentApi(client: Pick<MarketplaceAgreementClient, 'send'>, clock: Clock): AdjustmentApi {
  const [paceCreate, paceRead] = [
    createPacer(clock, CREATES_PER_SECOND),
    createPacer(clock, READS_PER_SECOND),
  ];
  const read = async (
    { agreementId }: Refund,
    billingAdjustmentRequestId: string | undefined,
  ): Promise<{ status?: string; statusMessage?: string; description?: string }> => {
    await paceRead();
    return client.send(new GetBillingAdjustmentRequestCommand({ agreementId, billingAdjustmentRequestId }));
  };

  return {
    read,

    async submit(refund) {
      const entry = {
        agreementId: refund.agreementId,
        originalInvoiceId: refund.invoiceId,
        adjustmentAmount: refund.amount,
        currencyCode: refund.currency,
        adjustmentReasonCode: refund.reason,
        description: referenceOf(refund),
        clientToken: refund.token,
      };
      await paceCreate();
      try {
        const { items = [], errors = [] } = await client.send(
          new BatchCreateBillingAdjustmentRequestCommand({ billingAdjustmentRequestEntries: [entry] }),
        );
        const adjustmentId = items[0]?.billingAdjustmentRequestId;
        if (adjustmentId) return { outcome: 'taken', adjustmentId };
        const { code, message = 'AWS gave no answer for it.' } = errors[0] ?? {};
        const isRefusal = code === 'VALIDATION_EXCEPTION' || code === 'RESOURCE_NOT_FOUND_EXCEPTION';
        return { outcome: isRefusal ? 'refused' : 'unknown', error: message };
      } catch (error) {
        return submissionAfter(error as Error);
      }
    },

    async find(refund) {
      // The list shows neither token nor description, so each candidate is read.
      const query = { agreementId: refund.agreementId, createdAfter: new Date(refund.requested.at - HOUR) };
      const candidates = allPages(async (nextToken) => {
        await paceRead();
        const page = await client.send(new ListBillingAdjustmentRequestsCommand({ ...query, nextToken }));
        return { items: page.items ?? [], token: page.nextToken };
      }, PAGE_LIMIT);
      for await (const { originalInvoiceId, billingAdjustmentRequestId: id } of candidates) {
        if (originalInvoiceId !== refund.invoiceId) continue;
        if ((await read(refund, id)).description?.includes(refund.token)) return id;
      }
      return undefined;
    },
  };
}

function submissionAfter({
  name,
  message,
  $metadata,
}: Error & { $metadata?: { httpStatusCode?: number } }): Submission {
  const error = `${name}: ${message}`;
  if (PASSING.includes(name)) return { outcome: 'deferred', error };
  const status = $metadata?.httpStatusCode ?? 500;
  const isRefusal = status >= 400 && status < 500 && status !== 408 && name !== 'ConflictException';
  return { outcome: isRefusal ? 'refused' : 'unknown', error };
}
