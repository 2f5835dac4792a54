/** The code of every function in the test app. It does what its event asks, and logs what it was given. */
import { DynamoDB } from '@aws-sdk/client-dynamodb';
import { EventBridge } from '@aws-sdk/client-eventbridge';
import { MarketplaceMetering } from '@aws-sdk/client-marketplace-metering';
import { SQS } from '@aws-sdk/client-sqs';

const dynamo = new DynamoDB({});
const bus = new EventBridge({});
const metering = new MarketplaceMetering({ maxAttempts: 1 });
const sqs = new SQS({});
const TableName = process.env.TABLE;

const actions = {
  env: () => process.env,
  crash: () => process.exit(3),
  hang: () => new Promise(() => setInterval(() => undefined, 1000)),
  put: (pk) => dynamo.putItem({ TableName, Item: { pk: { S: pk }, kind: { S: 'note' } } }),
  get: (pk) => dynamo.getItem({ TableName, Key: { pk: { S: pk } } }),
  remove: (pk) => dynamo.deleteItem({ TableName, Key: { pk: { S: pk } } }),
  query: (IndexName) =>
    dynamo.query({
      TableName,
      IndexName,
      KeyConditionExpression: 'kind = :kind',
      ExpressionAttributeValues: { ':kind': { S: 'note' } },
    }),
  announce: (Source) =>
    bus.putEvents({
      Entries: [{ EventBusName: process.env.BUS, Source, DetailType: 'Said', Detail: '{"a":1}' }],
    }),
  meter: (ProductCode) => metering.batchMeterUsage({ ProductCode, UsageRecords: [] }),
  meterImpatiently: (ProductCode) =>
    metering.batchMeterUsage({ ProductCode, UsageRecords: [] }, { abortSignal: AbortSignal.timeout(1000) }),
};

export async function handler(event, context) {
  console.log(JSON.stringify({ event, now: new Date().toISOString() }));
  if (event.Records) {
    if (event.Records.some(({ body }) => body === 'throw')) throw new Error('asked to');
    for (const { body } of event.Records.filter(({ body }) => /^countdown [1-9]/.test(body))) {
      const MessageBody = `countdown ${body.split(' ')[1] - 1}`;
      await sqs.sendMessage({ QueueUrl: process.env.QUEUE, MessageBody });
    }
    const failed = event.Records.filter(({ body }) => body === 'poison');
    return { batchItemFailures: failed.map(({ messageId }) => ({ itemIdentifier: messageId })) };
  }
  const action = actions[event.pathParameters?.action];
  if (!action) return { event, now: Date.now(), remainingMs: context.getRemainingTimeInMillis() };
  try {
    return await action(event.queryStringParameters?.with);
  } catch (error) {
    return { statusCode: 502, body: JSON.stringify({ error: error.code ?? error.name }) };
  }
}
