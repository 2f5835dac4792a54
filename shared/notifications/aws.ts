import { GetSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { ChangeMessageVisibilityCommand, SQSClient } from '@aws-sdk/client-sqs';
import { withTimeout } from '../base/aws-client-options.ts';
import type { Clock } from '../base/ports.ts';
import { MINUTE, SECOND } from '../base/time.ts';

const SECRET_KEPT_FOR = 5 * MINUTE;

/** Gives the text of a secret, as it was at most a few minutes ago. */
export function createSecretReader(clock: Clock): (id: string) => Promise<string> {
  const client = new SecretsManagerClient(withTimeout(3 * SECOND));
  const kept = new Map<string, { text: string; until: number }>();
  return async (id) => {
    const known = kept.get(id);
    if (known && clock.now() < known.until) return known.text;
    const { SecretString: text = '' } = await client
      .send(new GetSecretValueCommand({ SecretId: id }))
      // Only the name is kept: the error for an answer that cannot be parsed quotes that answer.
      .catch(({ name }: Error) => Promise.reject(new Error(`The secret ${id} cannot be read (${name}).`)));
    kept.set(id, { text, until: clock.now() + SECRET_KEPT_FOR });
    return text;
  };
}

/** Sets when a message that is being handled comes back. */
export function createPostponer(): (
  queueUrl: string,
  receipt: string,
  milliseconds: number,
) => Promise<void> {
  const client = new SQSClient({ ...withTimeout(3 * SECOND), useQueueUrlAsEndpoint: false });
  return async (QueueUrl, ReceiptHandle, milliseconds) => {
    const VisibilityTimeout = milliseconds / SECOND;
    await client.send(new ChangeMessageVisibilityCommand({ QueueUrl, ReceiptHandle, VisibilityTimeout }));
  };
}
