import { withTimeout } from '../../base/aws-client-options.ts';
import { quoted } from '../../base/input/schema.ts';
import { SECOND } from '../../base/time.ts';
import { ClientError, noCredentials } from './errors.ts';
import { type AwsIdentity, DEFAULT_REGION } from './signing.ts';

export const DEFAULT_STACK = 'Stallkeeper';

export interface Deployment {
  readonly url: string;
  /** All of the stack's outputs, such as `PublishQueueUrl`. */
  readonly outputs: Readonly<Record<string, string | undefined>>;
}

/** Reads the service stack's outputs, which takes `cloudformation:DescribeStacks`. */
export async function findDeployment(stack = DEFAULT_STACK, identity: AwsIdentity = {}): Promise<Deployment> {
  const { CloudFormationClient, DescribeStacksCommand } = await import('@aws-sdk/client-cloudformation');
  const { profile, credentials, region = DEFAULT_REGION } = identity;
  const client = new CloudFormationClient({ profile, credentials, region, ...withTimeout(15 * SECOND) });
  const name = `stack ${quoted(stack)} in ${region}`;
  const { Stacks: [found] = [] } = await client
    .send(new DescribeStacksCommand({ StackName: stack }))
    .catch((error: Error) => Promise.reject(explained(error, name)))
    .finally(() => client.destroy());
  const outputs: Deployment['outputs'] = Object.fromEntries(
    (found?.Outputs ?? []).map(({ OutputKey, OutputValue }) => [OutputKey, OutputValue]),
  );
  if (outputs.ApiUrl) return { url: outputs.ApiUrl, outputs };
  throw new ClientError(
    'deployment_not_found',
    `The ${name} (${found?.StackStatus}) has no ApiUrl output. Name the service stack, not the data stack, or give the API's URL.`,
  );
}

function explained(cause: Error, name: string): ClientError {
  if (/Credential|Token/.test(cause.name)) return noCredentials(cause);
  const message = /does not exist/.test(cause.message)
    ? `There is no ${name}. Check its name and the AWS profile, or deploy it.`
    : `The ${name} could not be read. That takes cloudformation:DescribeStacks; without it, give the API's URL. AWS says: ${cause.message || cause.name}`;
  return new ClientError('deployment_not_found', message, { cause });
}
