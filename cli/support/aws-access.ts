import type { Command } from 'commander';
import { type ClientOptions, withTimeout } from '../../shared/base/aws-client-options.ts';
import { isLoopback } from '../../shared/base/loopback.ts';
import { SECOND } from '../../shared/base/time.ts';
import { type Credentials, DEFAULT_REGION } from '../../shared/sdk/client/signing.ts';
import { Failure } from './failure.ts';

export interface AwsFlags {
  url?: string;
  endpointUrl?: string;
  profile?: string;
  region: string;
}

export interface AwsClientOptions extends ClientOptions {
  readonly region: string;
  readonly profile?: string;
  readonly endpoint?: string;
  readonly credentials?: Credentials;
}

const TIMEOUT = 120 * SECOND;
const DUMMY_CREDENTIALS = { accessKeyId: 'sandbox', secretAccessKey: 'sandbox' };

/** For a command that calls AWS itself, with the user's credentials. Its subcommands share these options. */
export function withAwsOptions(command: Command): Command {
  return command
    .optionsGroup('AWS:')
    .option('--profile <name>', 'the AWS profile (default: the usual AWS credentials)')
    .option('--region <name>', 'the Region', DEFAULT_REGION)
    .option('--url <url>', "a sandbox's address, to use it in place of AWS (default: $STALLKEEPER_URL)")
    .option('--endpoint-url <url>', 'another address for the AWS service (default: $AWS_ENDPOINT_URL)')
    .optionsGroup('Options:')
    .option('--json', 'print JSON, for scripts');
}

/** What to construct an SDK client with. For a loopback endpoint the user's credentials are never even read. */
export async function awsClientOptions(flags: AwsFlags): Promise<AwsClientOptions> {
  const { profile, region } = flags;
  const endpoint = flags.endpointUrl ?? (await sandboxEndpoint(flags));
  const used = endpoint ?? (process.env.AWS_ENDPOINT_URL || undefined);
  const common = { ...withTimeout(TIMEOUT), region };
  return used !== undefined && isLoopback(address(used))
    ? { ...common, endpoint: used, credentials: DUMMY_CREDENTIALS }
    : { ...common, endpoint, profile };
}

/** The address of a deployed API says nothing of where AWS is, so only a loopback one counts. */
async function sandboxEndpoint({ url = process.env.STALLKEEPER_URL }: AwsFlags): Promise<string | undefined> {
  if (!url || !isLoopback(address(url))) return undefined;
  const health = await fetch(new URL('/sandbox/health', url), { signal: AbortSignal.timeout(TIMEOUT) })
    .then((reply) => reply.json() as Promise<{ awsEndpoint?: unknown } | null>)
    .catch(() => undefined);
  if (typeof health?.awsEndpoint === 'string') return health.awsEndpoint;
  throw new Failure('unreachable', `No sandbox answers at ${url}. Check that it is running.`);
}

function address(text: string): URL {
  if (/^https?:\/\//.test(text) && URL.canParse(text)) return new URL(text);
  throw new Failure(
    'invalid_argument',
    `${JSON.stringify(text)} is not a URL. Start it with https:// or http://.`,
  );
}
