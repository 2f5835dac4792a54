import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { devNull } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { SharedClock } from './clock.ts';
import { type Deployment, REGION, type Resource } from './deployment.ts';
import { SandboxError } from './errors.ts';
import { Instance, type InstanceOptions, type Outcome } from './instance.ts';
import { MAX_INVOCATIONS_IN_A_CHAIN, traceOf } from './lineage.ts';
import type { Log } from './log.ts';

interface FunctionProperties {
  Code: { S3Key?: string };
  Handler: string;
  Role: string;
  Runtime: string;
  Timeout?: number;
  MemorySize?: number;
  RecursiveLoop?: string;
  Environment?: { Variables?: Record<string, string> };
}

interface Surroundings {
  deployment: Deployment;
  awsEndpoint: string;
  clock: SharedClock;
  log: Log;
  /** Where Node keeps what it has compiled, so that later instances start sooner. */
  compileCache: string;
}

export const MAX_PAYLOAD_BYTES = 6 * 1024 * 1024;
const MAX_ENVIRONMENT_BYTES = 4096;
const MAX_INSTANCES = 4;
const MAX_WAITING = 10_000;
const STOPPED = 'The sandbox is stopping.';
const LOOP_STOPPED: Outcome = {
  ok: false,
  error: `RecursiveInvocationException: Lambda stops a function that has run ${MAX_INVOCATIONS_IN_A_CHAIN} times in one chain of messages. If that is meant, set its RecursiveLoop to Allow.`,
};

export function loadFunctions(surroundings: Surroundings): LambdaFunction[] {
  const resources = surroundings.deployment.all<FunctionProperties>('AWS::Lambda::Function');
  return resources.map((resource) => new LambdaFunction(resource, surroundings));
}

export function findFunction(functions: LambdaFunction[], nameOrArn: string): LambdaFunction | undefined {
  return functions.find(({ name, arn }) => nameOrArn === name || nameOrArn === arn);
}

/** A deployed function: a small pool of instances, started when they are first needed. */
export class LambdaFunction {
  readonly label: string;
  readonly name: string;
  readonly arn: string;
  readonly roleArn: string;
  /** Tells its calls apart from everyone else's at the AWS endpoint. */
  readonly accessKeyId: string;
  readonly timeoutMs: number;
  readonly #options: InstanceOptions;
  readonly #allowsRecursion: boolean;
  readonly #busy = new Set<Instance>();
  readonly #waiting: ((instance: Instance | undefined) => void)[] = [];
  #idle: Instance[] = [];
  #stopped = false;

  constructor({ label, name, arn, properties }: Resource<FunctionProperties>, surroundings: Surroundings) {
    this.label = label;
    this.name = name;
    this.arn = arn;
    this.roleArn = properties.Role;
    this.accessKeyId = `SANDBOX${createHash('sha256').update(arn).digest('hex').slice(0, 13).toUpperCase()}`;
    this.timeoutMs = (properties.Timeout ?? 3) * 1000;
    this.#allowsRecursion = properties.RecursiveLoop === 'Allow';
    if (Buffer.byteLength(JSON.stringify(properties.Environment?.Variables ?? {})) > MAX_ENVIRONMENT_BYTES) {
      throw new SandboxError(
        `The environment of ${label} is over Lambda's 4 KB. Move values into its bundle.`,
      );
    }
    const root = surroundings.deployment.assetFolder(properties.Code.S3Key);
    const [file, exportName = ''] = properties.Handler.split('.');
    const path = ['mjs', 'js'].map((extension) => join(root, `${file}.${extension}`)).find(existsSync);
    if (!path)
      throw new SandboxError(`The bundle of ${label} has no file for the handler ${properties.Handler}.`);
    this.#options = {
      label,
      setup: { moduleUrl: pathToFileURL(path).href, exportName, functionArn: arn, clock: surroundings.clock },
      env: {
        ...this.#environment(properties, root, surroundings.awsEndpoint),
        NODE_COMPILE_CACHE: surroundings.compileCache,
      },
      timeoutMs: this.timeoutMs,
      log: surroundings.log,
    };
  }

  /** `causes` are the trace headers of the messages in the event. */
  async invoke(event: unknown, causes: readonly string[] = []): Promise<Outcome> {
    const { header, invocations } = traceOf(this.arn, causes);
    const isLoop = invocations > MAX_INVOCATIONS_IN_A_CHAIN && !this.#allowsRecursion;
    const outcome = isLoop ? LOOP_STOPPED : await this.#run(JSON.stringify(event), header);
    if (!outcome.ok && !this.#stopped) this.#options.log.error(outcome.error, this.label);
    return outcome;
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    for (const resolve of this.#waiting.splice(0)) resolve(undefined);
    await Promise.all([...this.#idle, ...this.#busy].map((instance) => instance.end(STOPPED)));
  }

  async #run(event: string, traceHeader: string): Promise<Outcome> {
    if (this.#waiting.length >= MAX_WAITING) return { ok: false, error: 'Too many invocations are waiting.' };
    const instance = await this.#acquire();
    if (!instance) return { ok: false, error: STOPPED };
    const outcome = await instance.invoke(event, traceHeader);
    this.#busy.delete(instance);
    this.#idle.push(instance);
    this.#waiting.shift()?.(this.#take());
    return outcome;
  }

  async #acquire(): Promise<Instance | undefined> {
    if (this.#stopped) return undefined;
    if (this.#busy.size < MAX_INSTANCES) return this.#take();
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  #take(): Instance {
    this.#idle = this.#idle.filter(({ alive }) => alive);
    const instance = this.#idle.pop() ?? new Instance(this.#options);
    this.#busy.add(instance);
    return instance;
  }

  /** Nothing of the user's environment gets in, and nothing in the stacks can point a call elsewhere. */
  #environment(properties: FunctionProperties, root: string, awsEndpoint: string): Record<string, string> {
    return {
      ...properties.Environment?.Variables,
      _HANDLER: properties.Handler,
      AMAZON_ENDPOINT_URL: awsEndpoint,
      AWS_ACCESS_KEY_ID: this.accessKeyId,
      AWS_CONFIG_FILE: devNull,
      AWS_DEFAULT_REGION: REGION,
      AWS_EC2_METADATA_DISABLED: 'true',
      AWS_ENDPOINT_URL: awsEndpoint,
      AWS_EXECUTION_ENV: `AWS_Lambda_${properties.Runtime}`,
      AWS_LAMBDA_FUNCTION_MEMORY_SIZE: String(properties.MemorySize ?? 128),
      AWS_LAMBDA_FUNCTION_NAME: this.name,
      AWS_LAMBDA_FUNCTION_VERSION: '$LATEST',
      AWS_LAMBDA_INITIALIZATION_TYPE: 'on-demand',
      AWS_LAMBDA_LOG_GROUP_NAME: `/aws/lambda/${this.name}`,
      AWS_LAMBDA_LOG_STREAM_NAME: 'sandbox',
      AWS_REGION: REGION,
      AWS_SECRET_ACCESS_KEY: 'sandbox',
      AWS_SESSION_TOKEN: 'sandbox',
      AWS_SHARED_CREDENTIALS_FILE: devNull,
      LAMBDA_TASK_ROOT: root,
      TZ: ':UTC',
    };
  }
}
