import { execFile } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { ROUTES } from '../../shared/api/routes.ts';

const ROOT = join(import.meta.dirname, '..', '..');
const folder = mkdtempSync(join(tmpdir(), 'stallkeeper-infra-'));
const out = join(folder, 'out');
const wide = Object.fromEntries(Array.from({ length: 200 }, (_, n) => [`${n}`.padStart(100, 'd'), {}]));
const products = [
  { name: 'wide', productCode: 'widecode', dimensions: wide },
  { name: 'old', productCode: 'oldcode', identity: 'customer-identifier', legacySns: true },
];

const publishing = {
  catalog: {
    entities: ['SaaSProduct/prod-one', 'Offer/*'],
    changeTypes: ['UpdateInformation', 'CreateOffer'],
    ingestionRoles: ['arn:aws:iam::111122223333:role/Ingest-*'],
  },
};

const notifications = {
  webhooks: [{ url: 'https://app.example.com/hooks' }],
  slack: { secret: 'shop/slack' },
  email: ['sales@example.com'],
};
const domain = {
  name: 'aws.example.com',
  certificateArn: 'arn:aws:acm:us-east-1:111122223333:certificate/0a1b2c3d',
  hostedZoneId: 'Z0123456789',
};

/** Runs the app as the CDK CLI does, with the strictest umask that a deployer may have. */
function runApp(context, outdir = out) {
  const env = { ...process.env, CDK_OUTDIR: outdir, CDK_CONTEXT_JSON: JSON.stringify(context) };
  const args = [
    '--no-wasm-dynamic-tiering',
    '--no-wasm-tier-up',
    '--import',
    'data:text/javascript,process.umask(0o077)',
    join(ROOT, 'infra', 'app.ts'),
  ];
  return promisify(execFile)(process.execPath, args, { cwd: folder, env });
}

const read = (...path) => JSON.parse(readFileSync(join(out, ...path), 'utf8'));
const all = (template, type) =>
  Object.entries(template.Resources)
    .filter(([, { Type }]) => Type === `AWS::${type}`)
    .map(([id, { Properties, ...rest }]) => ({ id, ...rest, ...Properties }));
const idIn = (value) => value.Ref ?? value['Fn::GetAtt'][0];
const arnOf = (id) => ({ 'Fn::GetAtt': [id, 'Arn'] });
const entryOf = (lambda) => lambda.Environment.Variables.POWERTOOLS_SERVICE_NAME;

type CloudFormation = ReturnType<typeof read>;
let data: CloudFormation;
let service: CloudFormation;
let lambdas: ReturnType<typeof all>;
const lambdaAt = (value) => lambdas.find(({ id }) => id === idIn(value));
const exported = (value) =>
  data.Outputs[value['Fn::GetStackOutput']?.OutputName]?.Value ??
  Object.values(data.Outputs).find(({ Export }) => Export.Name === value['Fn::ImportValue']).Value;
const statementsOf = (lambda) =>
  all(service, 'IAM::Policy')
    .filter(({ Roles }) => Roles.some(({ Ref }) => Ref === idIn(lambda.Role)))
    .flatMap(({ PolicyDocument }) => PolicyDocument.Statement);
const queuePolicyOf = (id) =>
  all(data, 'SQS::QueuePolicy')
    .filter(({ Queues }) => idIn(Queues[0]) === id)
    .map(({ PolicyDocument }) => PolicyDocument.Statement);

const queueSubscriptions = () => all(data, 'SNS::Subscription').filter(({ Protocol }) => Protocol === 'sqs');

const TABLE = 'DataTableFDBAD0F2';
const LIFECYCLE = 'DataLifecycleQueueD18ABF47';
const LIFECYCLE_DEAD = 'DataLifecycleDeadLettersADDDE07C';
const DEAD_LETTERS_OF = {
  DataUsageQueue9653BB2E: 'DataUsageDeadLettersCE2CB80F',
  DataSealQueue662FD37B: 'DataSealDeadLetters6DC9D345',
  [LIFECYCLE]: LIFECYCLE_DEAD,
};
const QUEUES = Object.entries(DEAD_LETTERS_OF).flat();

