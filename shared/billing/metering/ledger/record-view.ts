import { REASONS } from '../../../api/record-states.ts';
import type { RecordView } from '../../../api/records.ts';
import { toDecimal, toMicros } from '../../../base/quantity.ts';
import { isoTime, isoTimeOrNull } from '../../../base/time.ts';
import type { BillingConfig } from '../../settings.ts';
import { productNameOf } from '../../subscriptions/view.ts';
import { type LedgerRecord, recordId } from './record.ts';

export function recordViewOf(config: BillingConfig, record: LedgerRecord): RecordView {
  const { bill, reason, answer, resolution } = record;
  return {
    id: recordId(record),
    subscription: record.subscriptionId,
    product: productNameOf(config, record.productCode),
    dimension: record.dimension,
    status: record.status,
    reason: reason ?? null,
    explanation: reason ? REASONS[reason] : null,
    hour: isoTimeOrNull(bill?.hour),
    timestamp: isoTimeOrNull(bill?.timestamp),
    quantity: bill?.quantity ?? null,
    identity: bill?.identity ?? null,
    amount: record.amount,
    takes: record.takes.map(({ hour, amount, entitled = '0', trial = '0' }) => ({
      hour: isoTime(hour),
      amount,
      covered: toDecimal(toMicros(entitled) + toMicros(trial)),
    })),
    reclaims: record.reclaims.map(({ sequence, amount }) => ({
      record: recordId({ ...record, sequence }),
      amount,
    })),
    carriedIn: record.carriedIn,
    carriedOut: record.carriedOut,
    attempts: record.attempts,
    answer: answer ? { at: isoTime(answer.at), code: answer.code, message: answer.message ?? null } : null,
    meteringRecordId: record.meteringRecordId ?? null,
    resolution: resolution ? { ...resolution, at: isoTime(resolution.at) } : null,
    sealedAt: isoTime(record.sealedAt),
    sendBy: record.status === 'pending' ? isoTimeOrNull(record.sendBy) : null,
  };
}
