/** A small CDK app with one of each wire, and the means to run it. */
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { App, CfnOutput, Duration, Stack } from 'aws-cdk-lib';
import { HttpApi, HttpMethod } from 'aws-cdk-lib/aws-apigatewayv2';
import { HttpIamAuthorizer } from 'aws-cdk-lib/aws-apigatewayv2-authorizers';
import { HttpLambdaIntegration } from 'aws-cdk-lib/aws-apigatewayv2-integrations';
import { AttributeType, Table } from 'aws-cdk-lib/aws-dynamodb';
import { EventBus, Rule, RuleTargetInput, Schedule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction, SqsQueue } from 'aws-cdk-lib/aws-events-targets';
import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import { Code, Function as Lambda, Runtime } from 'aws-cdk-lib/aws-lambda';
import { SqsEventSource } from 'aws-cdk-lib/aws-lambda-event-sources';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { SqsSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import { Queue } from 'aws-cdk-lib/aws-sqs';
import { buildSync } from 'esbuild';
import { afterAll, onTestFinished, vi } from 'vitest';
import { recogniseJson } from '../../../sandbox/aws-json.ts';
import { ACCOUNT, REGION } from '../../../sandbox/runner/deployment.ts';
import { run } from '../../../sandbox/runner/run.ts';

export const START = '2027-03-01T10:00:00.000Z';
export const TOPIC = 'arn:aws:sns:us-east-1:444455556666:news';

const scratch = mkdtempSync(join(tmpdir(), 'runner-test-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));
export const newFolder = () => mkdtempSync(join(scratch, 'folder-'));

function bundleProbe() {
  const folder = newFolder();
  buildSync({
    entryPoints: [fileURLToPath(new URL('probe.ts', import.meta.url))],
    outfile: join(folder, 'index.mjs'),
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'node',
    mainFields: ['module', 'main'],
    banner: { js: "import{createRequire}from'node:module';const require=createRequire(import.meta.url);" },
  });
  return Code.fromAsset(folder);
}

function synthesize() {
  // These stacks are never deployed, and CDK's validation of them takes seconds.
  vi.stubEnv('CDK_VALIDATION', 'false');
  const app = new App({ outdir: newFolder() });
  const env = { account: ACCOUNT, region: REGION };
  const table = new Table(new Stack(app, 'Data', { env }), 'Table', {
    partitionKey: { name: 'pk', type: AttributeType.STRING },
  });
  table.addGlobalSecondaryIndex({
    indexName: 'byKind',
    partitionKey: { name: 'kind', type: AttributeType.STRING },
  });

  const stack = new Stack(app, 'Main', { env });
  const bus = new EventBus(stack, 'Bus');
  const environment = { TABLE: table.tableName, BUS: bus.eventBusName };
  const common = {
    code: bundleProbe(),
    handler: 'index.handler',
    runtime: Runtime.NODEJS_24_X,
    environment,
    // A busy machine can outlast the default of 3 seconds.
    timeout: Duration.seconds(30),
  };
  const web = new Lambda(stack, 'Web', common);
  const allow = (actions, resource, conditions?) =>
    web.addToRolePolicy(new PolicyStatement({ actions, resources: [resource], conditions }));
  allow(['dynamodb:GetItem'], table.tableArn);
  allow(['dynamodb:PutItem'], table.tableArn, {
    'ForAllValues:StringLike': { 'dynamodb:LeadingKeys': ['note*'] },
  });
  allow(['dynamodb:Query'], `${table.tableArn}/index/by*`);
  allow(['events:PutEvents'], bus.eventBusArn, { StringEquals: { 'events:source': 'shop' } });
  allow(['aws-marketplace:BatchMeterUsage'], '*');

  const api = new HttpApi(stack, 'Api');
  const integration = new HttpLambdaIntegration('Web', web);
  api.addRoutes({ path: '/do/{action}', methods: [HttpMethod.GET], integration });
  api.addRoutes({ path: '/echo/{id}', integration, authorizer: new HttpIamAuthorizer() });
  api.addRoutes({ path: '/echo/open', methods: [HttpMethod.POST], integration });

  const deadLetterQueue = { queue: new Queue(stack, 'Dead'), maxReceiveCount: 3 };
  const queue = new Queue(stack, 'Work', {
    visibilityTimeout: Duration.minutes(2),
    deadLetterQueue,
    enforceSSL: true,
  });
  const consumer = new Lambda(stack, 'Consumer', common).addEnvironment('QUEUE', queue.queueUrl);
  consumer.addEventSource(new SqsEventSource(queue, { batchSize: 4, reportBatchItemFailures: true }));
  queue.grantSendMessages(consumer);
  new Rule(stack, 'Orders', { eventPattern: { source: ['aws.orders'] }, targets: [new SqsQueue(queue)] });
  Topic.fromTopicArn(stack, 'News', TOPIC).addSubscription(new SqsSubscription(queue));

  const cron = new Lambda(stack, 'Cron', common);
  new Rule(stack, 'Even', {
    schedule: Schedule.rate(Duration.minutes(30)),
    targets: [new LambdaFunction(cron)],
  });
  new Rule(stack, 'Odd', {
    schedule: Schedule.expression('cron(1/20 * * * ? *)'),
    targets: [new LambdaFunction(cron, { event: RuleTargetInput.fromObject({ job: 'odd' }) })],
  });
  new CfnOutput(stack, 'UsageQueueUrl', { value: queue.queueUrl });
  return app.synth().directory;
}

const assembly = synthesize();

/** A copy of the assembly in which `edit` has had its way with each resource. It gives `null` to remove one. */
function edited(edit) {
  const folder = newFolder();
  cpSync(assembly, folder, { recursive: true });
  for (const file of ['Data.template.json', 'Main.template.json'].map((name) => join(folder, name))) {
    const template = JSON.parse(readFileSync(file, 'utf8'));
    const kept = Object.entries(template.Resources).filter(([id, resource]) => edit(resource, id) !== null);
    writeFileSync(file, JSON.stringify({ ...template, Resources: Object.fromEntries(kept) }));
  }
  return folder;
}

/** A service that counts its metering calls. */
function services(_world, saved) {
  let calls = saved('counter') ?? 0;
  const operations = { BatchMeterUsage: () => ({ Results: [{ MeteringRecordId: String(++calls) }] }) };
  const api = { target: 'AWSMPMeteringService', version: '1.1', iamPrefix: 'aws-marketplace', operations };
  const counter = {
    name: 'counter',
    controls: [{ method: 'GET', path: '/sandbox/calls', handle: () => ({ calls }) }],
    recognise: (call) => recogniseJson([api], call),
    tick: () => undefined,
    snapshot: () => calls,
  };
  return { services: [counter], controls: [] };
}

export async function start({ edit, ...options } = {}) {
  const logs = [];
  const application = {
    assembly: async () => (edit ? edited(edit) : assembly),
    services,
    page: async () => new Map(),
  };
  const sandbox = await run(application, { now: START, onLog: (entry) => logs.push(entry), ...options });
  onTestFinished(() => sandbox.stop());
  const call = async (path, init?) => (await fetch(sandbox.url + path, init)).json();
  return {
    ...sandbox,
    logs,
    get: call,
    post: (path, body) => call(path, { method: 'POST', body: JSON.stringify(body) }),
    /** What a function was invoked with, and when. */
    seen: (name) =>
      logs
        .filter((entry) => entry.function === name && entry.line.startsWith('{"event"'))
        .map(({ line }) => JSON.parse(line)),
  };
}
