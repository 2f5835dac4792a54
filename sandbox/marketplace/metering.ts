import { AwsError } from '../aws-json.ts';
import { type Bill, type BillItem, totalsOf } from './bill.ts';
import type { Context } from './context.ts';
import { append, inTrial, type License, lastHourEndsAt, wasProvisioned } from './registry.ts';
import { DAY_MS, HOUR_MS, iso, startOfHour } from './time.ts';
import { readUsageRequest, tagSetKey, type Usage, type WireRecord } from './usage-request.ts';

const MONTH_END_GRACE_MS = 6 * HOUR_MS;

export interface UsageRecordResult {
  UsageRecord: WireRecord;
  /** Present whatever the status, since an id is no proof of billing. */
  MeteringRecordId: string;
  Status: 'Success' | 'CustomerNotSubscribed' | 'DuplicateRecord';
}

export interface BatchMeterUsageResult {
  Results: UsageRecordResult[];
  UnprocessedRecords: WireRecord[];
}

/** BatchMeterUsage, and the bill that it runs up. */
export class Metering {
  readonly #context: Context;
  readonly #slots = new Map<string, BillItem>();
  readonly #itemsByAgreement = new Map<string, BillItem[]>();

  constructor(context: Context, items: readonly BillItem[]) {
    this.#context = context;
    for (const item of items) this.#keep(item);
  }

  items(): BillItem[] {
    return [...this.#slots.values()];
  }

  itemsOf(agreementId: string): readonly BillItem[] {
    return this.#itemsByAgreement.get(agreementId) ?? [];
  }

  bill(): Bill {
    const items = this.items();
    return { items, totals: totalsOf(items) };
  }

  batchMeterUsage(input: unknown, bytes: number): BatchMeterUsageResult {
    const { chance, faults } = this.#context;
    const { productCode, usages } = readUsageRequest(input, bytes);
    // Every record is checked before any is taken, since one bad record fails the call.
    const products = new Set<string>();
    const payers = usages.map((usage): License | undefined => {
      const licenses = this.#licensesNamed(usage, productCode);
      for (const license of licenses) products.add(license.productCode);
      return this.#payer(usage, licenses);
    });
    if (products.size > 1) throw new AwsError('ValidationException', 'A call takes records of one product.');

    const results: UsageRecordResult[] = [];
    const unprocessed: WireRecord[] = [];
    for (const [index, usage] of usages.entries()) {
      if (faults.strikes('unprocessed')) unprocessed.push(usage.wire);
      else results.push(this.#take(usage, payers[index]));
    }
    return { Results: chance.shuffled(results), UnprocessedRecords: chance.shuffled(unprocessed) };
  }

  /** The licences that a record can mean: one in `license` mode, else all of the buyer's for the product. */
  #licensesNamed({ identity, wire }: Usage, productCode: string): readonly License[] {
    const { registry } = this.#context;
    if (identity === 'license') {
      const license = registry.licenses.get(wire.LicenseArn ?? '');
      if (license && license.accountId === wire.CustomerAWSAccountId) return [license];
      throw new AwsError('InvalidLicenseException', 'A licence is unknown or belongs to another buyer.');
    }
    const listing = registry.listings.get(productCode);
    if (!listing)
      throw new AwsError('InvalidProductCodeException', 'The product code is missing or unknown.');
    if (listing.licenseOnly) {
      const name = identity === 'account' ? 'InvalidLicenseException' : 'InvalidCustomerIdentifierException';
      throw new AwsError(name, 'This product takes only CustomerAWSAccountId with LicenseArn.');
    }
    const licenses =
      identity === 'account'
        ? registry.licensesOfAccount(productCode, wire.CustomerAWSAccountId ?? '')
        : registry.licensesOfIdentifier(productCode, wire.CustomerIdentifier ?? '');
    if (licenses.length > 0) return licenses;
    throw new AwsError('InvalidCustomerIdentifierException', 'A customer does not exist.');
  }

  /** The licence that a record is billed to, or none if its buyer counts as not subscribed. */
  #payer({ identity, time, wire }: Usage, licenses: readonly License[]): License | undefined {
    const { faults, registry, world } = this.#context;
    if (!inWindow(time, world.now())) {
      throw new AwsError('TimestampOutOfBoundsException', 'A timestamp is outside the allowed range.');
    }
    if (
      licenses.some((license): boolean => !registry.listingOf(license).dimensions.includes(wire.Dimension))
    ) {
      throw new AwsError('InvalidUsageDimensionException', "A dimension is not one of the product's.");
    }
    const open = licenses
      .filter((license): boolean => this.#isOpen(license, identity !== 'license'))
      .sort((a, b): number => a.startsAt - b.startsAt);
    const payer =
      open.findLast((license): boolean => lives(license, license.startsAt, time)) ??
      open.find(
        (license): boolean =>
          !faults.settings.strictFirstHour && lives(license, startOfHour(license.startsAt), time),
      );
    if (payer || open.length === 0 || identity !== 'license') return payer;
    throw new AwsError('InvalidLicenseException', "Usage lies outside a licence's life.");
  }

  /** To a record that names a buyer rather than a licence, a renewal is no break in the subscription. */
  #isOpen(license: License, followRenewals: boolean): boolean {
    const now = this.#context.world.now();
    if (now < license.visibleAt || !wasProvisioned(license, now)) return false;
    if (now < lastHourEndsAt(license)) return true;
    if (!followRenewals || license.successorArn === undefined) return false;
    return this.#isOpen(this.#context.registry.licenseOf({ licenseArn: license.successorArn }), true);
  }

