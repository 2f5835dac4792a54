import { REASONS } from '../../../api/record-states.ts';
import type { RecordView } from '../../../api/records.ts';
import { toDecimal, toMicros } from '../../../base/quantity.ts';
import { signatureViewOf } from '../../../base/signature.ts';
import { HOUR, isoTime, isoTimeOrNull } from '../../../base/time.ts';
import type { BillingConfig } from '../../settings.ts';
import { customerAt, type Subscription } from '../../subscriptions/subscription.ts';
import { productNameOf } from '../../subscriptions/view.ts';
import { type LedgerRecord, recordId } from './record.ts';
import { UNKNOWN_WORTH } from './worth.ts';

export function recordViewOf(
  config: BillingConfig,
  subscription: Subscription,
  record: LedgerRecord,
): RecordView {
  const { bill, reason, answer, resolution } = record;
  const [firstTake] = record.takes;
  const time = bill?.timestamp ?? (firstTake ? firstTake.hour + HOUR - 1 : record.sealedAt);
  const notChargedBecause = whyNotCharged(record);
  return {
    id: recordId(record),
    subscription: record.subscriptionId,
    product: productNameOf(config, record.productCode),
    customer: customerAt(subscription, time) ?? null,
    accountId: subscription.accountId,
    dimension: record.dimension,
    status: record.status,
    reason: reason ?? null,
    explanation: reason ? REASONS[reason] : null,
    hour: isoTimeOrNull(bill?.hour),
    timestamp: isoTimeOrNull(bill?.timestamp),
    quantity: bill?.quantity ?? null,
    identity: bill?.identity ?? null,
    amount: record.amount,
    worth: record.worth ?? (record.amount === '0' ? [] : [UNKNOWN_WORTH]),
    charged: bill ? !notChargedBecause : null,
    notChargedBecause,
    takes: record.takes.map(
      ({ hour, amount, entitled = '0', included = '0', trial = '0', voided = '0', ...take }) => ({
        hour: isoTime(hour),
        subscription: take.subscriptionId ?? record.subscriptionId,
        amount,
        covered: toDecimal(toMicros(entitled) + toMicros(included) + toMicros(trial)),
        coveredBy: { entitlement: entitled, included, free_trial: trial },
        voided,
        per: take.per ?? null,
        released: take.released ? signatureViewOf(take.released) : null,
      }),
    ),
    reclaims: record.reclaims.map(({ subscriptionId = record.subscriptionId, sequence, amount }) => ({
      record: recordId({ ...record, subscriptionId, sequence }),
      amount,
    })),
    carriedIn: record.carriedIn,
    adjustment: record.adjustment ?? '0',
    creditUsed: record.creditUsed ?? '0',
    carriedOut: record.carriedOut,
    attempts: record.attempts,
    answer: answer ? { at: isoTime(answer.at), code: answer.code, message: answer.message ?? null } : null,
    meteringRecordId: record.meteringRecordId ?? null,
    resolution: resolution ? { ...resolution, at: isoTime(resolution.at) } : null,
    sealedAt: isoTime(record.sealedAt),
    sendBy: record.status === 'pending' ? isoTimeOrNull(record.sendBy) : null,
  };
}

function whyNotCharged({ bill, reason }: LedgerRecord): RecordView['notChargedBecause'] {
  if (!bill) return null;
  if (bill.trial) return 'free_trial';
  return bill.unpriced || reason === 'unpriced' ? 'unpriced' : null;
}