beforeAll(async () => {
  writeFileSync(
    join(folder, 'shop.json'),
    JSON.stringify({ products, publishing, notifications, domain, refunds: { maxAmount: 100 } }),
  );
  await runApp({ config: 'shop.json', name: 'Shop' });
  data = read('ShopData.template.json');
  service = read('Shop.template.json');
  lambdas = all(service, 'Lambda::Function');
});
afterAll(() => rmSync(folder, { recursive: true }));

describe('the app', () => {
  it('passes cdk-nag and the template validation, and CDK has no warning', () => {
    for (const stack of ['Shop', 'ShopData']) {
      const notes = Object.values(read(`${stack}.metadata.json`)).flat();
      expect(notes.filter(({ type }) => type === 'aws:cdk:warning')).toEqual([]);
    }
    expect(read('validation-report.json').pluginReports.flatMap(({ violations }) => violations)).toEqual([]);
  });

  it('makes a protected data stack and a service stack that follows it, both in us-east-1', () => {
    const { Shop, ShopData } = read('manifest.json').artifacts;
    expect(ShopData.properties.terminationProtection).toBe(true);
    expect(Shop.properties.terminationProtection).toBe(false);
    expect(Shop.dependencies).toContain('ShopData');
    for (const { environment } of [Shop, ShopData]) expect(environment).toMatch(/\/us-east-1$/);
    expect(Object.keys(service.Outputs)).toEqual(
      expect.arrayContaining([
        'ApiUrl',
        'RegisterUrl',
        'UsageQueueUrl',
        'PublishQueueUrl',
        'EventBusName',
        'AlarmTopicArn',
      ]),
    );
  });

  it('gives no fixed name to what a rollback leaves behind, so that a second attempt meets no clash', () => {
    const retained = [data, service]
      .flatMap(({ Resources }) => Object.values(Resources))
      .filter(({ DeletionPolicy }) => DeletionPolicy === 'Retain');
    expect(retained.map(({ Type }) => Type)).toEqual(
      expect.arrayContaining(['AWS::DynamoDB::Table', 'AWS::SQS::Queue', 'AWS::Logs::LogGroup']),
    );
    const keys = retained.flatMap(({ Properties = {} }) => Object.keys(Properties));
    expect(keys.filter((key) => key.endsWith('Name'))).toEqual([]);
  });

  it('names a configuration file that is missing, without a stack trace', async () => {
    const failure = await runApp({ config: 'absent.yaml' }).catch((error) => error);
    expect(failure.code).toBe(1);
    expect(failure.stderr).toBe('absent.yaml cannot be used:\n  - There is no such file. Check the path.\n');
  });
});

