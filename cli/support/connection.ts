import { type Command, Option } from 'commander';
import { DEFAULT_STACK } from '../../shared/sdk/client/deployment.ts';
import {
  ApiError,
  type Deployment,
  findDeployment,
  StallkeeperClient,
} from '../../shared/sdk/client/index.ts';
import { DEFAULT_REGION } from '../../shared/sdk/client/signing.ts';
import { REQUEST_TIMEOUT } from '../../shared/sdk/client/transport.ts';
import { Failure } from './failure.ts';

export interface ConnectionFlags {
  url?: string;
  stack?: string;
  profile?: string;
  region: string;
}

/** A command that talks to a deployment. Its subcommands share these options. */
export function remoteCommand(program: Command, name: string): Command {
  return program
    .command(name)
    .optionsGroup('Deployment:')
    .option('--stack <name>', `the service stack (default: "${DEFAULT_STACK}")`)
    .addOption(
      new Option('--url <url>', "the API's or a sandbox's address (default: $STALLKEEPER_URL)").conflicts(
        'stack',
      ),
    )
    .option('--profile <name>', 'the AWS profile (default: the usual AWS credentials)')
    .option('--region <name>', "the stack's Region", DEFAULT_REGION)
    .optionsGroup('Options:')
    .option('--json', 'print JSON, for scripts');
}

export interface Connection {
  readonly client: StallkeeperClient;
  readonly url: string;
  /** Absent when the deployment was named by its URL. */
  readonly outputs?: Deployment['outputs'];
}

export async function openConnection(command: Command): Promise<Connection> {
  const { stack, profile, region, ...flags } = command.optsWithGlobals<ConnectionFlags>();
  const given = flags.url ?? ((stack === undefined && process.env.STALLKEEPER_URL) || undefined);
  const found = given === undefined ? await findDeployment(stack, { profile, region }) : { url: given };
  // A person who asks about access wants to hear of an outage, and not a policy's answer.
  const access = { onOutage: 'throw', timeout: REQUEST_TIMEOUT, onError: () => undefined } as const;
  return { ...found, client: new StallkeeperClient({ url: found.url, profile, region, access }) };
}

export async function connect(command: Command): Promise<StallkeeperClient> {
  return (await openConnection(command)).client;
}

/** A client for a deployment that has publishing on. */
export async function connectToPublishing(command: Command): Promise<StallkeeperClient> {
  const { client, outputs } = await openConnection(command);
  if (outputs && !outputs.PublishQueueUrl) throw publishingOff();
  return client;
}

/** For a reading that only adds to a command's answer. */
export function unlessForbidden<Value>(reading: Promise<Value>): Promise<Value | undefined> {
  return reading.catch((error: unknown) => {
    if (error instanceof ApiError && error.code === 'forbidden') return undefined;
    throw error;
  });
}

/** The route of a feature that is off, or that the deployment is too old for. A sandbox has a code of its own. */
export function isMissingRoute(error: unknown): boolean {
  return error instanceof ApiError && ['route_not_found', 'not_found'].includes(error.code);
}

/** A deployment that is named by its URL shows only by a missing route that publishing is off, as a wrong URL would. */
export async function explainPublishingError(client: StallkeeperClient, error: unknown): Promise<never> {
  if (!isMissingRoute(error)) throw error;
  await client.operations.health().catch(() => Promise.reject(error));
  throw publishingOff();
}

function publishingOff(): Failure {
  return new Failure(
    'publishing_off',
    'Publishing is off in this deployment. Add "publishing" to the configuration and deploy.',
  );
}
