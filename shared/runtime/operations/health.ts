import type { HealthView } from '../../api/health.ts';
import { distinct } from '../../base/collections.ts';
import { isoTime } from '../../base/time.ts';
import { readHeartbeat } from '../../billing/metering/send/heartbeat.ts';
import type { Product } from '../../billing/settings.ts';
import type { EmailTopic } from '../../notifications/email.ts';
import { isFormHeard, isHeard } from '../../notifications/receivers.ts';
import type { Config } from '../config/schema.ts';
import type { RedrivePorts } from './redrive.ts';

export interface HealthPorts extends RedrivePorts {
  readonly config: Config;
  readonly emailTopic?: EmailTopic;
}

/** The facts that only the deployment knows. Judging them is left to the caller. */
export async function readHealth(ports: HealthPorts, region: string): Promise<HealthView> {
  const counts = [...ports.deadLetters].map(async ([queue, letters]) => ({
    queue,
    count: await letters.count(),
    url: letters.url,
  }));
  const [heartbeat, deadLetters, notifications] = await Promise.all([
    readHeartbeat(ports),
    Promise.all(counts),
    readNotifications(ports),
  ]);
  const products = ports.config.products.map(productViewOf);
  const { refunds } = ports.config;
  const domain = ports.config.domain?.name ?? null;
  return {
    now: isoTime(ports.clock.now()),
    region,
    products,
    refunds: refunds ? { maxAmount: String(refunds.maxAmount) } : null,
    domain,
    notifications,
    ...heartbeat,
    deadLetters,
  };
}

async function readNotifications({
  config,
  emailTopic,
  log,
}: HealthPorts): Promise<HealthView['notifications']> {
  const { webhooks = [], slack, email = [] } = config.notifications ?? {};
  // Redrive needs the rest of the health, whatever is wrong with SNS.
  const confirmed = emailTopic?.countConfirmed().catch((error: unknown) => {
    log.warn('The email subscriptions could not be counted.', { error });
    return null;
  });
  const withForm = config.products.filter(({ signupUrl }) => !signupUrl).map(({ name }) => name);
  return {
    webhooks: webhooks.length,
    slack: slack !== undefined,
    emails: distinct(email).length,
    emailsConfirmed: await (confirmed ?? 0),
    salesHeard: isHeard(config.notifications, 'Subscription Activated'),
    unheardForms: isFormHeard(config.notifications) ? [] : withForm,
  };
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