describe('the data stack', () => {
  it('keeps its logical ids and keys, since a change would replace the resource', () => {
    expect(all(data, 'SQS::Queue').map(({ id }) => id)).toEqual(expect.arrayContaining(QUEUES));
    expect(all(data, 'Events::EventBus').map(({ id }) => id)).toEqual(['DataEventsB3DAF25C']);
    expect(data.Resources[TABLE].Properties.KeySchema).toEqual([
      { AttributeName: 'pk', KeyType: 'HASH' },
      { AttributeName: 'sk', KeyType: 'RANGE' },
    ]);
  });

  it('has tables on demand, retained, with point-in-time recovery', () => {
    expect(all(data, 'DynamoDB::Table')).toMatchObject([
      {
        BillingMode: 'PAY_PER_REQUEST',
        DeletionPolicy: 'Retain',
        UpdateReplacePolicy: 'Retain',
        DeletionProtectionEnabled: true,
        PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: true },
      },
    ]);
  });

  it('has queues that are encrypted, retained and closed to plain HTTP, each with its dead letters', () => {
    for (const queue of all(data, 'SQS::Queue')) {
      expect(queue).toMatchObject({
        SqsManagedSseEnabled: true,
        DeletionPolicy: 'Retain',
        MessageRetentionPeriod: 14 * 86_400,
      });
      // A second policy would overwrite the first.
      const [statements, ...others] = queuePolicyOf(queue.id);
      expect(others).toEqual([]);
      expect(statements[0]).toMatchObject({
        Effect: 'Deny',
        Condition: { Bool: { 'aws:SecureTransport': 'false' } },
      });
    }
    for (const [id, dead] of Object.entries(DEAD_LETTERS_OF)) {
      expect(data.Resources[id].Properties.RedrivePolicy.deadLetterTargetArn).toEqual(arnOf(dead));
    }
  });

  it('subscribes only the legacySns product to its two topics, under fixed ids', () => {
    expect(queueSubscriptions().map(({ id, TopicArn }) => [id, TopicArn])).toEqual([
      [
        'DataLifecycleQueueShopDatasubscriptionoldcode9DD01BD290200647',
        'arn:aws:sns:us-east-1:287250355862:aws-mp-subscription-notification-oldcode',
      ],
      [
        'DataLifecycleQueueShopDataentitlementoldcodeAA583253D1DC75B7',
        'arn:aws:sns:us-east-1:287250355862:aws-mp-entitlement-notification-oldcode',
      ],
    ]);
  });

  it('lets the rules and the topics, and nobody else, reach the lifecycle queue and its dead letters', () => {
    const rules = all(data, 'Events::Rule').filter(({ id }) => /^Data(Agreement|Seller)Events/.test(id));
    expect(rules.map(({ EventPattern }) => EventPattern)).toEqual([
      { source: ['aws.agreement-marketplace'] },
      {
        source: ['aws.marketplace', 'aws.marketplacecatalog'],
        'detail-type': ['Disbursement Paused', 'Products Security Report Created'],
      },
    ]);
    for (const { Targets } of rules) {
      expect(Targets).toMatchObject([
        { Arn: arnOf(LIFECYCLE), DeadLetterConfig: { Arn: arnOf(LIFECYCLE_DEAD) } },
      ]);
    }
    const senders = rules.map(({ id }) => ['events.amazonaws.com', arnOf(id)]);
    for (const { Endpoint, RedrivePolicy, TopicArn } of queueSubscriptions()) {
      expect([Endpoint, RedrivePolicy.deadLetterTargetArn]).toEqual([LIFECYCLE, LIFECYCLE_DEAD].map(arnOf));
      senders.push(['sns.amazonaws.com', TopicArn]);
    }
    for (const id of [LIFECYCLE, LIFECYCLE_DEAD]) {
      const allowed = queuePolicyOf(id)[0]
        .filter(({ Effect, Action }) => Effect === 'Allow' && [Action].flat().includes('sqs:SendMessage'))
        .flatMap(({ Principal, Condition }) =>
          [Condition.ArnEquals['aws:SourceArn']].flat().map((arn) => [Principal.Service, arn]),
        );
      expect(allowed).toEqual(senders);
    }
  });

  it('exports all that it holds, used or not, so that no upgrade has to drop an export', () => {
    const values = Object.values(data.Outputs).map(({ Value }) => Value);
    for (const id of [TABLE, 'DataEventsB3DAF25C', ...QUEUES]) {
      expect(values).toEqual(expect.arrayContaining([{ Ref: id }, arnOf(id)]));
    }
    expect(JSON.stringify(data)).not.toContain('Fn::ImportValue');
  });
});

