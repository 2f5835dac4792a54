import type { Allocation } from '../../../base/allocations.ts';
import type { Decimal } from '../../../base/quantity.ts';
import { hourOf, SECOND } from '../../../base/time.ts';
import type { Bill, Frozen } from '../ledger/record.ts';

interface WireIdentity {
  readonly CustomerIdentifier?: string;
  readonly CustomerAWSAccountId?: string;
  readonly LicenseArn?: string;
}

interface WireAllocation {
  readonly AllocatedUsageQuantity?: number;
  readonly AllocatedUsageQuantityAsDecimal?: Decimal;
  readonly Tags?: readonly { readonly Key: string; readonly Value: string }[];
}

/** A usage record exactly as it goes into the request's JSON. */
export interface WireRecord extends WireIdentity {
  /** Epoch seconds. */
  readonly Timestamp: number;
  readonly Dimension: string;
  readonly Quantity?: number;
  readonly QuantityAsDecimal?: Decimal;
  readonly UsageAllocations?: readonly WireAllocation[];
}

export interface WireRequest {
  readonly ProductCode?: string;
  readonly UsageRecords: readonly WireRecord[];
}

/** A record as AWS repeats it in its answer. */
export interface Echo extends WireIdentity {
  readonly Timestamp?: Date;
  readonly Dimension?: string;
}

export interface WireResponse {
  readonly Results?: readonly {
    readonly UsageRecord?: Echo;
    readonly Status?: string;
    readonly MeteringRecordId?: string;
  }[];
  readonly UnprocessedRecords?: readonly Echo[];
}

/** One HTTP request, never repeated out of sight. Throws the SDK's errors. */
export type BatchMeterUsage = (request: WireRequest) => Promise<WireResponse>;

export function toWire({ dimension }: Frozen, bill: Bill, allocations: readonly Allocation[]): WireRecord {
  const wireAllocation = ({ quantity, tags }: Allocation): WireAllocation => {
    const Tags = Object.entries(tags).map(([Key, Value]) => ({ Key, Value }));
    return {
      ...(bill.decimal
        ? { AllocatedUsageQuantityAsDecimal: quantity }
        : { AllocatedUsageQuantity: Number(quantity) }),
      ...(Tags.length > 0 && { Tags }),
    };
  };
  return {
    ...bill.identity,
    Timestamp: bill.timestamp / SECOND,
    Dimension: dimension,
    ...(bill.decimal ? { QuantityAsDecimal: bill.quantity } : { Quantity: Number(bill.quantity) }),
    ...(allocations.length > 0 && { UsageAllocations: allocations.map(wireAllocation) }),
  };
}

/** A licence names its product, and AWS wants no product code beside it. */
export function toRequest(productCode: string, records: readonly WireRecord[]): WireRequest {
  return records[0]?.LicenseArn
    ? { UsageRecords: records }
    : { ProductCode: productCode, UsageRecords: records };
}

/** The order of results is not promised, so each is matched by its slot. An unclear one matches nothing. */
export function indexOfEcho(records: readonly WireRecord[], echo: Echo | undefined): number | undefined {
  const agrees = (record: WireRecord, field: keyof WireIdentity): boolean =>
    !record[field] || !echo?.[field] || record[field] === echo[field];
  const matches = records.filter(
    (record) =>
      record.Dimension === echo?.Dimension &&
      hourOf(record.Timestamp * SECOND) === hourOf(Number(echo.Timestamp)) &&
      agrees(record, 'LicenseArn') &&
      agrees(record, 'CustomerAWSAccountId') &&
      agrees(record, 'CustomerIdentifier'),
  );
  return matches.length === 1 && matches[0] ? records.indexOf(matches[0]) : undefined;
}
