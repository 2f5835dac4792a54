import { GetSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { withTimeout } from '../../../base/aws-client-options.ts';
import { Refusal } from '../../../base/refusal.ts';
import { SECOND } from '../../../base/time.ts';

const MENDS: Readonly<Record<string, string>> = {
  ResourceNotFoundException: 'Create it in us-east-1, or mend its name in publishing.retail.',
  InvalidRequestException: 'If it is marked for deletion, restore it.',
  AccessDeniedException: "Check its resource policy, and its key's policy.",
  DecryptionFailure: "Let the function's role decrypt with its key.",
};

/** Gives the text of a secret's current version. */
export function secretReader(
  client: Pick<SecretsManagerClient, 'send'> = new SecretsManagerClient(withTimeout(3 * SECOND)),
): (id: string) => Promise<string> {
  return async (id) => {
    try {
      return (await client.send(new GetSecretValueCommand({ SecretId: id }))).SecretString ?? '';
    } catch (error) {
      // Only the name is kept: the error for an answer that cannot be parsed quotes that answer.
      const { name } = error as Error;
      const message = `The secret ${id} cannot be read (${name}).`;
      throw MENDS[name] ? new Refusal('retail_refused', `${message} ${MENDS[name]}`) : new Error(message);
    }
  };
}