describe('the alarms', () => {
  it('each tell the topic, name who is harmed, and have an entry in the runbook', () => {
    const runbook = readFileSync(join(ROOT, 'docs', 'guides', 'runbook.md'), 'utf8');
    const anchors = [...runbook.matchAll(/^### (.+)/gm)].map(([, title]) =>
      title.toLowerCase().replaceAll(' ', '-'),
    );
    const linked = all(service, 'CloudWatch::Alarm').map(({ AlarmActions, AlarmDescription }) => {
      expect(AlarmActions.map(exported)).toEqual([{ Ref: all(data, 'SNS::Topic')[0].id }]);
      expect(AlarmDescription).toMatch(/\b(you|buyers?|sender)\b/i);
      return /docs\/guides\/runbook\.md#(.+)$/.exec(AlarmDescription)[1];
    });
    expect(linked.toSorted()).toEqual(anchors.toSorted());
  });

  it("have a topic that the account's alarms can reach", () => {
    const [topic] = all(data, 'SNS::Topic');
    expect(topic.KmsMasterKeyId).toBeUndefined();
    const [policy, ...others] = all(data, 'SNS::TopicPolicy').filter(
      ({ Topics }) => idIn(Topics[0]) === topic.id,
    );
    expect(others).toEqual([]);
    expect(policy.PolicyDocument.Statement.filter(({ Effect }) => Effect === 'Allow')).toMatchObject([
      {
        Action: 'sns:Publish',
        Principal: { Service: 'cloudwatch.amazonaws.com' },
        Resource: { Ref: topic.id },
        Condition: { StringEquals: { 'aws:SourceAccount': { Ref: 'AWS::AccountId' } } },
      },
    ]);
  });

  it('watch every dead-letter queue, and are all on the dashboard', () => {
    const alarms = all(service, 'CloudWatch::Alarm');
    const watched = alarms
      .filter(({ MetricName }) => MetricName === 'ApproximateNumberOfMessagesVisible')
      .map(({ Dimensions }) => idIn(exported(Dimensions[0].Value)));
    const dead = all(data, 'SQS::Queue').filter(({ RedrivePolicy }) => !RedrivePolicy);
    expect(watched.toSorted()).toEqual(dead.map(({ id }) => id).toSorted());
    const dashboard = JSON.stringify(all(service, 'CloudWatch::Dashboard'));
    for (const { id } of alarms) expect(dashboard).toContain(id);
  });
});

describe('publishing', () => {
  it('narrows StartChangeSet to the named entities and change types', () => {
    const start = lambdas
      .flatMap(statementsOf)
      .filter(({ Action }) => [Action].flat().includes('aws-marketplace:StartChangeSet'));
    const arns = ['SaaSProduct/prod-one', 'Offer/*', 'ChangeSet/*'].map(
      (name) => `arn:aws:aws-marketplace:us-east-1:*:AWSMarketplace/${name}`,
    );
    expect(start.map(({ Resource }) => Resource.toSorted())).toEqual([arns.toSorted()]);
    expect(start[0].Condition).toEqual({
      'ForAllValues:StringEquals': {
        'catalog:ChangeType': ['UpdateInformation', 'CreateOffer', 'CreateOfferOnProduct'],
      },
      Null: { 'catalog:ChangeType': 'false' },
    });
  });

  it('passes only the ingestion roles, and only to AWS Marketplace', () => {
    expect(lambdas.flatMap(statementsOf).filter(({ Action }) => Action === 'iam:PassRole')).toMatchObject([
      {
        Resource: 'arn:aws:iam::111122223333:role/Ingest-*',
        Condition: { StringEquals: { 'iam:PassedToService': 'assets.marketplace.amazonaws.com' } },
      },
    ]);
  });

  it('sends the ends of change sets to the queue that the publisher reads', () => {
    const rule = all(data, 'Events::Rule').find(({ id }) => id.startsWith('DataCatalogEvents'));
    const { EventSourceArn } = all(service, 'Lambda::EventSourceMapping').find(
      ({ FunctionName }) => entryOf(lambdaAt(FunctionName)) === 'publish',
    );
    expect(rule.EventPattern).toEqual({
      source: ['aws.marketplacecatalog'],
      'detail-type': ['Change Set Succeeded', 'Change Set Failed', 'Change Set Cancelled'],
    });
    expect(rule.Targets).toMatchObject([{ Arn: exported(EventSourceArn), DeadLetterConfig: {} }]);
  });

  it('leaves no trace when it is off, and turning it off drops no export and replaces nothing', async () => {
    writeFileSync(join(folder, 'off.json'), JSON.stringify({ products, notifications: { webhooks: [] } }));
    await runApp({ config: 'off.json', name: 'Shop' }, join(folder, 'off'));
    const [offData, offService] = ['ShopData', 'Shop'].map((stack) =>
      read('..', 'off', `${stack}.template.json`),
    );
    expect(JSON.stringify([offData, offService])).not.toMatch(
      /(?<!sns:|Allow)publish|publication|(?<!aws\.marketplace)catalog|Change ?Set|DescribeEntity|sweep|DataStatus|Notifications|Secret|Domain/i,
    );
    const exportsOf = ({ Outputs }) => Object.values(Outputs).filter(({ Export }) => Export);
    expect(exportsOf(offData)).toEqual(exportsOf(data));
    expect(data.Resources).toMatchObject(offData.Resources);
    expect(Object.keys(service.Resources)).toEqual(expect.arrayContaining(Object.keys(offService.Resources)));
  });
});

describe('notifications', () => {
  it('keep a queue for each receiver under a fixed id, and share their dead letters', () => {
    const queues = all(data, 'SQS::Queue').filter(({ id }) => id.startsWith('DataNotifications'));
    expect(queues.map(({ id, RedrivePolicy }) => `${id} ${RedrivePolicy?.maxReceiveCount}`)).toEqual([
      'DataNotificationsInboxDeadLetters12D888B4 undefined',
      'DataNotificationsInboxQueueBEDB0479 10',
      'DataNotificationswebhook4f3e98fbQueueF96CEB54 31',
      'DataNotificationsslackQueue9C1B2C72 31',
      'DataNotificationsemailQueue2DD2FE26 31',
    ]);
    expect(all(data, 'SecretsManager::Secret')).toMatchObject([
      { id: 'DataNotificationsWebhookSecret13F415D6', DeletionPolicy: 'Retain' },
    ]);
  });

  it('let deliver read its two secrets and no others, and never run as in a sandbox', () => {
    const deliver = lambdas.find((lambda) => entryOf(lambda) === 'deliver');
    const secrets = statementsOf(deliver)
      .filter(({ Action }) => [Action].flat().includes('secretsmanager:GetSecretValue'))
      .flatMap(({ Resource }) => Resource);
    expect(secrets).toHaveLength(2);
    expect(JSON.stringify(secrets)).toMatch(/WebhookSecret.*:secret:shop\/slack-\?{6}/);
    expect(JSON.stringify(service)).not.toContain('SANDBOX');
    expect(all(data, 'SNS::Subscription')).toContainEqual(
      expect.objectContaining({ Protocol: 'email', Endpoint: 'sales@example.com' }),
    );
  });
});

it("a seller's domain stays with the data, and the service stack only maps it", () => {
  expect(all(data, 'ApiGatewayV2::DomainName')).toMatchObject([{ DomainName: domain.name }]);
  expect(all(data, 'Route53::RecordSet')).toMatchObject([{ Name: domain.name, Type: 'A' }]);
  expect(all(service, 'ApiGatewayV2::ApiMapping')).toMatchObject([{ DomainName: domain.name }]);
  expect(service.Outputs.RegisterUrl.Value).toBe('https://aws.example.com/register');
});

describe('the service stack', () => {
  it('can be deleted and deployed again: it leaves only log groups, whose names cannot clash', () => {
    const resources = Object.values(service.Resources);
    expect(resources.filter(({ Type }) => /DynamoDB|SQS|SNS|EventBus/.test(Type))).toEqual([]);
    for (const { Type, Properties } of resources.filter(
      ({ DeletionPolicy }) => DeletionPolicy === 'Retain',
    )) {
      expect([Type, Properties.LogGroupName]).toEqual(['AWS::Logs::LogGroup', undefined]);
    }
  });

  it('serves each route from its function, with IAM on all but /register', () => {
    const served = all(service, 'ApiGatewayV2::Route').map(({ RouteKey, AuthorizationType, Target }) => {
      const { IntegrationUri } = service.Resources[idIn(Target['Fn::Join'][1][1])].Properties;
      return [RouteKey, entryOf(lambdaAt(IntegrationUri)), AuthorizationType];
    });
    expect(served).toEqual(
      Object.values(ROUTES).map(({ method, path, servedBy }) => [
        `${method} ${path}`,
        servedBy,
        path === '/register' ? 'NONE' : 'AWS_IAM',
      ]),
    );
  });

  it('throttles the open routes once they exist, and logs no path', () => {
    const [stage] = all(service, 'ApiGatewayV2::Stage');
    const open = all(service, 'ApiGatewayV2::Route').filter((route) => route.AuthorizationType === 'NONE');
    const limits = { ThrottlingRateLimit: 10, ThrottlingBurstLimit: 20 };
    expect(stage.RouteSettings).toEqual({ 'GET /register': limits, 'POST /register': limits });
    expect(stage.DependsOn).toEqual(expect.arrayContaining(open.map(({ id }) => id)));
    expect(stage.AccessLogSettings.Format).toContain('$context.routeKey');
    expect(stage.AccessLogSettings.Format).not.toMatch(/path/i);
    expect(all(service, 'ApiGatewayV2::Api')[0].Name).toBe('Shop');
  });

  it('gives each entry a function with its own role and a log group that expires', () => {
    expect(lambdas.map((lambda) => `${entryOf(lambda)}.ts`).sort()).toEqual(
      readdirSync(join(ROOT, 'functions')).sort(),
    );
    expect(new Set(lambdas.map(({ Role }) => idIn(Role))).size).toBe(lambdas.length);
    expect(new Set(lambdas.map(({ LoggingConfig }) => idIn(LoggingConfig.LogGroup))).size).toBe(
      lambdas.length,
    );
    for (const group of all(service, 'Logs::LogGroup')) expect(group.RetentionInDays).toBe(90);
    for (const role of all(service, 'IAM::Role')) expect(role.ManagedPolicyArns).toBeUndefined();
    for (const lambda of lambdas) {
      expect(lambda).toMatchObject({ Runtime: 'nodejs24.x', Architectures: ['arm64'] });
      // A new account has none to reserve, and the deployment would fail.
      expect(lambda.ReservedConcurrentExecutions).toBeUndefined();
    }
  });

  it('grants no wildcard action and no scan, and every resource only to Marketplace calls', () => {
    for (const { Action, Resource } of lambdas.flatMap(statementsOf)) {
      for (const action of [Action].flat()) {
        expect(action).not.toMatch(/\*|Scan/);
        if (Resource === '*') expect(action).toMatch(/^aws-marketplace:/);
      }
    }
  });

  it.each([
    ['aws-marketplace:BatchMeterUsage', ['send']],
    ['aws-marketplace:ResolveCustomer', ['register']],
    ['aws-marketplace:BatchCreateBillingAdjustmentRequest', ['make-refunds']],
    ['dynamodb:DeleteItem', ['manage', 'seal']],
    ['aws-marketplace:StartChangeSet', ['publish']],
    ['aws-marketplace:CancelChangeSet', ['publish']],
    ['aws-marketplace:TagResource', ['publish', 'catalog']],
  ])('grants %s to %s alone', (action, entries) => {
    const holders = lambdas.filter((lambda) =>
      statementsOf(lambda).some(({ Action }) => [Action].flat().includes(action)),
    );
    expect(holders.map(entryOf)).toEqual(entries);
  });

  it('lets the function behind the GET routes only read, and ask for an update of the overview', () => {
    const query = lambdas.find((lambda) => entryOf(lambda) === 'query');
    const isRequest = ({ Action, Condition }) =>
      Action === 'events:PutEvents' && Condition?.StringEquals['events:source'] === 'stallkeeper.overview';
    const others = statementsOf(query).filter((statement) => !isRequest(statement));
    for (const action of others.flatMap(({ Action }) => Action)) {
      expect(action).toMatch(
        /^logs:|^dynamodb:(GetItem|BatchGetItem|Query)$|:ListAgreementInvoiceLineItems$/,
      );
    }
  });

  it('lets the overview write its own items alone', () => {
    const statements = statementsOf(lambdas.find((lambda) => entryOf(lambda) === 'overview'));
    const writes = statements.filter(({ Action }) => /dynamodb:(Put|BatchWrite|Update|Delete)/.test(Action));
    expect(writes.map(({ Condition }) => Condition)).toEqual([
      { 'ForAllValues:StringLike': { 'dynamodb:LeadingKeys': ['overview#*', 'lease#overview#*'] } },
    ]);
  });

  it('lets operations take messages from the dead-letter queues alone, and send none to usage', () => {
    const statements = statementsOf(lambdas.find((lambda) => entryOf(lambda) === 'operations'));
    const queuesFor = (action) =>
      statements
        .filter(({ Action }) => [Action].flat().includes(action))
        .flatMap(({ Resource }) => [Resource].flat().map((arn) => idIn(exported(arn))))
        .toSorted();
    const idsOf = (wanted) =>
      all(data, 'SQS::Queue')
        .filter(wanted)
        .map(({ id }) => id)
        .toSorted();
    const dead = idsOf(({ RedrivePolicy }) => !RedrivePolicy);
    expect([queuesFor('sqs:ReceiveMessage'), queuesFor('sqs:DeleteMessage')]).toEqual([dead, dead]);
    expect(queuesFor('sqs:SendMessage')).toEqual(
      idsOf(({ id, RedrivePolicy }) => RedrivePolicy && !/^Data(Usage|Notifications(?!Inbox))/.test(id)),
    );
  });

  it('consumes each queue with partial failures, well within its visibility timeout', () => {
    const consumed = all(service, 'Lambda::EventSourceMapping').map((mapping) => {
      const id = idIn(exported(mapping.EventSourceArn));
      expect(mapping.FunctionResponseTypes).toEqual(['ReportBatchItemFailures']);
      expect(data.Resources[id].Properties.VisibilityTimeout).toBe(
        6 * lambdaAt(mapping.FunctionName).Timeout,
      );
      return id;
    });
    expect(consumed).toEqual(expect.arrayContaining(Object.keys(DEAD_LETTERS_OF)));
  });

  it('flushes every 5 minutes, in runs that do not overlap or pile up', () => {
    const schedules = all(service, 'Events::Rule').map(({ ScheduleExpression, Targets }) => {
      const lambda = lambdaAt(Targets[0].Arn);
      expect(lambda.Timeout).toBeLessThan(300);
      expect(
        all(service, 'Lambda::EventInvokeConfig').find(
          ({ FunctionName }) => idIn(FunctionName) === lambda.id,
        ),
      ).toMatchObject({ MaximumRetryAttempts: 0, MaximumEventAgeInSeconds: 300 });
      return [entryOf(lambda), ScheduleExpression];
    });
    expect(Object.fromEntries(schedules)).toMatchObject({
      dispatch: 'cron(0/5 * * * ? *)',
      send: 'cron(1/5 * * * ? *)',
      sweep: 'cron(2/5 * * * ? *)',
      reconcile: 'cron(4/5 * * * ? *)',
    });
  });

  it("ships 200 dimensions beside the code, in files that Lambda's user can read", () => {
    for (const { Code, Environment } of lambdas) {
      const asset = `asset.${Code.S3Key.replace('.zip', '')}`;
      expect(Object.keys(read(asset, 'config.json').products[0].dimensions)).toHaveLength(200);
      expect(JSON.stringify(Environment).length).toBeLessThan(4096);
      for (const file of ['index.mjs', 'config.json']) {
        expect(statSync(join(out, asset, file)).mode & 0o444).toBe(0o444);
      }
    }
  });
});
