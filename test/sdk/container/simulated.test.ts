import { MarketplaceMetering } from '@aws-sdk/client-marketplace-metering';
import { expect, it } from 'vitest';
import { openAws } from './support.ts';

async function open(options) {
  const aws = await openAws(options);
  const client = new MarketplaceMetering({ ...aws.as('task1'), region: 'us-east-1', maxAttempts: 1 });
  const meter = (request, minutesAgo = 0) =>
    client
      .meterUsage({
        ProductCode: 'acme',
        UsageDimension: 'jobs',
        UsageQuantity: 2,
        Timestamp: new Date(aws.now() - minutesAgo * 60_000),
        ...request,
      })
      .then(
        ({ MeteringRecordId }) => MeteringRecordId,
        ({ name }) => name,
      );
  return { aws, meter };
}

it('keeps one record an hour, also across a restart', async () => {
  const { aws, meter } = await open();
  const id = await meter({});
  const restarted = await open({ saved: JSON.parse(JSON.stringify(aws.service.snapshot())) });
  expect(await restarted.meter({}, 15)).toBe(id);
  expect(await restarted.meter({ UsageQuantity: 3 }, 15)).toBe('DuplicateRequestException');
  await restarted.meter({}, 360);
  expect(restarted.aws.billed('jobs')).toEqual(['10=2', '04=2']);
});

it('adds up by token on AgentCore', async () => {
  const { aws, meter } = await open();
  aws.set({ platform: 'agentcore' });
  expect(await meter({ ClientToken: 'a' })).toBe(await meter({ ClientToken: 'a' }));
  expect(await meter({ ClientToken: 'a' }, 1)).toBe('IdempotencyConflictException');
  await meter({ ClientToken: 'b' });
  expect(aws.totals().jobs).toBe(4);
});

it('refuses what AWS refuses', async () => {
  const { aws, meter } = await open();
  const split = (AllocatedUsageQuantity, Tags) => ({ UsageAllocations: [{ AllocatedUsageQuantity, Tags }] });
  expect(await meter({}, 361)).toBe('TimestampOutOfBoundsException');
  expect(await meter({}, -60)).toBe('TimestampOutOfBoundsException');
  expect(await meter({ ProductCode: 'other' })).toBe('InvalidProductCodeException');
  expect(await meter({ UsageDimension: 'other' })).toBe('InvalidUsageDimensionException');
  expect(await meter({ UsageQuantity: -1 })).toBe('ValidationException');
  expect(await meter(split(1))).toBe('InvalidUsageAllocationsException');
  expect(await meter(split(2, [{ Key: 'a', Value: 'ü' }]))).toBe('InvalidTagException');
  expect(await meter({ DryRun: true })).toBe('DryRunOperation');
  aws.set({ entitled: false });
  expect(await meter({})).toBe('CustomerNotEntitledException');
  aws.set({ region: 'eu-west-1' });
  expect(await meter({})).toBe('InvalidEndpointRegionException');
  expect(aws.records('jobs')).toEqual([]);
});

it('names what is wrong with a control', async () => {
  const { aws } = await open();
  expect(() => aws.set({ platform: 'lambda' })).toThrow('platform must be one of ecs');
  expect(() => aws.set({ entitle: true })).toThrow('Known keys: entitled');
  expect(() => aws.control('POST', '/products', {})).toThrow('productCode must be');
  expect(() => aws.control('GET', '/public-key', {}, 'version=2')).toThrow('from 1 to 1');
});
