import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Duration, Validations } from 'aws-cdk-lib';
import type { ITable } from 'aws-cdk-lib/aws-dynamodb';
import { type CronOptions, type IEventBus, Rule, Schedule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction } from 'aws-cdk-lib/aws-events-targets';
import { PolicyStatement, Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import {
  Architecture,
  type CfnFunction,
  Code,
  Function as Lambda,
  RecursiveLoop,
  Runtime,
} from 'aws-cdk-lib/aws-lambda';
import { SqsEventSource } from 'aws-cdk-lib/aws-lambda-event-sources';
import { LogGroup, type RetentionDays } from 'aws-cdk-lib/aws-logs';
import { Construct } from 'constructs';
import { LAYOUT } from '../../shared/base/store/layout.ts';
import { DEPLOYED_CONFIG_FILE } from '../../shared/runtime/config/deployed.ts';
import type { Config } from '../../shared/runtime/config/schema.ts';
import { METRICS } from '../../shared/runtime/lambda/metric-identity.ts';
import { bundleOf } from './bundles.ts';
import type { WorkQueue } from './work-queue.ts';

/** What all functions of a deployment have in common. */
export interface FunctionCommons {
  readonly config: Config;
  readonly data: { readonly table: ITable; readonly eventBus: IEventBus };
  readonly deployment: string;
  readonly logRetention: RetentionDays;
}

export interface BackendFunctionProps extends FunctionCommons {
  /** The file in `functions/`, without its ending. */
  readonly entry: string;
  readonly description: string;
  readonly timeout: Duration;
  readonly memorySize?: number;
}

type TableAction = 'GetItem' | 'BatchGetItem' | 'Query' | 'PutItem' | 'BatchWriteItem' | 'DeleteItem';

/** A function with its own role and log group. It starts out allowed to do nothing but log. */
export class BackendFunction extends Construct {
  readonly lambda: Lambda;
  readonly logGroup: LogGroup;
  readonly data: FunctionCommons['data'];

  constructor(scope: Construct, id: string, props: BackendFunctionProps) {
    super(scope, id);
    this.data = props.data;
    this.logGroup = new LogGroup(this, 'Logs', { retention: props.logRetention });
    const role = new Role(this, 'Role', { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
    this.logGroup.grantWrite(role);

    Validations.of(this).acknowledge({
      id: 'AwsSolutions-L1',
      reason: 'The runtime is the long-term release on which the tests run. It moves up together with them.',
    });

    const folder = mkdtempSync(join(tmpdir(), 'stallkeeper-asset-'));
    try {
      writeReadable(join(folder, 'index.mjs'), bundleOf(props.entry));
      writeReadable(join(folder, DEPLOYED_CONFIG_FILE), JSON.stringify(props.config));
      this.lambda = new Lambda(this, 'Function', {
        description: props.description,
        runtime: Runtime.NODEJS_24_X,
        architecture: Architecture.ARM_64,
        handler: 'index.handler',
        code: Code.fromAsset(folder),
        timeout: props.timeout,
        memorySize: props.memorySize ?? 512,
        role,
        logGroup: this.logGroup,
        environment: {
          TABLE_NAME: props.data.table.tableName,
          POWERTOOLS_SERVICE_NAME: props.entry,
          [METRICS.variable]: props.deployment,
        },
      });
    } finally {
      // CDK has copied it into the cloud assembly by now.
      rmSync(folder, { recursive: true });
    }
  }

  usesTable(...actions: TableAction[]): this {
    return this.allow(
      actions.map((action) => `dynamodb:${action}`),
      [this.data.table.tableArn],
    );
  }

  readsLanes(): this {
    return this.allow(['dynamodb:Query'], [`${this.data.table.tableArn}/index/${LAYOUT.laneIndex}`]);
  }

  callsMarketplace(...operations: string[]): this {
    Validations.of(this).acknowledge({
      id: 'AwsSolutions-IAM5[Resource::*]',
      reason: `IAM has no resource type by which to narrow ${operations.join(', ')}.`,
    });
    return this.allow(
      operations.map((operation) => `aws-marketplace:${operation}`),
      ['*'],
    );
  }

  sendsTo({ queue }: WorkQueue, urlVariable: string): this {
    this.lambda.addEnvironment(urlVariable, queue.queueUrl);
    return this.allow(['sqs:SendMessage'], [queue.queueArn]);
  }

  announces(): this {
    this.lambda.addEnvironment('EVENT_BUS_NAME', this.data.eventBus.eventBusName);
    return this.allow(['events:PutEvents'], [this.data.eventBus.eventBusArn]);
  }

  /** The cap keeps a backlog from taking all of the account's concurrency. */
  consumes({ queue }: WorkQueue, maxConcurrency: number, batchSize = 10): this {
    this.lambda.addEventSource(
      new SqsEventSource(queue, { batchSize, maxConcurrency, reportBatchItemFailures: true }),
    );
    return this;
  }

  /** Otherwise Lambda takes about 16 invocations in a row through its own queue for a loop, and stops the next. */
  allowsRecursion(): this {
    (this.lambda.node.defaultChild as CfnFunction).recursiveLoop = RecursiveLoop.ALLOW;
    return this;
  }

  runsAt(cron: CronOptions): this {
    // The next run does whatever this one left, so a late retry would only overlap it.
    this.lambda.configureAsyncInvoke({ retryAttempts: 0, maxEventAge: Duration.minutes(5) });
    new Rule(this, 'Schedule', { schedule: Schedule.cron(cron), targets: [new LambdaFunction(this.lambda)] });
    return this;
  }

  allow(actions: string[], resources: string[], conditions?: Record<string, unknown>): this {
    this.lambda.addToRolePolicy(new PolicyStatement({ actions, resources, conditions }));
    return this;
  }
}

/** A file's mode goes into the zip, and Lambda runs as another user, so the deployer's umask must not count. */
function writeReadable(path: string, content: string | Uint8Array): void {
  writeFileSync(path, content);
  chmodSync(path, 0o644);
}
