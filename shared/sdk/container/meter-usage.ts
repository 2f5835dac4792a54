import {
  type MarketplaceMeteringClient,
  MeterUsageCommand,
  type UsageAllocation,
} from '@aws-sdk/client-marketplace-metering';
import type { Allocation } from '../../base/allocations.ts';
import { ContainerError, fromSdk } from './errors.ts';
import type { Report } from './meter.ts';

/** The MeterUsage operation, for one product. Each call is one attempt. */
export class MeterUsage {
  readonly #client: MarketplaceMeteringClient;
  readonly #productCode: string;

  constructor(client: MarketplaceMeteringClient, productCode: string) {
    this.#client = client;
    this.#productCode = productCode;
  }

  /** Gives the metering record's id, or the failure. */
  async send(report: Report, abortSignal: AbortSignal): Promise<string | ContainerError> {
    const operation = `MeterUsage for ${report.dimension}`;
    const command = new MeterUsageCommand({
      ProductCode: this.#productCode,
      Timestamp: new Date(report.timestamp),
      UsageDimension: report.dimension,
      UsageQuantity: report.units,
      UsageAllocations: report.allocations.length > 0 ? report.allocations.map(onTheWire) : undefined,
      // In every mode: left out, the SDK would make up a new one for each attempt.
      ClientToken: report.token,
    });
    try {
      const { MeteringRecordId } = await this.#client.send(command, { abortSignal });
      return MeteringRecordId || new ContainerError('no_answer', `${operation} gave no record id.`);
    } catch (error) {
      return fromSdk(operation, error);
    }
  }

  async dryRun(dimension: string, now: number): Promise<void> {
    const command = new MeterUsageCommand({
      ProductCode: this.#productCode,
      Timestamp: new Date(now),
      UsageDimension: dimension,
      UsageQuantity: 0,
      DryRun: true,
    });
    try {
      await this.#client.send(command);
    } catch (error) {
      // AWS reports a dry run's success as an error.
      if (error instanceof Error && error.name.startsWith('DryRunOperation')) return;
      throw fromSdk(`A dry run of MeterUsage for ${dimension}`, error);
    }
  }

  disconnect(): void {
    this.#client.destroy();
  }
}

function onTheWire({ quantity, tags }: Allocation): UsageAllocation {
  const Tags = Object.entries(tags).map(([Key, Value]) => ({ Key, Value }));
  return { AllocatedUsageQuantity: Number(quantity), Tags: Tags.length > 0 ? Tags : undefined };
}
