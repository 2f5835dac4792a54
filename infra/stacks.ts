import { CfnOutput, Stack } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import type { ConfigInput } from '../shared/runtime/config/schema.ts';
import { MARKETPLACE_REGION } from './base/region.ts';
import { StallkeeperData } from './data.ts';
import { Stallkeeper } from './stallkeeper.ts';

export interface StallkeeperStacksProps {
  readonly config: ConfigInput;
  /** The service stack's name; the data stack adds `Data` to it. @default 'Stallkeeper' */
  readonly name?: string;
  /** @default - the account of the credentials that deploy it */
  readonly account?: string;
}

export interface StallkeeperStacks {
  readonly dataStack: Stack;
  readonly serviceStack: Stack;
  readonly stallkeeper: Stallkeeper;
}

/** Two stacks: one holds the data and is protected, the other can be deleted and deployed again. */
export function createStacks(scope: Construct, props: StallkeeperStacksProps): StallkeeperStacks {
  const { config, name = 'Stallkeeper', account } = props;
  const env = { account, region: MARKETPLACE_REGION };

  const dataStack = new Stack(scope, `${name}Data`, {
    env,
    description: "Stallkeeper's ledger and queues",
    terminationProtection: true,
  });
  const data = new StallkeeperData(dataStack, 'Data', config);
  exportAll(dataStack, data);
  if (data.domainTarget) new CfnOutput(dataStack, 'DomainTarget', { value: data.domainTarget });

  const serviceStack = new Stack(scope, name, { env, description: "Stallkeeper's functions and API" });
  const stallkeeper = new Stallkeeper(serviceStack, 'Service', { ...config, data });

  const outputs = {
    ApiUrl: stallkeeper.apiUrl,
    RegisterUrl: stallkeeper.registerUrl,
    UsageQueueUrl: stallkeeper.usageQueue.queueUrl,
    EventBusName: stallkeeper.eventBus.eventBusName,
    AlarmTopicArn: stallkeeper.alarmTopic.topicArn,
    DashboardName: stallkeeper.dashboard.dashboardName,
    ...(stallkeeper.publishQueue && { PublishQueueUrl: stallkeeper.publishQueue.queueUrl }),
    ...(stallkeeper.webhookSecret && { WebhookSecretArn: stallkeeper.webhookSecret.secretArn }),
  };
  for (const [key, value] of Object.entries(outputs)) new CfnOutput(serviceStack, key, { value });
  return { dataStack, serviceStack, stallkeeper };
}

/**
 * CDK exports only what the service stack uses. The data stack is deployed first, and CloudFormation refuses
 * to drop an export that the running service still imports, so a release that used one less could not be deployed.
 */
function exportAll(stack: Stack, { table, eventBus, alarmTopic, queues }: StallkeeperData): void {
  const values = [
    table.tableName,
    table.tableArn,
    eventBus.eventBusName,
    eventBus.eventBusArn,
    alarmTopic.topicArn,
    ...Object.values(queues)
      .flatMap(({ queue, deadLetters }) => [queue, deadLetters])
      .flatMap(({ queueUrl, queueArn, queueName }) => [queueUrl, queueArn, queueName]),
  ];
  for (const value of values) stack.exportValue(value);
}
