import { Logger } from '@aws-lambda-powertools/logger';
import { Metrics } from '@aws-lambda-powertools/metrics';
import middy, { type MiddyfiedHandler } from '@middy/core';
import type { Context } from 'aws-lambda';
import type { MetricName, Ports, TimeLeft } from '../../base/ports.ts';
import { createDynamoClient, DynamoTable } from '../../base/store/dynamo-table.ts';
import { systemChance as chance, systemClock as clock } from '../../base/system.ts';
import { deployedConfig, requiredVariable } from '../config/deployed.ts';
import type { Config } from '../config/schema.ts';
import { METRICS } from './metric-identity.ts';

const logger = new Logger();
const emitter = new Metrics({ namespace: METRICS.namespace });
/** Added up here, so that a run writes one line of metrics however much it does. */
const counts = new Map<MetricName, number>();

export interface DeployedPorts extends Ports {
  readonly config: Config;
}

export function lambdaPorts(): DeployedPorts {
  const client = createDynamoClient();
  return {
    config: deployedConfig(),
    table: new DynamoTable({ client, name: requiredVariable('TABLE_NAME'), clock, chance }),
    clock,
    chance,
    log: {
      info: (message, fields = {}) => logger.info(message, fields),
      warn: (message, fields = {}) => logger.warn(message, fields),
      error: (message, fields = {}) => logger.error(message, fields),
    },
    metrics: { count: (name, value = 1) => counts.set(name, (counts.get(name) ?? 0) + value) },
  };
}

/** A middy handler with structured logs and metrics. The event is never logged: it can hold a token. */
export function lambdaHandler<Event, Result>(
  handle: (event: Event, timeLeft: TimeLeft) => Promise<Result>,
): MiddyfiedHandler<Event, Result> {
  // Ending a second early leaves time to log the timeout and to answer.
  return middy<Event, Result>({ timeoutEarlyInMillis: 1000 })
    .use({
      before: ({ context }) => logger.addContext(context),
      after: publishMetrics,
      onError: ({ error, response }) => {
        if (response === undefined) logger.error('The invocation failed.', { error });
        publishMetrics();
      },
    })
    .handler((event: Event, context: Context) => handle(event, () => context.getRemainingTimeInMillis()));
}

export type ScheduledHandler = MiddyfiedHandler<unknown, void>;

export function scheduledHandler(run: (timeLeft: TimeLeft) => Promise<void>): ScheduledHandler {
  return lambdaHandler((_event, timeLeft) => run(timeLeft));
}

function publishMetrics(): void {
  if (counts.size === 0) return;
  // Without the function's name, a metric that several functions count is one series.
  emitter.clearDefaultDimensions();
  emitter.addDimension(METRICS.dimension, requiredVariable(METRICS.variable));
  for (const [name, value] of counts) emitter.addMetric(name, 'Count', value);
  emitter.publishStoredMetrics();
  counts.clear();
}
