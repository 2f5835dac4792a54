/** Refunds, which the Agreement API calls billing adjustment requests. */
import * as z from 'zod/mini';
import { AwsError, parseRequest } from '../aws-json.ts';
import { agreementIdMember, MAX_PAGE, pagingMembers, proposedAgreement } from './agreements.ts';
import type { Context } from './context.ts';
import type { Adjustment, Invoice, Invoices } from './invoices.ts';
import { parseMoney } from './money.ts';
import { Notices } from './notices.ts';
import type { Outbox } from './outbox.ts';
import { Pages } from './paging.ts';
import { HOUR_MS, MINUTE_MS } from './time.ts';

const MAX_ENTRIES = 5;
const TOKEN_LIFETIME_MS = 8 * HOUR_MS;
/** How long a refund stays `PENDING`. AWS does not say. */
const PROCESSING_MS = 5 * MINUTE_MS;

const entrySchema = z.object({
  agreementId: agreementIdMember,
  originalInvoiceId: z.string().check(z.minLength(1), z.maxLength(255)),
  adjustmentAmount: z.string().check(z.regex(/^[0-9]*(\.[0-9]{0,8})?$/)),
  currencyCode: z.string().check(z.regex(/^[A-Z]{3}$/)),
  adjustmentReasonCode: z.enum([
    'INCORRECT_TERMS_ACCEPTED',
    'INCORRECT_METERING',
    'TEST_ENVIRONMENT_CHARGES',
    'ALTERNATIVE_PROCUREMENT_CHANNEL',
    'UNINTENDED_RENEWAL',
    'BUYER_DISSATISFACTION',
    'OTHER',
  ]),
  description: z.optional(z.string().check(z.minLength(1), z.maxLength(500))),
  clientToken: z.string().check(z.regex(/^[a-zA-Z0-9-]{1,64}$/)),
});
const createSchema = z.object({
  billingAdjustmentRequestEntries: z.array(entrySchema).check(z.minLength(1), z.maxLength(MAX_ENTRIES)),
});
const getSchema = z.object({
  agreementId: agreementIdMember,
  billingAdjustmentRequestId: z.string().check(z.regex(/^ba-[a-zA-Z0-9]{1,61}$/)),
});
const listSchema = z.object({
  agreementId: z.optional(agreementIdMember),
  status: z.optional(z.enum(['PENDING', 'COMPLETED', 'VALIDATION_FAILED'])),
  createdAfter: z.optional(z.number()),
  createdBefore: z.optional(z.number()),
  catalog: z.optional(z.literal('AWSMarketplace')),
  // The model has this filter, and the service refuses it.
  agreementType: z.optional(z.never()),
  ...pagingMembers,
});

type Entry = z.infer<typeof entrySchema>;

export interface Refund extends Adjustment {
  agreementId: string;
  currency: string;
  reason: string;
  description: string | undefined;
  clientToken: string;
  statusMessage?: string;
  createdAt: number;
}

interface EntryError {
  code: 'CONFLICT_EXCEPTION' | 'RESOURCE_NOT_FOUND_EXCEPTION' | 'VALIDATION_EXCEPTION';
  message: string;
}

export interface CreateRefundsResult {
  items: { billingAdjustmentRequestId: string; clientToken: string }[];
  errors: (EntryError & { clientToken: string })[];
}

interface RefundView {
  billingAdjustmentRequestId: string;
  agreementId: string;
  originalInvoiceId: string;
  adjustmentAmount: string;
  currencyCode: string;
  status: Refund['status'];
  createdAt: number;
  updatedAt: number;
}

export interface GetRefundResult extends RefundView {
  adjustmentReasonCode: string;
  description: string | undefined;
  statusMessage: string | undefined;
}

type RefundSummary = RefundView & { agreementType: string; catalog: string };

export interface ListRefundsResult {
  items: RefundSummary[];
  nextToken: string | undefined;
}

export class Refunds {
  /** Oldest first. */
  readonly all: Refund[];
  readonly #context: Context;
  readonly #invoices: Invoices;
  readonly #outbox: Outbox;

  constructor(context: Context, invoices: Invoices, outbox: Outbox, all: Refund[]) {
    this.#context = context;
    this.#invoices = invoices;
    this.#outbox = outbox;
    this.all = all;
  }

  create(input: unknown): CreateRefundsResult {
    const entries = parseRequest(createSchema, input).billingAdjustmentRequestEntries;
    if (new Set(entries.map(({ agreementId }): string => agreementId)).size > 1) {
      throw new AwsError('ValidationException', 'A call takes invoices of one agreement.');
    }
    if (new Set(entries.map(({ clientToken }): string => clientToken)).size < entries.length) {
      throw new AwsError('ValidationException', 'Each entry needs a clientToken of its own.');
    }
    const result: CreateRefundsResult = { items: [], errors: [] };
    for (const entry of entries) {
      const { clientToken } = entry;
      const outcome = this.#take(entry);
      if ('code' in outcome) result.errors.push({ ...outcome, clientToken });
      else result.items.push({ billingAdjustmentRequestId: outcome.id, clientToken });
    }
    return result;
  }

