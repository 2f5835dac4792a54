import type { HealthView } from '../../api/health.ts';
import { distinct } from '../../base/collections.ts';
import { isoTime } from '../../base/time.ts';
import { readHeartbeat } from '../../billing/metering/send/heartbeat.ts';
import type { Product } from '../../billing/settings.ts';
import type { RedrivePorts } from './redrive.ts';

/** The facts that only the deployment knows. Judging them is left to the caller. */
export async function readHealth(ports: RedrivePorts, region: string): Promise<HealthView> {
  const counts = [...ports.deadLetters].map(async ([queue, letters]) => ({
    queue,
    count: await letters.count(),
    url: letters.url,
  }));
  const [heartbeat, deadLetters] = await Promise.all([readHeartbeat(ports), Promise.all(counts)]);
  const products = ports.config.products.map(productViewOf);
  return { now: isoTime(ports.clock.now()), region, products, ...heartbeat, deadLetters };
}

function productViewOf(product: Product): HealthView['products'][number] {
  const { name, productCode, productId = null, holdSpikes = null, dimensions } = product;
  return {
    name,
    productCode,
    productId,
    dimensions: Object.keys(dimensions),
    entitlements: distinct(Object.values(dimensions).map(({ overageOf }) => overageOf)),
    holdSpikes,
    metering: Object.entries(dimensions).map(
      ([dimension, { aggregate, period = 'hour', holdAbove = null }]) => ({
        dimension,
        aggregate,
        period,
        holdAbove,
      }),
    ),
  };
}
