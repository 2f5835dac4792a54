import { BatchMeterUsageCommand, MarketplaceMeteringClient } from '@aws-sdk/client-marketplace-metering';
import { withTimeout } from '../../../base/aws-client-options.ts';
import type { BatchMeterUsage } from './wire.ts';

export function createBatchMeterUsage(): BatchMeterUsage {
  // The SDK's own retries would hide an attempt whose outcome is unknown.
  const client = new MarketplaceMeteringClient({ ...withTimeout(10_000), maxAttempts: 1 });
  return (request) => {
    const command = new BatchMeterUsageCommand({ UsageRecords: [] });
    // The SDK drops the decimal fields without a word, and AWS would then bill 0. So it signs, sends and reads
    // the answer, but the body is written here, ahead of its length and signature.
    command.middlewareStack.add(
      (next) => (args) => {
        (args.request as { body: unknown }).body = JSON.stringify(request);
        return next(args);
      },
      { step: 'build', priority: 'high', name: 'exactBody' },
    );
    return client.send(command);
  };
}