  get(input: unknown): GetRefundResult {
    const { agreementId, billingAdjustmentRequestId: id } = parseRequest(getSchema, input);
    const refund = this.all.find((it): boolean => it.id === id && it.agreementId === agreementId);
    if (!refund) throw new AwsError('ResourceNotFoundException', 'The billing adjustment does not exist.');
    const { reason, description, statusMessage } = refund;
    return { ...viewOf(refund), adjustmentReasonCode: reason, description, statusMessage };
  }

  list(input: unknown): ListRefundsResult {
    const { maxResults = MAX_PAGE, nextToken, ...query } = parseRequest(listSchema, input);
    const { createdAfter = -Infinity, createdBefore = Infinity } = query;
    const matches = this.all
      .map(
        (refund): RefundSummary => ({
          ...viewOf(refund),
          agreementType: 'PurchaseAgreement',
          catalog: 'AWSMarketplace',
        }),
      )
      .filter(
        ({ agreementId, status, createdAt }): boolean =>
          agreementId === (query.agreementId ?? agreementId) &&
          status === (query.status ?? status) &&
          createdAt > createdAfter &&
          createdAt < createdBefore,
      );
    const page = new Pages(query).take(matches, maxResults, nextToken);
    return { items: page.items, nextToken: page.nextToken };
  }

  catchUp(): void {
    const now = this.#context.world.now();
    for (const refund of this.all) {
      if (refund.status === 'PENDING' && refund.createdAt + PROCESSING_MS <= now) this.#finish(refund);
    }
  }

  #take(entry: Entry): Refund | EntryError {
    const { chance, world } = this.#context;
    const now = world.now();
    const asked = {
      agreementId: entry.agreementId,
      invoiceId: entry.originalInvoiceId,
      amount: entry.adjustmentAmount,
      currency: entry.currencyCode,
      reason: entry.adjustmentReasonCode,
      description: entry.description,
      clientToken: entry.clientToken,
    };
    const remembered = this.all.findLast(
      ({ clientToken, createdAt }): boolean =>
        clientToken === entry.clientToken && now - createdAt < TOKEN_LIFETIME_MS,
    );
    if (remembered) {
      const isRepeat = Object.entries(asked).every(
        ([key, value]): boolean => Reflect.get(remembered, key) === value,
      );
      return isRepeat
        ? remembered
        : { code: 'CONFLICT_EXCEPTION', message: 'The token was used for another request.' };
    }
    const error = this.#errorIn(asked);
    if (error) return error;
    const refund: Refund = {
      id: `ba-${chance.hex(25)}`,
      ...asked,
      status: 'PENDING',
      createdAt: now,
      updatedAt: now,
    };
    this.all.push(refund);
    return refund;
  }

  /** Pending refunds do not count against an invoice, so this is asked again when each one finishes. */
  #errorIn(asked: Pick<Refund, 'agreementId' | 'invoiceId' | 'amount' | 'currency'>): EntryError | undefined {
    const invoice = this.#invoice(asked.agreementId, asked.invoiceId);
    if (!invoice)
      return { code: 'RESOURCE_NOT_FOUND_EXCEPTION', message: 'The agreement or invoice does not exist.' };
    const invalid = (message: string): EntryError => ({ code: 'VALIDATION_EXCEPTION', message });
    const amount = parseMoney(asked.amount);
    if (asked.currency !== invoice.currency) return invalid(`The currency must be ${invoice.currency}.`);
    if (amount === 0n) return invalid('The amount must be more than zero.');
    if (amount > parseMoney(invoice.refundable))
      return invalid(`At most ${invoice.refundable} can be refunded.`);
    return undefined;
  }

  #invoice(agreementId: string, invoiceId: string): Invoice | undefined {
    const agreement = this.#context.registry.agreements.get(agreementId);
    if (!agreement || agreement.resale) return undefined;
    return this.#invoices.of(agreement, this.all).find(({ id }): boolean => id === invoiceId);
  }

  #finish(refund: Refund): void {
    const { id, agreementId, invoiceId, amount, currency, reason } = refund;
    const failure = this.#context.faults.strikes('failedRefunds')
      ? 'The seller did not pass a compliance check.'
      : this.#errorIn(refund)?.message;
    refund.status = failure ? 'VALIDATION_FAILED' : 'COMPLETED';
    refund.updatedAt = refund.createdAt + PROCESSING_MS;
    if (failure) refund.statusMessage = failure;
    const say = new Notices(this.#context, proposedAgreement(this.#context, agreementId), refund.updatedAt);
    this.#outbox.send([
      say.adjustment(failure ? 'Failed' : 'Completed', {
        billingAdjustmentRequest: {
          id,
          adjustmentAmount: `-${amount}`,
          currencyCode: currency,
          adjustmentReasonCode: reason,
        },
        invoice: { originalInvoiceId: invoiceId },
      }),
    ]);
  }
}

function viewOf({
  id,
  agreementId,
  invoiceId,
  amount,
  currency,
  status,
  createdAt,
  updatedAt,
}: Refund): RefundView {
  return {
    billingAdjustmentRequestId: id,
    agreementId,
    originalInvoiceId: invoiceId,
    adjustmentAmount: amount,
    currencyCode: currency,
    status,
    createdAt: createdAt / 1000,
    updatedAt: updatedAt / 1000,
  };
}