  #take(usage: Usage, payer: License | undefined): UsageRecordResult {
    const { chance, faults } = this.#context;
    const result = { UsageRecord: usage.wire, MeteringRecordId: chance.uuid() };
    if (!payer) return { ...result, Status: 'CustomerNotSubscribed' };
    const item = this.#itemFor(usage, payer, result.MeteringRecordId);
    const first = this.#slots.get(slotOf(item));
    if (!first) {
      this.#keep(item);
      return { ...result, Status: 'Success' };
    }
    if (contentOf(first) !== contentOf(item)) return { ...result, Status: 'DuplicateRecord' };
    return { ...result, MeteringRecordId: first.meteringRecordId, Status: faults.settings.identicalResend };
  }

  #keep(item: BillItem): void {
    this.#slots.set(slotOf(item), item);
    append(this.#itemsByAgreement, item.agreementId, item);
  }

  #itemFor(usage: Usage, license: License, meteringRecordId: string): BillItem {
    const { registry, world } = this.#context;
    const agreement = registry.agreementAt(license, usage.time);
    const dimension = usage.wire.Dimension;
    const freeTrial = inTrial(agreement, usage.time);
    return {
      product: registry.listingOf(license).name,
      productCode: license.productCode,
      accountId: license.accountId,
      licenseArn: license.arn,
      customerIdentifier: license.customerIdentifier,
      agreementId: agreement.id,
      identity: usage.identity,
      dimension,
      hour: iso(startOfHour(usage.time)),
      timestamp: iso(usage.time),
      quantity: usage.quantity,
      allocations: usage.allocations,
      meteringRecordId,
      freeTrial,
      charged: !freeTrial && (agreement.pricedDimensions?.includes(dimension) ?? true),
      receivedAt: iso(world.now()),
    };
  }
}

function inWindow(time: number, now: number): boolean {
  const today = new Date(now);
  const monthStart = Date.UTC(today.getUTCFullYear(), today.getUTCMonth());
  const monthClosed = time < monthStart && now >= monthStart + MONTH_END_GRACE_MS;
  return time <= now && now - time < DAY_MS && !monthClosed;
}

function lives(license: License, from: number, time: number): boolean {
  return from <= time && time <= (license.deprovisionedAt ?? time);
}

/** Each identity mode has slots of its own, which is why an hour sent in two modes is billed twice. */
function slotOf({ identity, licenseArn, productCode, accountId, hour, dimension }: BillItem): string {
  const buyer = identity === 'license' ? licenseArn : `${identity} ${productCode} ${accountId}`;
  return `${buyer} ${hour} ${dimension}`;
}

function contentOf({ quantity, allocations }: BillItem): string {
  const parts = allocations.map((part): string => part.quantity + tagSetKey(part.tags));
  return [quantity, ...parts.sort()].join('\n');
}
