import { Duration, Stack } from 'aws-cdk-lib';
import { Rule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction } from 'aws-cdk-lib/aws-events-targets';
import { SURVEY_EVENT } from '../../shared/runtime/lambda/survey-event.ts';
import type { BackendFunction } from '../base/backend-function.ts';
import { type DefineFunction, SCHEDULED_TIMEOUT } from '../base/define-function.ts';

/** At this size Lambda gives a whole processor, which is what the work waits for. */
const MEMORY_MB = 1769;

/**
 * An event starts it, because Lambda would poll a queue all day for work that comes only when somebody looks.
 * The event goes to the default bus, where the seller's rules for Stallkeeper's own bus do not see it.
 */
export function createOverviewFunction(define: DefineFunction, reader: BackendFunction): void {
  const overview = define('overview', "Updates a large seller's overview.", SCHEDULED_TIMEOUT, MEMORY_MB);
  const { tableArn, tableName } = overview.data.table;
  overview
    .usesTable('GetItem', 'BatchGetItem', 'Query')
    .readsLanes()
    .allow(['dynamodb:PutItem'], [tableArn], {
      'ForAllValues:StringLike': { 'dynamodb:LeadingKeys': ['overview#*', 'lease#overview#*'] },
    });
  // The next look asks again for whatever a run has left.
  overview.lambda.configureAsyncInvoke({ retryAttempts: 0, maxEventAge: Duration.minutes(5) });
  new Rule(overview, 'Requests', {
    description: "Starts an update of Stallkeeper's overview.",
    eventPattern: { source: [SURVEY_EVENT.source], detail: { table: [tableName] } },
    targets: [new LambdaFunction(overview.lambda)],
  });

  const bus = Stack.of(overview).formatArn({
    service: 'events',
    resource: 'event-bus',
    resourceName: 'default',
  });
  for (const asker of [reader, overview])
    asker.allow(['events:PutEvents'], [bus], { StringEquals: { 'events:source': SURVEY_EVENT.source } });
}
